'use strict';
// Vercel Functions and middleware. Only `waitUntil` outlives the response.

const { owningHost, respondWith, waitUntil } = require('./answer');
const { exported, madeUpArguments, notFound, parameterNames, registered } = require('./exports');
const { requestFor, routeParams } = require('./http/request');
const { trigger } = require('./triggers');

/** @typedef {import('../kernel/messages').Handler} Target */
/** @typedef {{ form: 'web' | 'node' | 'action', call: import('./types').AnyFunction, matcher?: unknown }} Handler */

const METHOD = /^(?:GET|HEAD|OPTIONS|POST|PUT|DELETE|PATCH)$/;
const MIDDLEWARE_FILE = /[\\/](?:_?middleware|proxy)\.\w+$/;

/** A server that calls `listen` is the handler of a file that exports none. */
function catchServers() {
  const { Server } = require('node:http');
  require('../kernel/restore').save(Server);
  /** @this {import('node:http').Server} */
  function listen() {
    registered().set('default', this);
    return this;
  }
  Object.assign(Server.prototype, { listen });
}

/**
 * @param {import('./types').Loaded} loaded
 * @param {any} found
 * @param {Target} target
 * @returns {Handler['form']}
 */
function formOf({ exports }, found, target) {
  if (METHOD.test(target.export) || target.export === 'fetch' || MIDDLEWARE_FILE.test(target.file)) return 'web';
  if (/edge/.test(exports.config?.runtime ?? exports.runtime)) return 'web';
  if (typeof found !== 'function' || /^res/.test(parameterNames(found)[1])) return 'node';
  if (target.export !== 'default' && target.export !== 'handler') return found.length === 2 ? 'node' : 'action';
  // With no second parameter, a handler cannot reach `res`; a wrapper that takes `...args` can.
  const [first, second] = parameterNames(found);
  const ignoresRes =
    found.length < 2 && !second && !first.startsWith('...') && !require('node:util').types.isProxy(found);
  return ignoresRes || /^(?:context|ctx|event)\b/.test(second) ? 'web' : 'node';
}

/**
 * Middleware gets a request for each path of its `config.matcher`.
 * @param {Target} target
 * @param {unknown} matcher
 */
function withMatcher(target, matcher) {
  if (!MIDDLEWARE_FILE.test(target.file)) return target;
  const sources = [matcher ?? '/*'].flat().map((/** @type {any} */ each) => String(each.source ?? each));
  const paths = sources.map((path) => (path.includes('(') ? '/*' : path.replace(/:\w+[*+]/, '*')));
  return { ...target, triggers: paths.map((path) => trigger('http', null, path)) };
}

/**
 * @param {Handler} handler
 * @param {import('./types').EventSource} source
 * @param {Target} target
 */
const requestOf = ({ matcher }, source, target) =>
  requestFor(source, withMatcher(target, matcher), METHOD.test(target.export) ? target.export : undefined);

/** @type {import('./types').Platform & { requestOf: typeof requestOf }} */
module.exports = {
  requestOf,

  prepare(target) {
    const context = { waitUntil: (/** @type {unknown} */ work) => waitUntil(owningHost(), work) };
    Object.assign(globalThis, { [Symbol.for('@vercel/request-context')]: { get: () => context } });
    if (target.platform === 'vercel' && !target.framework && target.export === 'default') catchServers();
  },

  /** @returns {Handler} */
  find(loaded, target) {
    const [name] = target.export.split('.fetch');
    const own = exported(loaded, name);
    const found = typeof own === 'function' || own?.fetch ? own : (registered().get(name) ?? own);
    if (typeof found === 'object' && typeof found?.fetch === 'function') {
      return { form: 'web', call: (request) => found.fetch(request) };
    }
    const call = typeof found === 'function' ? found : require('./http/node').listenerOf(found);
    if (!call) throw notFound(loaded, target.export);
    return { form: formOf(loaded, found, target), call, matcher: loaded.exports.config?.matcher };
  },

  /** @param {Handler} handler */
  invoke(handler, source, host, target) {
    const { form, call } = handler;
    if (form === 'action') return respondWith(host, () => call(...madeUpArguments(call, source)));
    const request = requestOf(handler, source, target);
    const params = routeParams(request, target);
    if (form === 'node') {
      if (target.triggers[0]?.path?.includes('{')) Object.assign(request.query, params);
      return require('./http/node').serve(call, request, host);
    }
    const web = require('./http/web');
    const context = { params, waitUntil: (/** @type {unknown} */ work) => waitUntil(host, work) };
    web.serve(host, () => call(web.createRequest(request), context));
  },
};
