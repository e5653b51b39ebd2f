'use strict';
// Express, when it is not installed. As in Express 5, a handler's rejection goes to the error handlers.

const { EventEmitter } = require('node:events');
const run = require('../../../kernel/run');
const { registered } = require('../../exports');
const { addHelpers } = require('../../http/helpers');
const { chaining, settingsOnly } = require('../../members');
const { callable } = require('../support');
const { parsers, passThrough } = require('./middleware');
const { createRouter } = require('./router');

/** @typedef {import('../../types').AnyFunction} AnyFunction */

/** @param {any} res */
const finalHandler = (res) => (/** @type {any} */ error) => {
  run.sawError(error);
  if (res.headersSent) res.end();
  else res.sendStatus(error ? (error.status ?? error.statusCode ?? 500) : 404);
};

function createApp() {
  const settings = new Map([['env', /** @type {unknown} */ ('production')]]);
  const app = createRouter();
  const { handle, get } = app;
  /** @type {Record<string, AnyFunction>} */
  const members = {
    handle(req, res, next) {
      addHelpers(req, res);
      req.app = res.app = app;
      handle(req, res, next ?? finalHandler(res));
    },
    get: (...args) => (args.length === 1 ? settings.get(args[0]) : get(...args)),
    ...chaining({
      set: (name, value) => settings.set(name, value),
      enable: (name) => settings.set(name, true),
      disable: (name) => settings.set(name, false),
    }),
    ...settingsOnly('engine', 'on'),
    enabled: (name) => Boolean(settings.get(name)),
    disabled: (name) => !settings.get(name),
    listen() {
      registered().set('default', app);
      return Object.assign(new EventEmitter(), { address: () => ({ port: 3000 }), close() {} });
    },
  };
  return Object.assign(app, members, { locals: {} });
}

function create() {
  // Both may be called with `new`.
  function express() {
    return createApp();
  }
  function Router(/** @type {any} */ options) {
    return createRouter(options);
  }
  return callable(express, { ...parsers, Router, static: () => passThrough, request: {}, response: {} });
}

module.exports = { create, adapt: (/** @type {{ exports: any }} */ loaded) => require('./installed').adapt(loaded) };
