'use strict';
// A guessed function in a router's chain: it lets the request through, or answers it if it is the last link.

const { currentHost } = require('../../kernel/host');
const { isFunction, mockOf } = require('./mock-value');

/** The hooks of a Middy middleware, where any result would end the invocation early. */
const HOOK = /^(?:before|after|onError)$/;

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

module.exports = { actAsMiddleware, isResponse };
