'use strict';
// A call to a service as an operation that gives a reply or an error.

const operations = require('../kernel/operations');
const run = require('../kernel/run');
const values = require('../values');

/** @typedef {import('../kernel/operations').Description & { errorFields?: object }} Request */
/** @typedef {(error: any, reply?: any) => void} Callback */

/**
 * The error of an injected failure.
 * @param {string} label
 * @param {object} [fields]
 */
const failureOf = (label, fields) =>
  run.intended(values.failure(label, Object.assign(new Error(`${label} failed`), fields)));

/**
 * @param {Request} request
 * @param {() => unknown} produce makes the reply, unless the user has configured one
 * @param {Callback} callback
 */
function callService(request, produce, callback) {
  return operations.start({ ...request, evidence: request.evidence ?? 'modelled' }, ({ failure, canned }) => {
    if (failure || (canned?.status ?? 200) >= 400) callback(failureOf(request.label, request.errorFields));
    else callback(null, canned?.body == null ? produce() : structuredClone(canned.body));
  });
}

/**
 * @param {(callback: Callback) => unknown} begin
 * @returns {Promise<any>}
 */
const promiseOf = (begin) =>
  new Promise((resolve, reject) => void begin((error, reply) => (error ? reject(error) : resolve(reply))));

/**
 * Calls back if the last of `args` is a function, and gives a promise otherwise.
 * @param {unknown[]} args
 * @param {(callback: Callback) => unknown} begin
 */
function callbackOrPromise(args, begin) {
  const last = args.at(-1);
  return typeof last === 'function' ? void begin(/** @type {Callback} */ (last)) : promiseOf(begin);
}

/**
 * `known`, with each other name made by `make` on first use.
 * @template {object} T
 * @param {T} known
 * @param {(name: string) => unknown} make
 * @returns {T}
 */
function withEveryName(known, make) {
  const made = new Map();
  return new Proxy(known, {
    get(target, key, receiver) {
      if (typeof key === 'symbol' || key in target) return Reflect.get(target, key, receiver);
      if (key === 'then' || key === 'toJSON') return undefined;
      if (!made.has(key)) made.set(key, make(key));
      return made.get(key);
    },
  });
}

/**
 * The exports of a package with every name. The names come through the prototype, and `__esModule` is set, because
 * the imports that compilers write copy only the names that are listed.
 * @template {object} T
 * @param {T} known
 * @param {(name: string) => unknown} make
 * @returns {T}
 */
function openModule(known, make) {
  const member = (/** @type {string} */ name) => (name === 'default' ? known : name === '__esModule' || make(name));
  return Object.setPrototypeOf(known, withEveryName(Object.create(Object.getPrototypeOf(known)), member));
}

module.exports = { callService, callbackOrPromise, failureOf, openModule, promiseOf, withEveryName };
