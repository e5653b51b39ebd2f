'use strict';
// What route modules and server entries import from React Router, Remix and their adapters.

const values = require('../../values');
const { json, redirectTo } = require('../outputs');
const { handOver } = require('../server-entry');

/** @typedef {import('../../platforms/types').AnyFunction} AnyFunction */

/** What `data()` and `defer()` give. */
class RouteData {
  /**
   * @param {unknown} data
   * @param {number | ResponseInit} [init]
   */
  constructor(data, init, isDeferred = false) {
    this.data = data;
    this.init = init;
    this.isDeferred = isDeferred;
  }
}

class RouterContextProvider {
  #values;

  /** @param {Iterable<[object, unknown]>} [entries] */
  constructor(entries) {
    this.#values = new Map(entries);
  }

  /** @param {{ defaultValue?: unknown }} key one that nothing has set may be set by code that was not run */
  get(key) {
    if (!this.#values.has(key)) this.#values.set(key, key.defaultValue ?? values.value('context.get'));
    return this.#values.get(key);
  }

  /** @type {(key: object, value: unknown) => void} */
  set(key, value) {
    this.#values.set(key, value);
  }
}

const netlifyRouterContext = {};

/** @param {Record<string, unknown>} data */
const createSession = (data = {}, id = 'session') => ({
  id,
  data,
  get: (/** @type {string} */ name) => (name in data ? data[name] : values.value(`session.${name}`)),
  has: (/** @type {string} */ name) => data[name] !== undefined,
  set: (/** @type {string} */ name, /** @type {unknown} */ value) => void (data[name] = value),
  flash() {},
  unset: (/** @type {string} */ name) => void (data[name] = undefined),
});

/** @param {Record<string, AnyFunction | undefined>} store the user's functions, where sessions are not in the cookie */
const createSessionStorage = ({ readData, createData, updateData, deleteData } = {}) => ({
  getSession: async (/** @type {unknown} */ cookie) =>
    cookie ? createSession({ ...(await readData?.('session')) }) : createSession({}, ''),
  async commitSession(/** @type {any} */ { id, data }) {
    await (id ? updateData?.(id, data) : createData?.(data));
    return 'session=sample';
  },
  async destroySession(/** @type {any} */ { id }) {
    await deleteData?.(id);
    return 'session=';
  },
});

/** @param {string} name */
const createCookie = (name) => ({
  name,
  parse: async () => values.value(`cookie ${name}`),
  serialize: async () => `${name}=sample`,
});

/** The handler of Architect's adapter takes Lambda's event, where the others take `(request, context)`. */
const lambdaHandler = async () => ({ statusCode: 200, headers: {}, body: '' });

/** @param {string} specifier */
function exportsOf(specifier) {
  if (/^\.|server-build$/.test(specifier)) return { routes: {}, assets: {}, entry: {}, future: {} };
  /** @type {AnyFunction} */
  const handler = specifier.endsWith('/architect') ? lambdaHandler : (_request, context) => handOver(context);
  return {
    json,
    redirect: redirectTo,
    redirectDocument: redirectTo,
    replace: redirectTo,
    data: (/** @type {unknown} */ data, /** @type {ResponseInit} */ init) => new RouteData(data, init),
    defer: (/** @type {unknown} */ data, /** @type {ResponseInit} */ init) => new RouteData(data, init, true),
    href: String,
    RouterContextProvider,
    unstable_RouterContextProvider: RouterContextProvider,
    createContext: (/** @type {unknown} */ defaultValue) => ({ defaultValue }),
    unstable_createContext: (/** @type {unknown} */ defaultValue) => ({ defaultValue }),
    netlifyRouterContext,
    createCookie,
    createSession,
    createSessionStorage,
    createCookieSessionStorage: () => createSessionStorage(),
    createMemorySessionStorage: () => createSessionStorage(),
    createRequestHandler: () => handler,
    createPagesFunctionHandler: () => handler,
    installGlobals() {},
  };
}

module.exports = { RouteData, RouterContextProvider, exportsOf, netlifyRouterContext };
