'use strict';
// An Express router: middleware, routes, parameters, mounted routers and error handlers.

const run = require('../../../kernel/run');
const { isThenable } = require('../../answer');
const { enterApp, watchReply } = require('../../http/node');
const { matchPath } = require('../../http/paths');
const { METHODS } = require('../../http/routes');
const { isGuessed, runnable } = require('../support');
const { entriesOf, listRoutes, readUse } = require('./table');

/** @typedef {import('../../types').AnyFunction} AnyFunction */

/**
 * @typedef {object} Layer
 * @property {unknown} path
 * @property {any} handler
 * @property {object} [route] shared by the layers of one route; none for middleware
 * @property {string} [method]
 */

/**
 * @param {Layer} layer
 * @param {any} req
 * @param {unknown} error
 */
function accepts({ handler, route, method }, req, error) {
  const handlesErrors = !isGuessed(handler) && handler?.length === 4;
  return handlesErrors === Boolean(error) && (!route || method === 'all' || method === req.method.toLowerCase());
}

/**
 * @param {AnyFunction} handler
 * @param {unknown[]} args
 * @param {(error: unknown) => void} fail
 */
function attempt(handler, args, fail) {
  try {
    const returned = handler(...args);
    if (isThenable(returned)) returned.then(undefined, (error) => fail(error ?? new Error('Rejected promise')));
  } catch (error) {
    fail(error);
  }
}

/**
 * @param {Layer[]} layers
 * @param {Map<string, AnyFunction>} loaders those given to `param`
 * @param {Record<string, string>} inherited the parameters of the parent's path, if they are merged
 * @param {[req: any, res: any, done: AnyFunction]} args
 */
function dispatch(layers, loaders, inherited, [req, res, done]) {
  const { url, baseUrl } = req;
  const unloaded = new Map(loaders);
  let index = 0;
  let mounted = false;

  /** @param {unknown} [signal] an error, `route` or `router` */
  function next(signal) {
    if (mounted) Object.assign(req, { url, baseUrl });
    mounted = false;
    if (signal === 'router') return done();
    const skipped = signal === 'route' ? layers[index - 1]?.route : undefined;
    const error = signal === 'route' ? undefined : signal;
    run.sawError(error);
    while (index < layers.length) {
      const layer = layers[index++];
      if ((skipped && layer.route === skipped) || !accepts(layer, req, error)) continue;
      const found = matchPath(layer.path, req.url.split('?')[0], layer.route !== undefined);
      if (found) return enter(layer, found, error);
    }
    return done(error);
  }

  /** @type {(layer: Layer, found: NonNullable<ReturnType<typeof matchPath>>, error: unknown) => void} */
  function enter(layer, found, error) {
    req.params = { ...inherited, ...found.params };
    const name = Object.keys(found.params).find((key) => unloaded.has(key));
    const load = name && unloaded.get(name);
    if (load) {
      unloaded.delete(name);
      const loaded = (/** @type {unknown} */ failure) => (failure ? next(failure) : enter(layer, found, error));
      return attempt(load, [req, res, loaded, found.params[name], name], next);
    }
    if (layer.route) req.route = layer.route;
    else if (found.matched) {
      mounted = true;
      req.url = req.url.slice(found.matched.length).replace(/^\/?/, '/');
      req.baseUrl = baseUrl + found.matched;
    }
    attempt(runnable(layer.handler), error ? [error, req, res, next] : [req, res, next], next);
  }

  next();
}

/**
 * @param {{ mergeParams?: boolean }} [options]
 * @returns {any}
 */
function createRouter({ mergeParams = false } = {}) {
  /** @type {Layer[]} */
  const layers = [];
  const loaders = new Map();
  /** @type {any} */
  const router = (/** @type {any} */ req, /** @type {any} */ res, /** @type {unknown} */ next) =>
    router.handle(req, res, next);
  /** @type {Record<string, AnyFunction>} */
  const members = {
    handle(req, res, done) {
      watchReply(res);
      enterApp(req, () => listRoutes(router));
      dispatch(layers, loaders, mergeParams ? req.params : {}, [req, res, done]);
    },
    use(...args) {
      const { path, handlers } = readUse(args);
      layers.push(...handlers.map((handler) => ({ path, handler })));
      entriesOf(router).push(...handlers.map((mounted) => ({ path, mounted })));
      return router;
    },
    route(path) {
      /** @type {Record<string, any>} */
      const route = { path, methods: {} };
      entriesOf(router).push({ path, methods: route.methods });
      for (const method of METHODS) {
        route[method] = (/** @type {unknown[]} */ ...handlers) => {
          route.methods[method] = true;
          layers.push(...handlers.flat(Infinity).map((handler) => ({ path, handler, route, method })));
          return route;
        };
      }
      return route;
    },
    param(name, load) {
      for (const each of [name].flat()) loaders.set(each, load);
      return router;
    },
  };
  for (const method of METHODS) {
    members[method] = (path, ...handlers) => {
      router.route(path)[method](handlers);
      return router;
    };
  }
  return Object.assign(router, members);
}

module.exports = { createRouter };
