'use strict';
// What the stand-ins in this folder share.

const { isPromise } = require('node:util').types;
const values = require('../../values');
const { guess } = require('../../packages/guess');
const { routesOf, serve } = require('../../packages/guess/callbacks');
const { continuation } = require('../../packages/guess/middleware');
const { mockOf } = require('../../packages/guess/mock-value');
const { withEveryName } = require('../../packages/every-name');
const { parameterNames } = require('../exports');

/** @typedef {import('../types').AnyFunction} AnyFunction */

/** What middleware commonly leaves on a request for the routes after it. */
const ADDED_BY_MIDDLEWARE = ['user', 'auth', 'session', 'file', 'signedCookies'];

/**
 * A module with these exports, whose others are guessed.
 * @param {string} specifier
 * @param {Record<string, unknown>} known
 */
const withGuesses = (specifier, known) =>
  withEveryName(known, (name) => (name === 'default' || name === '__esModule' ? undefined : guess(specifier)[name]));

/**
 * A module whose exports are a function, however it is imported.
 * @param {Function} main
 * @param {Record<string, unknown>} [others]
 * @returns {any}
 */
function callable(main, others = {}) {
  // A copy, so that what the user's code sets on it is gone in the next run.
  const exports = main.bind(undefined);
  return Object.assign(exports, others, { default: exports, prototype: main.prototype });
}

/**
 * Puts exports in the place of an installed module's, which may be read-only.
 * @param {{ exports: any }} loaded
 * @param {Record<string, unknown>} replacements
 */
function replaceExports(loaded, replacements) {
  const descriptors = Object.getOwnPropertyDescriptors(loaded.exports);
  loaded.exports = Object.defineProperties({}, { ...descriptors, ...Object.getOwnPropertyDescriptors(replacements) });
}

/**
 * The function to call for a route's handler or middleware. One from a package that is not installed is guessed:
 * it runs the user's handler if it wraps one, and otherwise lets the request through.
 * @param {any} handler
 * @param {(request: any) => object} holderOf where in the first argument middleware leaves things
 * @returns {AnyFunction} takes the router's own arguments, of which `next`, if there is one, comes last
 */
function runnable(handler, holderOf = (request) => request) {
  const mock = mockOf(handler);
  if (!mock && typeof handler === 'function') return handler;
  if (mock?.wrapped && /^(?:req|c$|ctx|context)/.test(parameterNames(mock.wrapped)[0])) return runnable(mock.wrapped);
  return async (...args) => {
    const next = typeof args.at(-1) === 'function' ? args.pop() : () => {};
    const holder = holderOf(args[0]);
    for (const name of ADDED_BY_MIDDLEWARE) {
      if (!(name in holder)) Reflect.set(holder, name, values.open(`request.${name}`, {}));
    }
    // Leaves the user's `await next()`, which would be taken as evidence that the middleware does outside work.
    await undefined;
    // The package may have been given functions of the user's to run, as a GraphQL server is.
    const served = mock ? handler(...args) : undefined;
    if (isPromise(served)) await served;
    return args[1]?.writableEnded === true ? undefined : next();
  };
}

/**
 * A guessed package's response may be a stream that runs the user's callbacks, such as `onFinish` of an AI SDK.
 * @param {unknown} response
 */
async function streamGuessed(response) {
  const mock = mockOf(response);
  const callbacks = mock ? routesOf(mock, true) : [];
  if (mock && callbacks.length > 0) await serve(mock, callbacks, []);
  return { status: 200, headers: {}, body: '' };
}

/** @param {unknown} value */
const isGuessed = (value) => mockOf(value) !== undefined;

/** @param {unknown} value whether it is a guessed call's result that would be a real promise, unlike a lazy query */
const standsForPromise = (value) => mockOf(value)?.call !== undefined && !mockOf(value)?.builder;

module.exports = {
  callable,
  continuation,
  guess,
  isGuessed,
  replaceExports,
  runnable,
  standsForPromise,
  streamGuessed,
  withGuesses,
};
