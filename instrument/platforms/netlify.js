'use strict';
// Netlify Functions and Edge Functions. The `handler` export is the legacy form, which runs by Lambda's rules.

const path = require('node:path');
const run = require('../kernel/run');
const values = require('../values');
const { owningHost, respond, respondWith, waitUntil } = require('./answer');
const { exported, exportedFunction, madeUpArguments } = require('./exports');
const { CookieJar } = require('./http/cookies');
const { CLIENT_IP, ORIGIN, cookiesOf, currentRequest, requestFor, routeParams } = require('./http/request');
const { loggers } = require('./members');
const { callNextHandler } = require('./services');
const { orTriggeredBy } = require('./triggers');
const { variables } = require('./variables');

/** @typedef {import('../kernel/messages').Handler} Target */
/** @typedef {{ methods: Record<string, import('./types').AnyFunction>, config: Record<string, any> }} Handler */

/** The methods that a default export may have, where it is an object. */
const METHOD = /^(?:fetch|formSubmitted|(?:deploy|user)[A-Z]\w+)$/;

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
  return {
    waitUntil: (/** @type {unknown} */ work) => waitUntil(owningHost(), work),
    params,
    url: new URL(request.path, ORIGIN),
    ip: CLIENT_IP,
    requestId: 'example-request',
    geo: values.open('context.geo', { city: 'Paris', country: { code: 'FR', name: 'France' } }),
    account: { id: 'example-account' },
    site: { id: 'example-site', name: 'example', url: ORIGIN },
    deploy: { id: 'example-deploy', context: 'production', published: true },
    server: { region: 'us-east-1' },
    cookies: {
      get: (/** @type {string} */ name) => jar.get(name)?.value,
      set: jar.set.bind(jar),
      delete: jar.delete.bind(jar),
    },
    next: callNextHandler,
    rewrite: callNextHandler,
    json: (/** @type {unknown} */ value) => Response.json(value),
    ...loggers('log'),
  };
}

/**
 * @param {import('./types').Loaded} loaded
 * @param {Target} target
 * @returns {Handler}
 */
function find(loaded, target) {
  const found = exported(loaded, target.export);
  const names = typeof found === 'object' ? Object.keys(found ?? {}).filter((name) => METHOD.test(name)) : [];
  const config = loaded.exports?.config ?? {};
  if (names.length === 0) return { methods: { fetch: exportedFunction(loaded, target.export) }, config };
  const methods = Object.fromEntries(names.map((name) => [name, found[name].bind(found)]));
  return { methods, config: { ...config, ...found.config } };
}

/** @type {import('./types').Platform} */
module.exports = {
  prepare(target) {
    require('./lambda').prepare?.(target);
    const Netlify = Object.defineProperty({ env: { ...variables } }, 'context', { get: () => createContext() });
    Object.assign(globalThis, { Netlify });
    if (target.file.includes('edge-functions')) Object.assign(globalThis, { Deno: { env: { ...variables } } });
  },

  find,

  /** @param {Handler} handler */
  invoke({ methods, config }, source, host, target) {
    const names = Object.keys(methods);
    const name = names[run.chooseRoute('function route', names)];
    const call = methods[name];
    if (name !== 'fetch') return respondWith(host, () => call(...madeUpArguments('(event)', source)));
    if (isLegacy(target)) return require('./lambda').invoke(call, source, host, orTriggeredBy(target, 'http'));
    const web = require('./http/web');
    const request = requestFor(source, target, [config.method].flat()[0]);
    const start = () => call(web.createRequest(request), createContext(routeParams(request, target)));
    if (!config.background && !functionName(target).endsWith('-background')) return web.serve(host, start);
    waitUntil(host, Promise.resolve().then(start));
    respond(host, { result: { status: 202, headers: {}, body: '' } });
  },
};
