'use strict';
// Nitro's own utilities: the app and its hooks, the runtime configuration, storage, tasks and `$fetch`.

const run = require('../../kernel/run');
const { ORIGIN } = require('../../platforms/http/request');
const { keepAlive } = require('../../platforms/keep-alive');
const services = require('../../platforms/services');
const { variable } = require('../../platforms/variables');
const { withEveryName } = require('../../packages/every-name');
const values = require('../../values');
const { RequestScope, entry, load } = require('../application');

/** @typedef {import('../../platforms/types').AnyFunction} AnyFunction */

/** @type {RequestScope<InstanceType<typeof import('./event').H3Event>>} */
const scope = new RequestScope();
const same = (/** @type {unknown} */ value) => value;

const app = run.perRun(() => {
  /** @type {Map<string, AnyFunction[]>} */
  const listeners = new Map();
  /** @type {(name: string, listener: AnyFunction) => () => void} */
  const hook = (name, listener) => {
    listeners.set(name, [...(listeners.get(name) ?? []), listener]);
    return () => {};
  };
  /** @type {(name: string, ...args: unknown[]) => Promise<void>} */
  const callHook = async (name, ...args) => {
    for (const listener of listeners.get(name) ?? []) await listener(...args);
  };
  const has = (/** @type {string} */ name) => listeners.has(name);
  const hooks = { hook, hookOnce: hook, callHook, callHookParallel: callHook, has };
  return { hooks, captureError, h3App: { stack: [], options: {}, use() {} }, router: { use() {} } };
});

/**
 * The `error` hook is not awaited, but only given to `event.waitUntil`.
 * @param {unknown} error
 * @param {object} [context]
 */
function captureError(error, context = {}) {
  const { hooks } = app();
  if (hooks.has('error')) keepAlive('nitro-event')(hooks.callHook('error', error, context).catch(run.sawError));
}

/**
 * A setting that the configuration leaves empty comes from a variable such as `NUXT_MAIL_KEY`.
 * @param {Record<string, any>} written
 * @param {string} prefix
 * @returns {Record<string, any>}
 */
function runtimeConfig(written, prefix) {
  const variableOf = (/** @type {string} */ name) =>
    `${prefix}_${name.replace(/(?<=[a-z\d])[A-Z]/g, '_$&').toUpperCase()}`;
  const fields = Object.entries(written).map(([name, value]) => {
    const isTable = typeof value === 'object' && value !== null && !Array.isArray(value);
    if (isTable) return [name, runtimeConfig(value, variableOf(name))];
    return value === '' || value === null ? [] : [name, value];
  });
  const others = values.open('runtimeConfig', /** @type {Record<string, unknown>} */ ({}));
  const read = (/** @type {string} */ name) => (name in written ? variable(variableOf(name)) : others[name]);
  return withEveryName(Object.fromEntries(fields.filter((field) => field.length > 0)), read);
}

const configuration = run.perRun(() =>
  runtimeConfig({ public: {}, app: { baseURL: '/' }, ...entry().settings.runtimeConfig }, 'NUXT'),
);

/** The mount points whose driver leaves the process. Any other key is kept in memory. */
const mounts = run.perRun(() => {
  const declared = Object.entries(entry().settings.storage ?? {});
  return declared.filter(([, options]) => !/memory|lru/i.test(options?.driver)).map(([base]) => base);
});

function useStorage(base = '') {
  /** @type {(method: string, produce: (label: string) => unknown) => [string, AnyFunction]} */
  const operation = (method, produce) => [
    method,
    (key = '') => {
      const [label, full] = [`storage.${method}`, `${base}:${key}`.replace(/^[:/]+/, '')];
      const result = produce(label);
      const isRemote = mounts().some((mount) => full.startsWith(mount.replace(/^\//, '')));
      return isRemote ? services.call(label, () => result) : Promise.resolve(result);
    },
  ];
  const methods = [
    ...'get getItem getItemRaw getMeta'.split(' ').map((name) => operation(name, values.value)),
    ...'keys getKeys getItems'.split(' ').map((name) => operation(name, values.list)),
    ...'has hasItem'.split(' ').map((name) => operation(name, (label) => run.choose(label, ['true', 'false']) === 0)),
    ...'set setItem setItemRaw setItems del remove removeItem clear'
      .split(' ')
      .map((name) => operation(name, () => {})),
  ];
  return { ...Object.fromEntries(methods), mount: (/** @type {string} */ point) => void mounts().push(point) };
}

/** @type {(name: string, options?: object) => Promise<unknown>} */
async function runTask(name, options) {
  const file = entry().settings.tasks[name];
  if (!file) return services.callForValue(`the task ${name}`);
  return (await load(file)).exports.default.run({ name, payload: {}, context: {}, ...options });
}

/**
 * `$fetch`, which parses the reply, throws on an error status, and answers a local path in the process.
 * @param {Record<string, any>} [defaults]
 */
function createFetch(defaults = {}) {
  /** @type {(url: string, init?: RequestInit) => Promise<Response>} */
  const native = (url, init) => {
    const label = `${init?.method ?? 'GET'} ${url}`;
    return String(url).startsWith('/') ? services.call(label, () => services.jsonResponse(label)) : fetch(url, init);
  };
  /** @type {(...args: any[]) => Promise<any>} */
  const raw = async (path, given) => {
    const {
      baseURL = '',
      method = 'GET',
      headers,
      body,
      responseType,
      ignoreResponseError,
    } = { ...defaults, ...given };
    const url = URL.canParse(path) ? String(path) : `${baseURL.replace(/\/$/, '')}/${String(path).replace(/^\//, '')}`;
    const isJson = Array.isArray(body) || (Object(body) === body && Object.getPrototypeOf(body) === Object.prototype);
    const init = { method: method.toUpperCase(), headers, body: isJson ? JSON.stringify(body) : body };
    const response = await native(url.replace(ORIGIN, ''), init);
    const _data = await (responseType === 'text' ? response.text() : response.json()).catch(() => undefined);
    if (response.ok || ignoreResponseError) return Object.assign(response, { _data });
    const { status } = response;
    throw Object.assign(new Error(`${status} from ${url}`), {
      name: 'FetchError',
      status,
      statusCode: status,
      response,
    });
  };
  const $fetch = async (/** @type {unknown[]} */ ...args) => (await raw(...args))._data;
  return Object.assign($fetch, {
    raw,
    native,
    create: (/** @type {object} */ more) => createFetch({ ...defaults, ...more }),
  });
}

const createExports = () => ({
  defineNitroPlugin: same,
  definePlugin: same,
  nitroPlugin: same,
  defineTask: same,
  defineCachedFunction: same,
  cachedFunction: same,
  defineRouteMeta() {},
  useNitroApp: app,
  useEvent: () => scope.get(),
  useRuntimeConfig: configuration,
  useAppConfig: () => values.open('appConfig', {}),
  useStorage,
  runTask,
  $fetch: Reflect.get(globalThis, '$fetch'),
});

module.exports = { app, captureError, createExports, createFetch, scope };
