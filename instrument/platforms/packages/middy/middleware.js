'use strict';
// middy's own middleware and utilities.

const run = require('../../../kernel/run');
const values = require('../../../values');
const { withEveryName } = require('../../../packages/every-name');
const { fromEvent, parsedBody } = require('../../http/request');
const { expectTrigger } = require('../../lambda/arguments');
const { variable } = require('../../variables');
const { callable, withGuesses } = require('../support');

/** @typedef {import('../../types').AnyFunction} AnyFunction */

/** @type {AnyFunction} */
function bodyParser() {
  expectTrigger('http');
  return {
    before(/** @type {any} */ { event }) {
      if (typeof event.body === 'string') {
        Object.assign(event, { rawBody: event.body, body: parsedBody(fromEvent(event)) });
      }
    },
  };
}

/** @type {AnyFunction} those that fetch parameters or secrets before the handler */
const fetcher = ({ fetchData = {}, setToContext = false } = {}) => ({
  before(/** @type {any} */ { context, internal }) {
    for (const name of Object.keys(fetchData)) internal[name] = variable(name);
    if (setToContext) Object.assign(context, internal);
  },
});

/** @type {Record<string, AnyFunction>} the middleware that changes what a handler sees; the rest does nothing here */
const MIDDLEWARE = {
  'http-json-body-parser': bodyParser,
  'http-urlencode-body-parser': bodyParser,
  'http-multipart-body-parser': bodyParser,
  'ws-json-body-parser': () => ({
    before: (/** @type {any} */ { event }) => void (event.body = JSON.parse(event.body)),
  }),
  'http-event-normalizer': () => ({
    before(/** @type {any} */ { event }) {
      for (const name of ['pathParameters', 'queryStringParameters']) event[name] ??= {};
    },
  }),
  'event-normalizer': () => ({
    before(/** @type {any} */ { event }) {
      for (const record of event.Records ?? []) {
        if (record.eventSource === 'aws:sqs') record.body = parsedBody({ headers: {}, bodyText: record.body });
        if (record.EventSource === 'aws:sns') {
          record.Sns.Message = parsedBody({ headers: {}, bodyText: record.Sns.Message });
        }
      }
    },
  }),
  'http-error-handler': () => ({
    onError(/** @type {any} */ request) {
      run.sawError(request.error);
      request.response ??= { statusCode: request.error?.statusCode ?? 500, body: request.error?.message };
    },
  }),
  'do-not-wait-for-empty-event-loop': () => ({
    before: (/** @type {any} */ { context }) => void (context.callbackWaitsForEmptyEventLoop = false),
  }),
  ssm: fetcher,
  'secrets-manager': fetcher,
  appconfig: fetcher,
};

const util = () => ({
  createError: (/** @type {number} */ statusCode, /** @type {string} */ message) =>
    Object.assign(new Error(message), { statusCode }),
  getInternal: async (/** @type {unknown} */ _names, /** @type {any} */ request) =>
    values.open('internal', { ...request.internal }),
});

/** @param {string} name */
const middleware = (name) => (/** @type {unknown} */ options) => MIDDLEWARE[name]?.(options) ?? {};

/** @param {string} name as `middy/middlewares` exports it, such as `jsonBodyParser` */
const packageName = (name) => name.replace(/^json/, 'httpJson').replace(/[A-Z]/g, '-$&').toLowerCase();

/** @param {string} specifier */
function create(specifier) {
  const name = specifier.replace(/^@middy\//, '');
  if (name === 'util') return withGuesses(specifier, util());
  if (name.includes('-router')) return undefined;
  if (name === 'middy/middlewares') return withEveryName({}, (key) => middleware(packageName(key)));
  // An execution mode is known to the core's stand-in by its name.
  if (name.startsWith('core/')) return withEveryName({}, (key) => key);
  return name.includes('/') ? withGuesses(specifier, {}) : callable(middleware(name));
}

module.exports = { create };
