'use strict';
// Koa and its router: their stand-ins, and the hook by which an installed Koa has each route run.
// Koa ends the response only after all middleware has settled.

const run = require('../../../kernel/run');
const values = require('../../../values');
const { registered } = require('../../exports');
const { bodyOf, enterApp } = require('../../http/node');
const { joinPaths, matchPath, patternText } = require('../../http/paths');
const { CLIENT_IP } = require('../../http/request');
const { METHODS } = require('../../http/routes');
const { chaining } = require('../../members');
const { callable, isGuessed, runnable } = require('../support');

/** @typedef {import('../../types').AnyFunction} AnyFunction */

/**
 * @typedef {object} Layer
 * @property {string} path
 * @property {string[]} methods none for middleware
 * @property {AnyFunction[]} stack
 * @property {Map<string, AnyFunction>} [loaders] of a route: those given to its router's `param`
 */

/**
 * Runs handlers of the form `(context, next)`, each around those after it.
 * @param {AnyFunction[]} handlers
 * @param {unknown} context
 * @param {() => unknown} [last]
 * @returns {Promise<any>}
 */
async function runAround([handler, ...rest], context, last) {
  return handler ? handler(context, () => runAround(rest, context, last)) : last?.();
}

/** @param {unknown} middleware */
const prepared = (middleware) => runnable(middleware, (ctx) => ctx.state);

/**
 * @param {any} app whose routers have left themselves on their middleware
 * @returns {import('../../types').Route[]}
 */
const routesOf = (app) =>
  app.middleware
    .flatMap((/** @type {any} */ middleware) => (isGuessed(middleware) ? [] : (middleware.router?.stack ?? [])))
    .flatMap((/** @type {Layer} */ { path, methods }) =>
      (methods.length > 10 ? ['ALL'] : methods.filter((method) => method !== 'HEAD' || methods.length === 1)).map(
        (method) => ({ method, path: patternText(path) }),
      ),
    );

/**
 * @param {any} req
 * @param {any} res
 * @param {object} inherited `app.context`
 */
function createContext(req, res, inherited) {
  const { method, url, headers } = req;
  const query = req.query ?? Object.fromEntries(new URLSearchParams(url.split('?')[1]));
  const get = (/** @type {string} */ name) => headers[name.toLowerCase()] ?? '';
  const request = { method, url, path: url.split('?')[0], headers, header: headers, query, get, ip: CLIENT_IP };
  /** @type {AnyFunction} */
  const fail = (status, message) => {
    throw run.intended(Object.assign(new Error(String(message ?? status)), { status: Number(status) || 500 }));
  };
  const ctx = Object.assign(Object.create(inherited), request, {
    req,
    res,
    request: { ...request, body: bodyOf(req) },
    state: values.open('ctx.state', {}),
    throw: fail,
    cookies: { get() {}, set() {} },
    assert: (/** @type {unknown} */ holds, /** @type {unknown[]} */ ...rest) => holds || fail(...rest),
    set: (/** @type {unknown} */ name, /** @type {unknown} */ value) =>
      typeof name === 'string' && res.setHeader(name, String(value)),
    redirect(/** @type {string} */ location) {
      ctx.set('location', encodeURI(location));
      ctx.status = 302;
    },
  });
  return Object.assign(ctx, { response: ctx });
}

class Koa {
  /** @type {AnyFunction[]} */
  middleware = [];
  context = {};

  /** @param {AnyFunction} middleware */
  use(middleware) {
    this.middleware.push(middleware);
    return this;
  }

  on() {
    return this;
  }

  emit() {}

  listen() {
    registered().set('default', this);
  }

  callback() {
    return async (/** @type {any} */ req, /** @type {any} */ res) => {
      enterApp(req, () => routesOf(this));
      const ctx = Object.assign(createContext(req, res, this.context), { app: this });
      await runAround(this.middleware.map(prepared), ctx).catch((error) => {
        run.sawError(error);
        Object.assign(ctx, { status: error?.status ?? 500, body: error?.message });
      });
      if (ctx.respond === false) return;
      res.statusCode = ctx.status ?? (ctx.body == null ? 404 : 200);
      if (typeof ctx.body?.pipe === 'function' && !isGuessed(ctx.body)) ctx.body.pipe(res);
      else res.end(typeof ctx.body === 'string' ? ctx.body : JSON.stringify(ctx.body));
    };
  }
}

/** @param {{ prefix?: string }} [options] */
function Router({ prefix = '' } = {}) {
  /** @type {Layer[]} */
  const stack = [];
  const loaders = new Map();
  /** @type {(layer: Layer & { params: Record<string, string> }) => AnyFunction[]} */
  const stepsOf = ({ params, stack: handlers, loaders: own }) => [
    ...Object.entries(params).flatMap(([name, value]) => own?.get(name)?.bind(null, value) ?? []),
    ...handlers.map(prepared),
  ];
  /** @type {AnyFunction} */
  function dispatch(ctx, next) {
    const matching = stack.flatMap((layer) => {
      const takesMethod = layer.methods.length === 0 || ['ALL', ctx.method].includes(layer.methods[0]);
      const found = takesMethod && matchPath(layer.path, ctx.path, layer.methods.length > 0);
      return found ? [{ ...layer, ...found }] : [];
    });
    if (!matching.some(({ methods }) => methods.length > 0)) return next();
    ctx.params = ctx.request.params = Object.assign({}, ...matching.map(({ params }) => params));
    return runAround(matching.flatMap(stepsOf), ctx, next);
  }
  /** @type {Record<string, any>} */
  const router = {
    stack,
    routes: () => Object.assign(dispatch, { router }),
    middleware: () => router.routes(),
    allowedMethods: () => (/** @type {unknown} */ _ctx, /** @type {AnyFunction} */ next) => next(),
    ...chaining({
      prefix: (path) => (prefix = path),
      param: (name, load) => loaders.set(name, load),
      redirect: (from, to) => router.all(from, (/** @type {any} */ ctx) => ctx.redirect(to)),
    }),
    use(/** @type {any[]} */ ...args) {
      const base = joinPaths(prefix, typeof args[0] === 'string' ? args.shift() : '');
      for (const middleware of args) {
        const nested = isGuessed(middleware) ? undefined : middleware.router?.stack;
        const layers = nested ?? [{ path: '', methods: [], stack: [middleware] }];
        stack.push(...layers.map((/** @type {Layer} */ layer) => ({ ...layer, path: joinPaths(base, layer.path) })));
      }
      return router;
    },
  };
  for (const method of METHODS) {
    router[method] = (/** @type {any[]} */ ...args) => {
      // A route's name may come before its path.
      const [path, ...handlers] = typeof args[1] === 'string' ? args.slice(1) : args;
      const methods = [method.toUpperCase()];
      stack.push({ path: joinPaths(prefix, patternText(path)), methods, stack: handlers, loaders });
      return router;
    };
  }
  return Object.assign(router, { del: router.delete });
}

/** @param {string} specifier */
const create = (specifier) => (specifier === 'koa' ? callable(Koa) : callable(Router, { Router }));

/** @param {{ exports: any }} loaded */
function adapt({ exports }) {
  const { prototype } = exports.default ?? exports;
  const { callback } = prototype;
  // The package's ES module wraps its CommonJS one, so the same class may come here twice; that does no harm.
  prototype.callback = function () {
    const listener = callback.call(this);
    return (/** @type {any} */ req, /** @type {any} */ res) => {
      enterApp(req, () => routesOf(this));
      return listener(req, res);
    };
  };
}

module.exports = { adapt, create };
