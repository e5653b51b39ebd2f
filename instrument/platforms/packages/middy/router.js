'use strict';
// The hook by which an installed `@middy/http-router` has each route run.

const routes = require('../../http/routes');
const { expectTrigger } = require('../../lambda/arguments');
const { replaceExports } = require('../support');

/** @typedef {import('../../types').AnyFunction} AnyFunction */

/**
 * Turns a generated event to one of a router's routes.
 * @param {AnyFunction} router
 */
const steering = (router) => (/** @type {any} */ options) => {
  expectTrigger('http');
  const handler = router(options);
  /** @type {import('../../types').Route[]} */
  const table = options.routes ?? options;
  return (/** @type {any} */ event, /** @type {unknown[]} */ ...rest) => {
    const request = routes.steer(() =>
      table.map(({ method, path }) => ({ method: method.replace('ANY', 'ALL'), path })),
    );
    if (request) {
      const { method, path } = request;
      Object.assign(event.requestContext?.http ?? {}, { method, path });
      Object.assign(event, { httpMethod: method, path, rawPath: path });
      event.body ??= request.bodyText;
    }
    return handler(event, ...rest);
  };
};

/** @param {{ exports: any }} loaded */
function adapt(loaded) {
  if (typeof loaded.exports === 'function') loaded.exports = steering(loaded.exports);
  else replaceExports(loaded, { default: steering(loaded.exports.default) });
}

module.exports = { adapt };
