'use strict';
// A guessed function in a router's chain: it lets the request through, or answers it if it is the last link.

const { currentHost } = require('../../kernel/host');
const { isPlainObject } = require('./inputs');
const { isFunction, mockOf } = require('./mock-value');

/** The hooks of a Middy middleware, where any result would end the invocation early. */
const HOOK = /^(?:before|after|onError)$/;

/** @type {WeakMap<object, () => unknown>} */
const continuations = new WeakMap();

/**
 * Marks the function by which a framework's middleware passes a request on. The user's middleware may hand it to a
 * package's, which then lets the request through.
 * @template {Function} F
 * @param {F} next
 * @param {unknown[]} args what to call it with
 */
function continuation(next, ...args) {
  continuations.set(next, () => next(...args));
  return next;
}

/**
 * @param {import('../types').Call} call
 * @returns {import('../types').Decided} the result, if the call is given a continuation, alone or in an object
 */
function passRequestOn({ args }) {
  const given = args.flatMap((arg) => (isPlainObject(arg) ? [arg.resolve, arg.next] : [arg]));
  const next = given.map((value) => continuations.get(value)).find(Boolean);
  return next && [next()];
}

/** @param {any} value */
const isResponse = (value) => !mockOf(value) && isFunction(value?.setHeader) && isFunction(value.end);

/**
 * @param {import('../types').Call} call
 * @param {boolean} byUser
 * @returns {import('../types').Decided} the result, if this is such a call
 */
function actAsMiddleware({ mock, args }, byUser) {
  const [, response] = args;
  const next = args.at(-1);
  if (!byUser && HOOK.test(mock.name)) return [isFunction(next) ? next() : undefined];
  const isChained = isResponse(response)
    ? !byUser || next?.name === 'next'
    : !byUser && args.length === 2 && next?.length === 0;
  if (isChained && args.length > 1 && isFunction(next)) return [next()];
  // Whether it would answer is unknown, so it does only when nothing else can.
  if (isResponse(response)) currentHost()?.whenDrained(() => response.writableEnded || response.end());
  return undefined;
}

module.exports = { actAsMiddleware, continuation, isResponse, passRequestOn };
