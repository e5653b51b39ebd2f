'use strict';
// Hono: its stand-in, and the hook by which an installed one has each route run.

const run = require('../../../kernel/run');
const { joinPaths, matchPath } = require('../../http/paths');
const { METHODS } = require('../../http/routes');
const web = require('../../http/web');
const { continuation, isGuessed, replaceExports, runnable, withGuesses } = require('../support');
const { Context, streaming } = require('./hono-context');

/** @typedef {import('../../types').AnyFunction} AnyFunction */
/** @typedef {{ method: string, path: string, handler: AnyFunction }} Entry */

/**
 * Middleware for every path comes last, so that it is only a request that no route matches.
 * @param {Entry[]} entries
 */
function routesOf(entries) {
  const isMiddleware = (/** @type {Entry} */ { method, handler }) =>
    method === 'ALL' && (handler.length > 1 || isGuessed(handler));
  return [...entries.filter((entry) => !isMiddleware(entry)), ...entries.filter(isMiddleware)];
}

class HTTPException extends Error {
  /** @param {{ message?: string, res?: Response }} [options] */
  constructor(status = 500, options = {}) {
    super(options.message);
    this.status = status;
    this.getResponse = () => options.res ?? new Response(this.message, { status });
  }
}

/** @type {AnyFunction} */
const defaultErrorHandler = (error, c) => error?.getResponse?.() ?? c.text('Internal Server Error', 500);

class Hono {
  /** @type {Entry[]} */
  routes = [];
  errorHandler = defaultErrorHandler;
  /** @type {AnyFunction} */
  #notFound = (c) => c.text('404 Not Found', 404);
  #base = '/';
  #lastPath = '/';

  constructor() {
    for (const method of METHODS) {
      Reflect.set(this, method, (/** @type {any[]} */ ...args) =>
        typeof args[0] === 'string'
          ? this.on(method, args[0], ...args.slice(1))
          : this.on(method, this.#lastPath, ...args),
      );
    }
  }

  /**
   * @param {string | string[]} methods
   * @param {string | string[]} paths
   * @param {AnyFunction[]} handlers
   */
  on(methods, paths, ...handlers) {
    for (const path of [paths].flat()) {
      this.#lastPath = path;
      for (const method of [methods].flat().map((name) => name.toUpperCase())) {
        this.routes.push(...handlers.map((handler) => ({ method, path: joinPaths(this.#base, path), handler })));
      }
    }
    return this;
  }

  /** @param {any[]} args */
  use(...args) {
    return this.on('ALL', typeof args[0] === 'string' ? args.shift() : '*', ...args);
  }

  /**
   * @param {string} prefix
   * @param {Hono} app
   */
  route(prefix, app) {
    if (isGuessed(app)) return this;
    for (const { method, path, handler } of app.routes) {
      /** @type {(...args: any[]) => Promise<any>} */
      const guarded = async (c, next) => {
        try {
          return await runnable(handler, ({ var: variables }) => variables)(c, next);
        } catch (error) {
          return app.errorHandler(error, c);
        }
      };
      this.on(method, joinPaths(prefix, path), app.errorHandler === defaultErrorHandler ? handler : guarded);
    }
    return this;
  }

  /**
   * @param {string} path
   * @param {AnyFunction} other takes what a Worker's `fetch` does
   */
  mount(path, other) {
    return this.on('ALL', joinPaths(path, '*'), (c) => other(c.req.raw, c.env));
  }

  fire() {
    /** @type {AnyFunction} */
    const listener = (event) => event.respondWith(this.fetch(event.request, undefined, event));
    Reflect.get(globalThis, 'addEventListener')('fetch', listener);
  }

  /** @param {string} path */
  basePath(path) {
    const app = Object.assign(new Hono(), { routes: this.routes });
    app.#base = joinPaths(this.#base, path);
    return app;
  }

  /** @param {AnyFunction} handler */
  onError(handler) {
    return Object.assign(this, { errorHandler: handler });
  }

  /** @param {AnyFunction} handler */
  notFound(handler) {
    this.#notFound = handler;
    return this;
  }

  /** @type {(given: Request, env?: unknown, executionCtx?: unknown) => Promise<unknown>} */
  fetch = async (given, env, executionCtx) => {
    const request = web.enterApp(given, () => routesOf(this.routes));
    const c = new Context(request, env, executionCtx, this.#notFound);
    const matching = this.routes.flatMap(({ method, path, handler }) => {
      const found = (method === 'ALL' || method === request.method) && matchPath(path, c.req.path);
      return found ? [{ handler, params: found.params }] : [];
    });
    c.req.params = Object.assign({}, ...matching.map(({ params }) => params));
    /** @param {number} index */
    const runFrom = async (index) => {
      const handler = runnable(matching[index]?.handler ?? this.#notFound, () => c.var);
      try {
        const response = await handler(c, continuation(() => runFrom(index + 1)));
        if (response && !c.finalized) c.res = response;
      } catch (error) {
        run.sawError(error);
        c.res = await this.errorHandler((c.error = error), c);
      }
    };
    await runFrom(0);
    return c.res;
  };

  /** @type {AnyFunction} */
  request = (input, init, ...rest) =>
    this.fetch(new Request(typeof input === 'string' ? new URL(input, 'http://localhost') : input, init), ...rest);
}

const same = (/** @type {unknown} */ value) => value;

/** @type {Record<string, () => Record<string, unknown>>} */
const MODULES = {
  'hono/http-exception': () => ({ HTTPException }),
  'hono/streaming': streaming,
  'hono/adapter': () => ({
    env: (/** @type {Context} */ c) => (run.settings.target.platform === 'cloudflare' ? c.env : process.env),
  }),
  'hono/factory': () => ({
    createMiddleware: same,
    createFactory: () => ({ createMiddleware: same, createHandlers: Array.of, createApp: () => new Hono() }),
  }),
  'hono/vercel': () => ({
    handle: (/** @type {Hono} */ app) => (/** @type {Request} */ request) => app.fetch(request),
  }),
  'hono/service-worker': () => ({ fire: (/** @type {Hono} */ app) => app.fire() }),
  'hono/netlify': () => ({
    handle: (/** @type {Hono} */ app) => (/** @type {Request} */ request, /** @type {unknown} */ context) =>
      app.fetch(request, { context }),
  }),
  'hono/cloudflare-pages': () => ({
    handle: (/** @type {Hono} */ app) => (/** @type {any} */ context) =>
      app.fetch(context.request, context.env, context),
  }),
};

/** @param {string} specifier */
const create = (specifier) => withGuesses(specifier, MODULES[specifier.replace('@', '')]?.() ?? { Hono });

/** @param {any} app an installed Hono's, whose `basePath` gives another app */
function steer(app) {
  const { fetch, basePath } = app;
  return Object.assign(app, {
    fetch: (/** @type {Request} */ request, /** @type {unknown[]} */ ...rest) =>
      fetch(
        web.enterApp(request, () => routesOf(app.routes)),
        ...rest,
      ),
    basePath: (/** @type {string} */ path) => steer(basePath.call(app, path)),
  });
}

/** @param {{ exports: any }} loaded */
function adapt(loaded) {
  /** @type {ProxyHandler<any>} */
  const traps = { construct: (Type, args, Subclass) => steer(Reflect.construct(Type, args, Subclass)) };
  replaceExports(loaded, { Hono: new Proxy(loaded.exports.Hono, traps) });
}

module.exports = { adapt, create };
