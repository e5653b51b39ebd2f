'use strict';
// A call to a service as an operation that gives a reply or an error.

const operations = require('../kernel/operations');
const run = require('../kernel/run');
const values = require('../values');

/** @typedef {import('../kernel/operations').Description & { errorFields?: object }} ServiceRequest */
/** @typedef {(error: any, reply?: any) => void} Callback */

/**
 * The error of an injected failure.
 * @param {string} label
 * @param {object} [fields]
 */
const failureOf = (label, fields) =>
  run.intended(values.failure(label, Object.assign(new Error(`${label} failed`), fields)));

/**
 * @param {ServiceRequest} request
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

module.exports = { callService, callbackOrPromise, failureOf, promiseOf };
