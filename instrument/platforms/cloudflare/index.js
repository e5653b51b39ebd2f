'use strict';
// Cloudflare Workers and Pages Functions. Work that is not handed to `waitUntil` is cancelled with the response.

const run = require('../../kernel/run');
const { limitKeepAlive, respond } = require('../answer');
const { exported, madeUpArguments, notFound } = require('../exports');
const { requestFor, routeParams } = require('../http/request');
const web = require('../http/web');
const services = require('../services');
const { isMemberSomewhere } = require('../../kernel/outline');
const { environment } = require('./environment');
const { createContext, createEvent, withProperties } = require('./events');
const { installGlobals, listeners } = require('./globals');

/** @typedef {import('../types').AnyFunction} AnyFunction */
/** @typedef {import('../types').Platform['invoke']} Invoke */
/** @typedef {{ invoke: Invoke, entry: any }} Handler */

const KINDS = ['fetch', 'scheduled', 'queue', 'email', 'tail'];
/** How long `waitUntil` may go on after the response to a request. */
const KEEP_ALIVE_MS = 30_000;

/**
 * @param {string} kind
 * @param {import('../types').EventSource} source
 * @param {import('../../kernel/messages').Handler} target
 */
const inputOf = (kind, source, target) =>
  kind === 'fetch' ? withProperties(web.createRequest(requestFor(source, target))) : createEvent(kind, source);

/** @param {string[]} kinds those that the Worker handles */
const chooseKind = (kinds) => kinds[run.chooseRoute('Worker route', kinds)];

/** @type {Invoke} a default export with `fetch` and its kin, or a `WorkerEntrypoint` class */
function invokeModule({ worker, kinds }, source, host, target) {
  const kind = chooseKind(kinds);
  const context = createContext(host);
  const instance = typeof worker[kind] === 'function' ? undefined : new worker(context, environment());
  const inputs = KINDS.includes(kind) ? [inputOf(kind, source, target)] : madeUpArguments(instance[kind], source);
  if (kind === 'fetch') limitKeepAlive(host, KEEP_ALIVE_MS);
  web.serve(host, () => (instance ? instance[kind](...inputs) : worker[kind](...inputs, environment(), context)));
}

/**
 * The methods that other Workers call by RPC. One that the class calls itself is taken for a helper.
 * @param {any} worker
 */
function remoteMethods(worker) {
  if (typeof worker !== 'function' || !worker.prototype) return [];
  const members = Object.entries(Object.getOwnPropertyDescriptors(worker.prototype));
  const names = members
    .filter(([, { value }]) => typeof value === 'function' && value !== worker)
    .map(([name]) => name);
  return names.filter((name) => /^[a-z]\w*$/i.test(name) && !isMemberSomewhere(name, 'this'));
}

/** @type {Invoke} `addEventListener`, where the runtime ignores the promise of a listener of any event */
function invokeListeners(kinds, source, host, target) {
  const type = chooseKind(kinds);
  const input = inputOf(type, source, target);
  let responding = false;
  const event = {
    ...(type === 'fetch' ? { request: input } : input),
    ...createContext(host),
    type,
    respondWith(/** @type {unknown} */ response) {
      responding = true;
      host.replying();
      web.serve(host, () => response);
    },
  };
  if (type === 'fetch') limitKeepAlive(host, KEEP_ALIVE_MS);
  for (const listener of listeners()[type]) listener(event);
  if (!responding) respond(host, { result: null });
}

/** @type {Invoke} `onRequest` and its kin, each a function or a chain of middleware */
function invokePage(/** @type {AnyFunction[]} */ chain, source, host, target) {
  const method = /onRequest(\w+)$/.exec(target.export)?.[1].toUpperCase();
  const parts = requestFor(source, target, method);
  const [request, params] = [withProperties(web.createRequest(parts)), routeParams(parts, target)];
  const context = createContext(host);
  // Unlike a Worker's, this `waitUntil` may be taken out of its context.
  const methods = { ...context, waitUntil: context.waitUntil.bind(context) };
  const shared = { ...methods, request, env: environment(), params, data: {}, functionPath: parts.path };
  /** @type {(index: number) => Promise<unknown>} */
  const callFrom = async (index) =>
    index < chain.length ? chain[index]({ ...shared, next: () => callFrom(index + 1) }) : services.callNextHandler();
  limitKeepAlive(host, KEEP_ALIVE_MS);
  web.serve(host, () => callFrom(0));
}

/** @type {import('../types').Platform} */
module.exports = {
  prepare: installGlobals,

  /** @returns {Handler} */
  find(loaded, target) {
    if (/^onRequest/.test(target.export)) {
      const chain = [exported(loaded, target.export)].flat();
      if (chain.some((link) => typeof link !== 'function')) throw notFound(loaded, target.export);
      return { invoke: invokePage, entry: chain };
    }
    const names = target.export.split('.');
    const wanted = KINDS.includes(names[names.length - 1]) ? names.splice(-1) : KINDS;
    const worker = exported(loaded, names.join('.') || 'default');
    const kinds = wanted.filter((kind) => typeof (worker?.[kind] ?? worker?.prototype?.[kind]) === 'function');
    const callable = [...new Set([...kinds, ...(wanted === KINDS ? remoteMethods(worker) : [])])];
    if (callable.length > 0) return { invoke: invokeModule, entry: { worker, kinds: callable } };
    const heard = wanted.filter((kind) => listeners()[kind]);
    if (heard.length > 0) return { invoke: invokeListeners, entry: heard };
    throw new Error(`it has no ${wanted[0]} handler, in its default export or through addEventListener`);
  },

  /** @param {Handler} handler */
  invoke: ({ invoke, entry }, source, host, target) => invoke(entry, source, host, target),
};
