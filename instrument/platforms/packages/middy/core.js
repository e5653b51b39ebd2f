'use strict';
// middy. The response is the handler's promise, after every `before`, `after` and `onError`.

const { streamingReply } = require('../../lambda/streaming');
const { chaining } = require('../../members');
const { releaseOf } = require('../release');
const { callable, isGuessed } = require('../support');

/** @typedef {import('../../types').AnyFunction} AnyFunction */
/** @typedef {{ before: AnyFunction[], after: AnyFunction[], onError: AnyFunction[] }} Hooks */

/**
 * Calls a hook of middy 1, which takes a `next` callback and may give a promise instead.
 * @param {AnyFunction} hook
 * @param {object} request
 * @returns {Promise<void>}
 */
const calledBack = (hook, request) =>
  new Promise((resolve, reject) => {
    const returned = hook(request, (/** @type {unknown} */ error) => (error ? reject(error) : resolve()));
    returned?.then?.(() => resolve(), reject);
  });

/**
 * Runs hooks until one gives an early response.
 * @param {AnyFunction[]} hooks
 * @param {Record<string, any>} request
 */
async function runHooks(hooks, request) {
  for (const hook of hooks) {
    const early = await (hook.length > 1 ? calledBack(hook, request) : hook(request));
    if (early !== undefined) request.earlyResponse = early;
    if (!Object.hasOwn(request, 'earlyResponse')) continue;
    request.response = request.earlyResponse;
    return;
  }
}

/**
 * @param {AnyFunction} handler
 * @param {Record<string, any>} request
 */
const callHandler = (handler, { event, context }) =>
  new Promise((resolve, reject) => {
    /** @type {AnyFunction} the third argument was a callback in middy 1, and now holds a signal */
    const third = (error, result) => (error ? reject(error) : resolve(result));
    const returned = handler(event, context, Object.assign(third, { signal: new AbortController().signal }));
    if (returned !== undefined || handler.length < 3) resolve(returned);
  });

/**
 * @param {AnyFunction} handler
 * @param {Hooks} hooks
 * @param {Record<string, any>} request
 */
async function runRequest(handler, { before, after, onError }, request) {
  try {
    await runHooks(before, request);
    if (Object.hasOwn(request, 'earlyResponse')) return request.response;
    request.response = await callHandler(handler, request);
    await runHooks(after, request);
  } catch (error) {
    Object.assign(request, { response: undefined, error });
    await runHooks(onError, request);
    if (request.response === undefined) throw request.error;
  }
  return request.response;
}

/**
 * Until release 2, middy answered through the callback, so that Lambda waits for the event loop.
 * @param {AnyFunction} answer
 * @returns {AnyFunction}
 */
const callingBack =
  (answer) =>
  (event, context, ...[callback]) => {
    const response = answer(event, context);
    if (!callback) return response;
    response.then((/** @type {unknown} */ result) => callback(null, result), callback);
  };

/**
 * @param {boolean} callsBack
 * @param {any} first the handler, or the options
 * @param {any} [second] the options, after a handler
 */
function middy(callsBack, first, second) {
  let handler = /** @type {AnyFunction} */ (typeof first === 'function' ? first : () => {});
  const options = (typeof first === 'function' ? second : first) ?? {};
  /** @type {Hooks} */
  const hooks = { before: [], after: [], onError: [] };
  /** @type {(event: unknown, context: unknown) => Promise<unknown>} */
  const answer = async (event, context) => {
    const request = { event, context, internal: {} };
    const response = await runRequest(handler, hooks, request);
    await options.requestEnd?.(request);
    return response;
  };
  /** @type {Record<string, AnyFunction>} */
  const add = {
    before: (hook) => hooks.before.push(hook),
    after: (hook) => hooks.after.unshift(hook),
    onError: (hook) => hooks.onError.unshift(hook),
  };
  /** @param {any} given */
  const use = (given) => {
    for (const middleware of (Array.isArray(given) ? given : [given]).filter((each) => !isGuessed(each))) {
      for (const stage of Object.keys(add)) if (middleware[stage]) add[stage](middleware[stage]);
    }
  };
  const streams = options.streamifyResponse || options.executionMode === 'executionModeStreamifyResponse';
  const plain = callsBack ? callingBack(answer) : answer;
  const wrapped = streams ? streamingReply(answer) : plain;
  return Object.assign(wrapped, chaining({ ...add, use, handler: (given) => (handler = given) }));
}

/** @param {string} specifier */
const create = (specifier) => callable(middy.bind(null, specifier === 'middy' || releaseOf(specifier) < 2));

module.exports = { create };
