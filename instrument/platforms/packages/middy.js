'use strict';
// middy and its middleware. The response is the handler's promise, after every `before`, `after` and `onError`.

const shapes = require('../../shapes');
const { matchPath } = require('../http/paths');
const { fromEvent, parsedBody } = require('../http/request');
const routes = require('../http/routes');
const { expectTrigger } = require('../lambda/arguments');
const { variable } = require('../variables');
const { callable, isGuessed, replaceExports, withGuesses } = require('./support');

/** @typedef {import('../types').AnyFunction} AnyFunction */
/** @typedef {{ before: AnyFunction[], after: AnyFunction[], onError: AnyFunction[] }} Hooks */

/**
 * Runs hooks until one gives an early response. Those for middy 1 take a `next` callback.
 * @param {AnyFunction[]} hooks
 * @param {Record<string, any>} request
 */
async function runHooks(hooks, request) {
  for (const hook of hooks) {
    const calledBack = () =>
      new Promise((resolve, reject) => {
        hook(request, (/** @type {unknown} */ error) => (error ? reject(error) : resolve(undefined)))?.then?.(
          () => resolve(undefined),
          reject,
        );
      });
    const early = await (hook.length > 1 ? calledBack() : hook(request));
    if (early !== undefined) request.earlyResponse = early;
    if (!Object.hasOwn(request, 'earlyResponse')) continue;
    request.response = request.earlyResponse;
    return;
  }
}

/**
 * @param {AnyFunction} handler
 * @param {Hooks} hooks
 * @param {Record<string, any>} request
 */
async function runRequest(handler, { before, after, onError }, request) {
  try {
    await runHooks(before, request);
    if (Object.hasOwn(request, 'earlyResponse')) return request.response;
    request.response = await new Promise((resolve, reject) => {
      /** @type {AnyFunction} the third argument was a callback in middy 1, and now holds a signal */
      const third = (error, result) => (error ? reject(error) : resolve(result));
      const returned = handler(
        request.event,
        request.context,
        Object.assign(third, { signal: new AbortController().signal }),
      );
      if (returned !== undefined || handler.length < 3) resolve(returned);
    });
    await runHooks(after, request);
  } catch (error) {
    Object.assign(request, { response: undefined, error });
    await runHooks(onError, request);
    if (request.response === undefined) throw request.error;
  }
  return request.response;
}

/** @param {boolean} callsBack as the package named `middy` does, so that Lambda waits for the event loop */
const core = (callsBack) => (/** @type {unknown} */ first) => {
  let handler = /** @type {AnyFunction} */ (typeof first === 'function' ? first : () => {});
  /** @type {Hooks} */
  const hooks = { before: [], after: [], onError: [] };
  /** @type {any} */
  const wrapped = (
    /** @type {unknown} */ event,
    /** @type {unknown} */ context,
    /** @type {AnyFunction[]} */ ...[callback]
  ) => {
    const response = runRequest(handler, hooks, { event, context, internal: {} });
    if (!callsBack || !callback) return response;
    response.then((result) => callback(null, result), callback);
  };
  return Object.assign(wrapped, {
    handler: (/** @type {AnyFunction} */ given) => ((handler = given), wrapped),
    before: (/** @type {AnyFunction} */ hook) => (hooks.before.push(hook), wrapped),
    after: (/** @type {AnyFunction} */ hook) => (hooks.after.unshift(hook), wrapped),
    onError: (/** @type {AnyFunction} */ hook) => (hooks.onError.unshift(hook), wrapped),
    use(/** @type {any} */ given) {
      for (const middleware of (Array.isArray(given) ? given : [given]).filter((each) => !isGuessed(each))) {
        for (const stage of Object.keys(hooks)) if (middleware[stage]) wrapped[stage](middleware[stage]);
      }
      return wrapped;
    },
  });
};

/** @type {AnyFunction} */
function bodyParser() {
  expectTrigger('http');
  return {
    before(/** @type {any} */ { event }) {
      if (typeof event.body === 'string')
        Object.assign(event, { rawBody: event.body, body: parsedBody(fromEvent(event)) });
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
        if (record.EventSource === 'aws:sns')
          record.Sns.Message = parsedBody({ headers: {}, bodyText: record.Sns.Message });
      }
    },
  }),
  'http-error-handler': () => ({
    onError(/** @type {any} */ request) {
      require('../../kernel/run').sawError(request.error);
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

/**
 * Turns a generated event to one of a router's routes.
 * @param {AnyFunction} router `@middy/http-router`
 */
const steering = (router) => (/** @type {any} */ options) => {
  expectTrigger('http');
  const handler = router(options);
  /** @type {import('../types').Route[]} */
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

/** @type {AnyFunction} */
const httpRouter =
  (options) =>
  (/** @type {any} */ event, /** @type {unknown[]} */ ...rest) => {
    const request = fromEvent(event);
    for (const { method, path, handler } of options.routes ?? options) {
      const found = (method === 'ANY' || method === request.method) && matchPath(path, request.path);
      if (found) return handler(Object.assign(event, { pathParameters: found.params }), ...rest);
    }
    throw Object.assign(new Error('Route does not exist'), { statusCode: 404 });
  };

const util = () => ({
  createError: (/** @type {number} */ statusCode, /** @type {string} */ message) =>
    Object.assign(new Error(message), { statusCode }),
  getInternal: async (/** @type {unknown} */ _names, /** @type {any} */ request) =>
    shapes.open('internal', { ...request.internal }),
});

/** @param {string} name */
const middleware = (name) => (/** @type {unknown} */ options) => MIDDLEWARE[name]?.(options) ?? {};

/** @param {string} specifier */
function create(specifier) {
  const name = specifier.replace(/^@middy\//, '');
  if (name === 'core' || name === 'middy') return callable(core(name === 'middy'));
  if (name === 'http-router') return callable(steering(httpRouter));
  if (name === 'util') return withGuesses(specifier, util());
  if (name.includes('-router')) return undefined;
  if (name === 'middy/middlewares') {
    const dashed = (/** @type {string} */ key) =>
      key.replace(/^json/, 'httpJson').replace(/[A-Z]/g, '-$&').toLowerCase();
    return new Proxy(
      {},
      { get: (_, key) => (typeof key === 'string' && key !== 'then' ? middleware(dashed(key)) : undefined) },
    );
  }
  return name.includes('/') ? withGuesses(specifier, {}) : callable(middleware(name));
}

/** @param {{ exports: any }} loaded `@middy/http-router` */
function adapt(loaded) {
  if (typeof loaded.exports === 'function') loaded.exports = steering(loaded.exports);
  else replaceExports(loaded, { default: steering(loaded.exports.default) });
}

module.exports = { adapt, create };
