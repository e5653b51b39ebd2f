'use strict';
// SvelteKit: endpoints, server loads, form actions and remote functions, each inside the `handle` hook.

const path = require('node:path');
const run = require('../kernel/run');
const { exportedFunction } = require('../platforms/exports');
const { CLIENT_IP, ORIGIN } = require('../platforms/http/request');
const web = require('../platforms/http/web');
const { reachFor } = require('../platforms/keep-alive');
const { continuation, isGuessed } = require('../platforms/packages/support');
const services = require('../platforms/services');
const values = require('../values');
const { RequestScope, entry, hooks, mayBeOn, platformContext, workerContext } = require('./application');
const { everyVariable, incoming, validInput, withUnknownFields } = require('./inputs');
const { asResponse, json, redirectTo, somePage, streamed } = require('./outputs');

/** @typedef {import('../platforms/types').AnyFunction} AnyFunction */

/** @type {RequestScope<{ event: any, streaming: unknown[] }>} */
const scope = new RequestScope();
const nothing = () => {};

class Redirect {
  /** @param {{ status: number, location: string }} fields */
  constructor(fields) {
    Object.assign(this, fields);
  }
}

class HttpError {
  /** @param {{ status: number, body: unknown }} fields */
  constructor(fields) {
    Object.assign(this, fields);
  }
}

/** What the adapter passes as `event.platform`. */
function platform() {
  if (!reachFor('platform-context')) return undefined;
  const context = platformContext();
  if (!mayBeOn('cloudflare')) return { context };
  const ctx = () => (reachFor('platform-ctx') ? context : undefined);
  return Object.defineProperty({ ...workerContext(), context }, 'ctx', { get: ctx });
}

/**
 * `event.fetch`, which answers a path of the application without leaving the process.
 * @param {any} event
 * @param {AnyFunction} [handleFetch]
 */
function fetchFor(event, handleFetch = hooks('middleware', 'handleFetch')[0]) {
  /** @type {AnyFunction} */
  const send = (input, init) => {
    const url = new URL(input?.url ?? String(input), event.url);
    const label = `${init?.method ?? input?.method ?? 'GET'} ${url.pathname}`;
    return url.origin === ORIGIN ? services.call(label, () => services.jsonResponse(label)) : fetch(input, init);
  };
  if (!handleFetch || isGuessed(handleFetch)) return send;
  return (/** @type {any} */ input, /** @type {RequestInit} */ init) => {
    const request = new Request(input instanceof Request ? input : new URL(input, event.url), init);
    return handleFetch({ event, request, fetch: send });
  };
}

/** @type {(...args: Parameters<typeof incoming>) => any} */
function createEvent(source, target) {
  const { request, params, url, cookies } = incoming(source, target);
  const folder = path.relative(entry().settings.routes, path.dirname(target.file)).replaceAll(path.sep, '/');
  const event = {
    request,
    params,
    url,
    locals: {},
    route: { id: folder.startsWith('..') ? url.pathname : `/${folder}` },
    cookies: {
      get: (/** @type {string} */ name) => cookies.get(name)?.value,
      getAll: () => cookies.getAll(),
      set: (/** @type {string} */ name, /** @type {string} */ value) => void cookies.set(name, value),
      delete: (/** @type {string} */ name) => void cookies.delete(name),
      serialize: (/** @type {string} */ name, /** @type {string} */ value) => `${name}=${value}`,
    },
    get platform() {
      return platform();
    },
    getClientAddress: () => CLIENT_IP,
    setHeaders: nothing,
    depends: nothing,
    untrack: (/** @type {Function} */ read) => read(),
    parent: async () => values.open('parent()', {}),
    isDataRequest: false,
    isSubRequest: false,
    isRemoteRequest: entry().kind === 'server-function',
  };
  return Object.assign(event, { fetch: fetchFor(event) });
}

/**
 * Joins `handle` hooks. One from a package that is not installed lets the request through.
 * @param {AnyFunction[]} handles
 * @returns {AnyFunction}
 */
const sequence =
  (...handles) =>
  ({ event, resolve }) => {
    const [first, ...rest] = handles;
    if (!first) return resolve(event);
    const next = (/** @type {unknown} */ passed) => sequence(...rest)({ event: passed, resolve });
    if (!isGuessed(first)) return first({ event, resolve: continuation(next, event) });
    withUnknownFields('locals', event.locals);
    return next(event);
  };

/**
 * `redirect()` and `error()` throw, and are normal ends. Any other error goes to `handleError`.
 * @param {any} thrown
 * @param {unknown} event
 */
async function responseFor(thrown, event, [handleError] = hooks('middleware', 'handleError')) {
  if (thrown instanceof Redirect) return redirectTo(Reflect.get(thrown, 'location'), Reflect.get(thrown, 'status'));
  if (thrown instanceof HttpError) return json(Reflect.get(thrown, 'body'), Reflect.get(thrown, 'status'));
  run.sawError(thrown);
  await handleError?.({ error: thrown, event, status: 500, message: 'Internal Error' });
  return json({ message: 'Internal Error' }, 500);
}

