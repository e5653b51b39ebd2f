'use strict';
// Promises and streams that are passed to a guessed package. It is taken to wait for them, as
// `timeout(promise)` and `upload(stream)` do, so that their work is not reported on a guess.

const { isPromise, isProxy } = require('node:util').types;
const { Pending, partOf } = require('./part');

const MAX_DEPTH = 3;
const MAX_VISITS = 500;

/**
 * Calls `visit` for each value in `args`, and in the plain objects and arrays there.
 * @param {unknown[]} args
 * @param {(value: any, key: string, holder: any) => void} visit
 */
function walk(args, visit) {
  let visits = 0;
  /** @type {(holder: any, depth: number) => void} */
  const enter = (holder, depth) => {
    for (const key of Object.keys(holder)) {
      if (++visits > MAX_VISITS) return;
      const value = Object.getOwnPropertyDescriptor(holder, key)?.value;
      if (Object(value) !== value) continue;
      visit(value, key, holder);
      const isPlain = !isProxy(value) && (Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype);
      if (isPlain && depth < MAX_DEPTH) enter(value, depth + 1);
    }
  };
  enter(args, 0);
}

/**
 * @param {Set<Pending>} set
 * @returns {() => void} ends the new member
 */
function addTo(set) {
  const pending = new Pending();
  set.add(pending);
  return () => (set.delete(pending), pending.end());
}

/** @param {any} value */
const isReadable = (value) => !isProxy(value) && typeof value.pipe === 'function' && value.readable === true;

/**
 * @param {unknown[]} args
 * @param {Set<Pending>} inputs gains what is still under way in `args`
 * @param {{ promises: boolean }} [wanted]
 */
function takeInputs(args, inputs, { promises } = { promises: false }) {
  walk(args, (value) => {
    partOf(value)?.markUsed();
    const other = partOf(value)?.library.inputs;
    if (other) other.forEach((pending) => inputs.add(pending));
    else if (promises && isPromise(value)) {
      const end = addTo(inputs);
      value.then(end, end);
    } else if (isReadable(value)) {
      const end = addTo(inputs);
      value.on('end', end).on('close', end).on('error', end).resume();
    }
  });
}

module.exports = { addTo, takeInputs, walk };
