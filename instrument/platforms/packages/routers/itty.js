'use strict';
// itty-router: its stand-in, and the hook by which an installed one has each route run.

const run = require('../../../kernel/run');
const { joinPaths, matchPath } = require('../../http/paths');
const { METHODS } = require('../../http/routes');
const web = require('../../http/web');
const { override } = require('../../members');
const { replaceExports, runnable, withGuesses } = require('../support');

/** @typedef {import('../../types').AnyFunction} AnyFunction */
/** @typedef {[method: string, expression: unknown, handlers: any[], path: string]} Entry */

const FACTORIES = ['Router', 'IttyRouter', 'AutoRouter'];

/** @type {WeakMap<object, Entry[]>} the routes behind each router's `fetch`, which is what gets mounted */
const tables = new WeakMap();

/**
 * A mounted router has its whole path as its base.
 * @param {Entry[]} entries
 * @returns {import('../../types').Route[]}
 */
const routesOf = (entries) =>
  entries.flatMap(([method, , handlers, path]) => {
    const mounted = handlers.flatMap((handler) => routesOf(tables.get(handler) ?? []));
    return mounted.length > 0 || !path ? mounted : [{ method, path }];
  });

/** @param {AnyFunction} factory */
const steered = (factory) =>
  function (/** @type {unknown} */ options) {
    const router = factory(options);
    for (const name of ['fetch', 'handle'].filter((key) => Object.hasOwn(router, key))) {
      const handle = router[name];
      const value = (/** @type {Request} */ request, /** @type {unknown[]} */ ...rest) =>
        handle(
          web.enterApp(request, () => routesOf(router.routes)),
          ...rest,
        );
      override(router, { [name]: value });
      tables.set(value, router.routes);
    }
    return router;
  };

/** @type {AnyFunction} */
const json = (body, init) =>
  body === undefined || body instanceof Response ? body : Response.json(body, { status: init?.status });
/** @type {AnyFunction} */
const text = (body, init) => new Response(body, { status: init?.status });
/** @type {AnyFunction} */
const error = (cause = 500, message = '') =>
  json({ error: cause?.message ?? message }, { status: typeof cause === 'number' ? cause : (cause?.status ?? 500) });

/** @param {any} options */
function createRouter({ base = '', before = [], finally: after = [], catch: recover, ...others } = {}) {
  /** @type {Entry[]} */
  const routes = [];
  /** @type {(...args: any[]) => Promise<any>} */
  async function respond(request, ...rest) {
    const url = new URL(request.url);
    request.query = web.originOf(request)?.query ?? Object.fromEntries(url.searchParams);
    for (const [method, , handlers, path] of /** @type {Entry[]} */ ([['ALL', null, before, '*'], ...routes])) {
      const found = (method === 'ALL' || method === request.method) && matchPath(path, url.pathname);
      if (!found) continue;
      // `withParams` puts them on the request itself.
      for (const [name, value] of Object.entries((request.params = found.params))) request[name] ??= value;
      for (const handler of handlers) {
        const response = await runnable(handler)(request, ...rest);
        if (response != null) return response;
      }
    }
    return undefined;
  }
  /** @type {(...args: any[]) => Promise<any>} */
  async function fetch(...args) {
    let response = await respond(...args).catch((/** @type {unknown} */ cause) => {
      if (!recover) throw cause;
      run.sawError(cause);
      return recover(cause, ...args);
    });
    for (const handler of after) response = (await runnable(handler)(response, ...args)) ?? response;
    return response;
  }
  const router = { ...others, routes, fetch, handle: fetch };
  for (const method of METHODS) {
    router[method] = (/** @type {string} */ path, /** @type {unknown[]} */ ...handlers) => {
      routes.push([method.toUpperCase(), null, handlers, joinPaths(base, path)]);
      return router;
    };
  }
  return router;
}

/** @param {any} options */
const autoRouter = ({ missing = () => error(404), format = json, finally: after = [], ...options } = {}) =>
  createRouter({
    catch: error,
    ...options,
    finally: [
      (/** @type {any[]} */ ...[response, ...rest]) => response ?? missing(...rest),
      (/** @type {unknown} */ body) => format(body),
      ...after,
    ],
  });

class StatusError extends Error {
  constructor(status = 500, message = '') {
    super(message);
    this.status = status;
  }
}

/** @param {string} specifier */
const create = (specifier) =>
  withGuesses(specifier, {
    Router: steered(createRouter),
    IttyRouter: steered(createRouter),
    AutoRouter: steered(autoRouter),
    json,
    text,
    html: text,
    error,
    StatusError,
    withParams() {},
    withCookies() {},
    status: (/** @type {number} */ status) => new Response(null, { status }),
    cors: () => ({ preflight() {}, corsify: (/** @type {unknown} */ response) => response }),
    withContent: async (/** @type {any} */ request) =>
      void (request.content = await request.json().catch(() => undefined)),
  });

/** @param {{ exports: any }} loaded */
function adapt(loaded) {
  const present = FACTORIES.filter((name) => loaded.exports[name]);
  replaceExports(loaded, Object.fromEntries(present.map((name) => [name, steered(loaded.exports[name])])));
}

module.exports = { adapt, create };
