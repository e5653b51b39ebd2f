'use strict';
// Generators that are run as async functions, as by `co` and Bluebird.

const { isProxy } = require('node:util').types;
const { promiseOf } = require('../service');
const { mapFields } = require('./collections');

/** @typedef {import('../types').Fn} Fn */

/**
 * What a `yield` waits for: a promise, a generator, a function that takes a callback, or a list or table of those.
 * @param {any} value
 * @returns {unknown}
 */
function awaitable(value) {
  if (Object(value) !== value || isProxy(value) || typeof value.then === 'function') return value;
  if (value.next && value.throw) return finish(value);
  if (value[Symbol.toStringTag] === 'GeneratorFunction') return finish(value());
  if (typeof value === 'function') return promiseOf(value);
  if (Array.isArray(value)) return Promise.all(value.map(awaitable));
  return value.constructor === Object ? mapFields(value, awaitable) : value;
}

/** @param {Generator} generator */
async function finish(generator) {
  let step = generator.next();
  while (!step.done) {
    step = await Promise.resolve(awaitable(step.value)).then(
      (result) => generator.next(result),
      (error) => generator.throw(error),
    );
  }
  return step.value;
}

/** @type {(start: Fn) => Fn} */
const coroutine = (start) =>
  /** @this {unknown} */
  function (...args) {
    return finish(start.apply(this, args));
  };

function createCo() {
  /**
   * @this {unknown}
   * @param {any} generator or a function that makes one
   * @param {unknown[]} args
   */
  function co(generator, ...args) {
    return typeof generator === 'function' ? coroutine(generator).apply(this, args) : finish(generator);
  }
  return Object.assign(co, { co, default: co, wrap: coroutine });
}

module.exports = { coroutine, createCo };
