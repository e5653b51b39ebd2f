'use strict';
// Calls whose whole behaviour a package's row describes: those that run a function, and those with a known result.

const { isPromise } = require('node:util').types;
const { failureOf } = require('../service');
const { make, succeeds } = require('../successes');
const { enqueue, wrapInFlush } = require('./buffer');
const { isFunction } = require('./mock-value');

/** @typedef {import('../types').Call} Call */

/**
 * The error of a check that fails, with the fields that validators' errors have.
 * @param {Call} call
 */
function refusalOf({ label }) {
  const details = [{ message: 'invalid' }];
  return failureOf(label, { errors: [], issues: [], details, flatten: () => ({}), format: () => ({}) });
}

/**
 * @param {Call} call
 * @param {unknown} shape
 */
function giveResult(call, shape) {
  const { library, path } = call.mock;
  const error = library.profile.is('checks', path) && !succeeds(call) ? refusalOf(call) : null;
  const callback = call.args.length > 1 && !library.profile.is('opaque', path) ? call.args.at(-1) : undefined;
  if (isFunction(callback)) return void callback(error, error ? undefined : make(shape, call));
  if (error) throw error;
  return make(shape, call);
}

/**
 * Runs a function inside a span, a scope or a monitor. A buffered call queues its record when the function is done.
 * @param {Call} call
 * @param {import('../types').Fn} job
 */
function runInside(call, job) {
  const { mock } = call;
  const result = job(mock.argument().value, mock.argument().value);
  if (mock.library.profile.kindOf(mock.path) !== 'buffered') return result;
  if (isPromise(result)) return result.finally(() => enqueue(call));
  enqueue(call);
  return result;
}

/**
 * @param {Call} call
 * @returns {import('../types').Decided} the result, if the row or its script decides it
 */
function callDescribed(call) {
  const { library, name, path } = call.mock;
  const { profile } = library;
  const { methods = {} } = profile.script;
  if (Object.hasOwn(methods, name)) return [methods[name](call)];
  const wrapper = profile.is('flushesAfter', path) ? wrapInFlush(call) : undefined;
  if (wrapper) return [wrapper];
  const job = profile.is('runs', path) ? call.args.findLast(isFunction) : undefined;
  if (job) return [runInside(call, job)];
  const shape = profile.success('returns', path);
  return shape === undefined ? undefined : [giveResult(call, shape)];
}

module.exports = { callDescribed, refusalOf };
