'use strict';
// Promises and streams that are passed to a guessed package. It is taken to wait for them, as
// `timeout(promise)` and `upload(stream)` do, so that their work is not reported on a guess.

const { isPromise, isProxy } = require('node:util').types;
const { currentHost } = require('../../kernel/host');
const { Pending, mockOf } = require('./mock-value');

const MAX_DEPTH = 3;
const MAX_VISITS = 500;
const LOGS = /^(?:log|debug|verbose|info|warn|error|fatal)$/;

/** @param {any} value it is asked nothing that the code under test could observe */
const isPlainObject = (value) =>
  Object(value) === value && !isProxy(value) && Object.getPrototypeOf(value) === Object.prototype;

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
      const isPlain = isPlainObject(value) || (!isProxy(value) && Array.isArray(value));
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
  return () => {
    set.delete(pending);
    pending.end();
  };
}

/** @param {any} value */
const isReadable = (value) => !isProxy(value) && typeof value.pipe === 'function' && value.readable === true;

/**
 * Reads the streams in `args`, which a package may consume at any later call.
 * @param {unknown[]} args
 * @param {Set<Pending>} inputs gains those that have not ended
 */
function takeStreams(args, inputs) {
  walk(args, (value) => {
    const mock = mockOf(value);
    mock?.markUsed();
    mock?.library.inputs.forEach((pending) => inputs.add(pending));
    if (!isReadable(value)) return;
    const end = addTo(inputs);
    value.on('end', end).on('close', end).on('error', end).resume();
  });
}

/**
 * The promises that a call is given, or an earlier call of its chain was. Only that chain, and a flush, wait for
 * them, as a promise may itself depend on another call of the same package.
 * @param {import('./mock-value').MockValue} mock
 * @param {unknown[]} args
 */
function takePromises({ library, name, parent, path }, args) {
  const promises = new Set(parent?.call?.promises);
  // A service, a schema and a logger take a promise for data.
  if (library.profile.makesRequests || library.profile.is('opaque', path) || LOGS.test(name)) return promises;
  walk(args, (value) => {
    if (!isPromise(value)) return;
    const ends = [addTo(promises), addTo(library.outbox.working)];
    const end = () => ends.forEach((each) => each());
    value.then(end, end);
  });
  return promises;
}

/**
 * A framework's `waitUntil` leads to its platform's.
 * @param {Promise<unknown>} work
 */
function keepAliveFor(work) {
  const release = currentHost()?.keepAlive();
  work.then(release, release);
  return work;
}

/** @param {import('../types').Call} call */
const inputsOf = ({ mock, promises = new Set() }) => [...mock.library.inputs, ...promises];

module.exports = { addTo, inputsOf, isPlainObject, keepAliveFor, takePromises, takeStreams, walk };
