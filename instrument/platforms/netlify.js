'use strict';
// Netlify Functions and Edge Functions. The `handler` export is the legacy form, which runs by Lambda's rules.

const path = require('node:path');
const shapes = require('../shapes');
const { owningHost, respond, waitUntil } = require('./answer');
const { exportedFunction } = require('./exports');
const { CookieJar } = require('./http/cookies');
const { ORIGIN, cookiesOf, currentRequest, requestFor, routeParams } = require('./http/request');
const services = require('./services');

/** @typedef {import('../kernel/types').Target} Target */
/** @typedef {{ call: import('./types').AnyFunction, config: Record<string, any> }} Handler */

/** @param {Target} target */
const isLegacy = (target) => target.export !== 'default';

/** @param {Target} target */
function functionName({ file }) {
  const { name, dir } = path.parse(file);
  return name === 'index' ? path.basename(dir) : name;
}

/** @param {Record<string, string>} [params] */
function createContext(params = {}) {
  const request = currentRequest() ?? { path: '/', headers: {}, generated: false };
  const jar = new CookieJar(cookiesOf(request));
  const fromOrigin = () => services.call('the next handler', () => services.jsonResponse('the next handler'));
  return {
    waitUntil: (/** @type {unknown} */ work) => waitUntil(owningHost(), work),
    params,
    url: new URL(request.path, ORIGIN),
    ip: '203.0.113.1',
    requestId: 'example-request',
    geo: shapes.open('context.geo', { city: 'Paris', country: { code: 'FR', name: 'France' } }),
    account: { id: 'example-account' },
    site: { id: 'example-site', name: 'example', url: ORIGIN },
    deploy: { id: 'example-deploy', context: 'production', published: true },
    server: { region: 'us-east-1' },
    cookies: {
      get: (/** @type {string} */ name) => jar.get(name)?.value,
      set: jar.set.bind(jar),
      delete: jar.delete.bind(jar),
    },
    next: fromOrigin,
    rewrite: fromOrigin,
    json: (/** @type {unknown} */ value) => Response.json(value),
    log: (/** @type {unknown[]} */ ...args) => console.log(...args),
  };
}

const environment = {
  get: (/** @type {string} */ name) => require('./variables').variable(name),
  has: (/** @type {string} */ name) => environment.get(name) !== undefined,
  set: (/** @type {string} */ name, /** @type {string} */ value) => void (process.env[name] = value),
  toObject: () => ({ ...process.env }),
};

/** @type {import('./types').Platform} */
module.exports = {
  prepare(target) {
    require('./lambda').prepare?.(target);
    const Netlify = Object.defineProperty({ env: { ...environment } }, 'context', { get: () => createContext() });
    Object.assign(globalThis, { Netlify });
    if (target.file.includes('edge-functions')) Object.assign(globalThis, { Deno: { env: { ...environment } } });
  },

  /** @returns {Handler} */
  find: (loaded, target) => ({ call: exportedFunction(loaded, target.export), config: loaded.exports.config ?? {} }),

  /** @param {Handler} handler */
  invoke({ call, config }, source, host, target) {
    if (isLegacy(target)) {
      const trigger = { kind: 'http', method: null, path: null, detail: null };
      return require('./lambda').invoke(call, source, host, {
        ...target,
        triggers: target.triggers.length > 0 ? target.triggers : [trigger],
      });
    }
    const web = require('./http/web');
    const request = requestFor(source, target, [config.method].flat()[0]);
    const start = () => call(web.createRequest(request), createContext(routeParams(request, target)));
    if (!config.background && !functionName(target).endsWith('-background')) return web.serve(host, start);
    waitUntil(host, Promise.resolve().then(start));
    respond(host, { result: { status: 202, headers: {}, body: '' } });
  },
};
