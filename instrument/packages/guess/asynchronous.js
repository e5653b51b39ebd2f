'use strict';
// Gives the outcome of a guessed call in the form that the code asks for: a callback, a promise or an iterator.

const sites = require('../../kernel/sites');
const { promiseOf } = require('../service');
const { asynchronousKind, knownKind } = require('./kinds');
const { argumentsFor, runJob } = require('./callbacks');
const { isAsync, isErrorFirst } = require('./functions');
const { inputsOf } = require('./inputs');
const { Pending, isFunction } = require('./mock-value');
const { replyTo } = require('./reply');
const { BEGIN, chargedTo, operate } = require('./work');

/** @typedef {import('../types').Call} Call */
/** @typedef {import('./mock-value').MockValue} MockValue */

const { AWAITED, RETURNED } = sites.FLAGS;
const TRANSACTS = /(?<!begin|start)transaction(?:\(\)\.(?:\w+\(\)\.)*execute)?$|\b(?:tx|task|begin)$/i;
const COMBINATORS = /^(?:all|allSettled|race|any|then|catch|finally)$/;

/**
 * @param {Call} call
 * @param {string} kind a key of `BEGIN`
 */
const promiseFor = (call, kind) => promiseOf((callback) => BEGIN[kind](call, callback));

/**
 * The function that a request runs and waits for, as a transaction does. A callback would be told of an error first.
 * @param {Call} call
 * @param {any} last its last argument
 * @returns {import('../types').Fn | undefined}
 */
function jobInside({ mock, args, flags }, last) {
  if (TRANSACTS.test(mock.path)) return args.find(isFunction);
  return isFunction(last) && flags & (AWAITED | RETURNED) && isAsync(last) && !isErrorFirst(last) ? last : undefined;
}

/**
 * @param {Call} call
 * @param {string} kind a key of `BEGIN`
 */
function startAsynchronous(call, kind) {
  const { mock, args } = call;
  mock.markUsed();
  const { profile } = mock.library;
  const { callbackArguments } = profile.script;
  const last = profile.is('opaque', mock.path) ? undefined : args.at(-1);
  const job = jobInside(call, last);
  if (job) return transact(call, job);
  if (!isFunction(last)) return iterable(promiseFor(call, kind), call);
  /** @type {import('../service').Callback} */
  const callBack = (error, reply) => {
    if (callbackArguments) last(...callbackArguments(error, reply, call));
    else if (error) last(error);
    // A third parameter is a response's body, a query's fields or a function that releases a connection.
    else last(...argumentsFor(last, mock, [null, reply]));
  };
  if (call.flags & AWAITED && !profile.facts.callbackOnly) {
    return promiseOf((resolve) =>
      BEGIN[kind](call, (error, reply) => {
        resolve(error, reply);
        callBack(error, reply);
      }),
    );
  }
  BEGIN[kind](call, callBack);
  return mock.result().value;
}

/**
 * Work that gives no promise, so that only a callback waits for it.
 * @param {Call} call
 */
function startDetached(call) {
  const last = call.args.at(-1);
  BEGIN.request(call, isFunction(last) ? last : () => {});
  return call.mock.result().value;
}

/**
 * @param {Call} call
 * @param {import('../types').Fn} job
 */
async function transact(call, job) {
  const result = await job(call.mock.argument().value);
  await promiseOf((callback) => operate(call, callback, { waitsForAll: true }));
  return result;
}

/**
 * Lists and streamed replies are read with `for await`.
 * @param {Promise<unknown>} promise
 * @param {Call} call
 */
function iterable(promise, call) {
  async function* items() {
    await promise;
    yield* itemsOf(call.mock.result(), call.label);
  }
  return Object.defineProperty(promise, Symbol.asyncIterator, { value: items });
}

/**
 * @param {MockValue} mock
 * @param {string} label
 */
const itemsOf = (mock, label) =>
  [0, 1].map((index) => replyTo({ mock: mock.member(String(index)), args: [], flags: 0, label }));

/**
 * Whether awaiting a call's result shows that the call was asynchronous. It does not if an `async` function
 * merely returns the result. This is asked when `then` is read.
 * @param {MockValue} result
 */
const awaitIsEvidence = (result) => !result.onlyReturned || COMBINATORS.test(sites.currentCall()?.callee ?? '');

/**
 * The promise that a call's result turns out to be.
 * @param {MockValue} result
 * @param {boolean} [isEvidence]
 * @returns {Promise<unknown>}
 */
function settle(result, isEvidence = true) {
  const { builder, wrapped } = result;
  const call = /** @type {Call} */ (result.call);
  const { library } = result;
  result.markUsed();
  if (builder) return promiseOf((callback) => chargedTo(builder.frame, () => BEGIN.request(builder.call, callback)));
  if (wrapped && call.args.includes(wrapped) && !library.profile.facts.local) {
    return (async () => (await runJob(call, wrapped)) ?? replyTo(call))();
  }
  if (isEvidence && knownKind(call) !== 'sync') return promiseFor(call, asynchronousKind(call));
  return new Promise((resolve) =>
    Pending.after(inputsOf(call), () => resolve(Object.assign(call.mock.result(), { wrapped }).value)),
  );
}

module.exports = { awaitIsEvidence, itemsOf, settle, startAsynchronous, startDetached };
