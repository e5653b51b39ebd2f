'use strict';
// The application around a handler: what discovery found out about it, its hooks, and its platform's context.

const run = require('../kernel/run');
const { platformOf } = require('../platforms');
const { owningHost, waitUntil } = require('../platforms/answer');
const { exported } = require('../platforms/exports');
const { override } = require('../platforms/members');

/** @typedef {import('../kernel/messages').FrameworkEntry} FrameworkEntry */
/** @typedef {import('../kernel/messages').FunctionRole} FunctionRole */

const LATEST = { major: Infinity, minor: Infinity };
/** For a handler that the user named and no framework found. */
const UNDISCOVERED = { version: LATEST, deployment: { adapter: LATEST }, functions: [], settings: null };

const state = run.perRun(() => ({
  /** @type {import('./types').LoadEntry | undefined} */
  loadEntry: undefined,
  /** @type {Map<string, import('../platforms/types').Loaded>} */
  modules: new Map(),
}));

const entry = () => /** @type {FrameworkEntry} */ (run.settings.target.framework ?? UNDISCOVERED);

/**
 * Whether the application may be on `platform`, as it may be on any when nothing names one.
 * @param {import('../kernel/messages').Platform} platform
 */
function mayBeOn(platform) {
  const { deployment } = entry();
  return run.settings.runtime === platform || (deployment.isAssumed && deployment.platform === run.settings.runtime);
}

function prepare() {
  const { target, runtime, keepAlives } = run.settings;
  override(globalThis, entry().settings?.defined ?? {});
  // Where the platform is not certain, the keep-alive APIs of the others work too.
  if (runtime !== 'vercel' && keepAlives.includes('vercel-functions')) platformOf('vercel').prepare?.(target);
  if (runtime !== 'netlify' && keepAlives.includes('netlify-global')) platformOf('netlify').prepare?.(target);
}

/** @param {import('./types').LoadEntry} loadEntry */
async function loadHooks(loadEntry) {
  const { modules } = Object.assign(state(), { loadEntry });
  for (const { role, file } of entry().functions) {
    if (role !== 'handler' && role !== 'owner' && !modules.has(file)) modules.set(file, await loadEntry(file));
  }
}

/**
 * The user's functions that have a role, outermost first.
 * @param {FunctionRole} role
 * @param {string} [wanted] only those exported under this name
 * @returns {any[]}
 */
function hooks(role, wanted) {
  const listed = entry().functions.filter((each) => each.role === role && each.name === (wanted ?? each.name));
  return listed.flatMap(({ file, name }) => exported(state().modules.get(file) ?? { exports: {} }, name) ?? []);
}

/** @param {string} file one that the framework loads by itself, such as a task's */
const load = (file) => /** @type {import('./types').LoadEntry} */ (state().loadEntry)(file);

/** @returns {Record<string, any>} what Cloudflare's adapters pass on */
function workerContext() {
  const { createContext, requestProperties } = require('../platforms/cloudflare/events');
  const { environment } = require('../platforms/cloudflare/environment');
  const caches = Reflect.get(globalThis, 'caches');
  return { env: environment(), ctx: createContext(owningHost()), cf: requestProperties(), caches };
}

/** @returns {Record<string, any>} the context that the platform gives its function */
function platformContext() {
  if (run.settings.runtime === 'cloudflare') return workerContext().ctx;
  if (run.settings.runtime === 'netlify') return Reflect.get(globalThis, 'Netlify').context;
  return { waitUntil: (/** @type {unknown} */ work) => waitUntil(owningHost(), work) };
}

/**
 * What a framework keeps for the request that is running, as it would in an `AsyncLocalStorage`.
 * @template T
 */
class RequestScope {
  /** @type {WeakMap<object, T>} */
  #values = new WeakMap();

  /** @param {T} value */
  enter(value) {
    this.#values.set(/** @type {object} */ (owningHost()), value);
    return value;
  }

  find() {
    return this.#values.get(owningHost() ?? this);
  }

  get() {
    const value = this.find();
    if (value === undefined) throw new Error('there is no request while modules load');
    return value;
  }
}

module.exports = { RequestScope, entry, hooks, load, loadHooks, mayBeOn, platformContext, prepare, workerContext };