/**
 * `query`, `command` and their kin. The function comes last, after any schema.
 * @param {any[]} args
 */
function remoteFunction(...args) {
  const call = (/** @type {unknown} */ input) => {
    /** @type {Promise<unknown> | undefined} */
    let result;
    const start = () => (result ??= (async () => args.at(-1)(input, values.open('issue', {})))());
    // The response waits for a refresh even when the code does not.
    const refresh = () => {
      scope.get().streaming.push(start());
      return start();
    };
    /** @type {(method: 'then' | 'catch' | 'finally') => [string, AnyFunction]} */
    const lazily = (method) => [method, (...callbacks) => Reflect.apply(Promise.prototype[method], start(), callbacks)];
    return { ...Object.fromEntries([lazily('then'), lazily('catch'), lazily('finally')]), refresh, set: nothing };
  };
  return call;
}

/** @type {AnyFunction} unlike a query, it starts when it is called */
const command =
  (...args) =>
  async (/** @type {unknown} */ input) =>
    args.at(-1)(input, values.open('issue', {}));

/** @type {AnyFunction} its function takes the inputs of several calls, and gives a function that answers each */
const batch = (...args) =>
  remoteFunction(async (/** @type {unknown} */ input) => (await args.at(-1)([input]))(input, 0));

/** @type {Record<string, AnyFunction>} each takes the handler, the event and the source of the event */
const CALLS = {
  endpoint: (handler, event) => handler(event),
  // An action's result is sent at once, but a load's promises are streamed.
  action: async (handler, event) => asResponse(await handler(event)),
  async loader(handler, event) {
    const data = await handler(event);
    scope.get().streaming.push(data);
    return json(data);
  },
  'server-function': async (handler, _, source) => asResponse(await handler(validInput(source))),
  // A hook is checked around a route that does nothing but call for it.
  async middleware(hook, event) {
    const name = run.settings.target.export;
    if (name === 'handleError') return responseFor(new Error('a route failed'), event, [hook]);
    if (name === 'handleFetch') await fetchFor(event, hook)('https://api.example.com/');
    return somePage();
  },
};

const thrower =
  (/** @type {(...args: any[]) => object} */ make) =>
  (/** @type {any[]} */ ...args) => {
    // Release 1 only makes the object, for the code to throw.
    if (entry().version.major === 1) return make(...args);
    throw make(...args);
  };

const kit = () => ({
  json,
  text: (/** @type {string} */ body, /** @type {ResponseInit} */ init) => new Response(body, init),
  redirect: thrower((status, location) => new Redirect({ status, location: String(location) })),
  error: thrower(
    (status, body) => new HttpError({ status, body: typeof body === 'string' ? { message: body } : body }),
  ),
  invalid: thrower(() => new HttpError({ status: 400, body: { message: 'Invalid' } })),
  fail: (/** @type {number} */ status, /** @type {unknown} */ data) => ({ status, data }),
  isRedirect: (/** @type {unknown} */ value) => value instanceof Redirect,
  isHttpError: (/** @type {any} */ value, status = value?.status) =>
    value instanceof HttpError && Reflect.get(value, 'status') === status,
  isActionFailure: (/** @type {any} */ value) => value?.status >= 400 && 'data' in value,
  sequence,
  defineEnvVars: (/** @type {unknown} */ variables) => variables,
});

/** @param {string} specifier */
function exportsOf(specifier) {
  if (specifier.startsWith('@sveltejs/')) return kit();
  if (specifier.startsWith('$env/dynamic/')) return { env: process.env };
  if (/^\$(?:app\/)?env\//.test(specifier)) return everyVariable();
  if (specifier === '$app/paths') return { base: '', assets: '', resolve: String, resolveRoute: String, asset: String };
  if (specifier !== '$app/server') return { browser: false, building: false, dev: false, version: '1' };
  const query = Object.assign(remoteFunction.bind(null), { batch, live: remoteFunction });
  return { getRequestEvent: () => scope.get().event, query, prerender: remoteFunction, command, form: command };
}

/** @type {import('./types').Framework} */
module.exports = {
  exportsOf,

  async setUp() {
    for (const init of hooks('setup')) await init();
  },

  find: (loaded, target) => exportedFunction(loaded, target.export),

  invoke(handler, source, host, target) {
    const { kind } = entry();
    const { event, streaming } = scope.enter({ event: createEvent(source, target), streaming: [] });
    const handles = kind === 'middleware' && target.export === 'handle' ? [handler] : hooks('middleware', 'handle');
    /** @type {(call: () => unknown) => Promise<unknown>} */
    const caught = (call) => (async () => call())().catch((thrown) => responseFor(thrown, event));
    const resolve = (/** @type {unknown} */ passed) => caught(() => CALLS[kind](handler, passed, source));
    web.serve(host, async () => {
      const response = await caught(() => sequence(...handles)({ event, resolve }));
      await streamed(streaming);
      return response;
    });
  },
};
