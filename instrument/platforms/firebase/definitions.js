'use strict';
// What the user's code has told the `firebase-functions` SDK.

const run = require('../../kernel/run');

/**
 * @typedef {object} Definition
 * @property {1 | 2} version
 * @property {string} provider such as `firestore`
 * @property {string} method such as `onCreate` or `onDocumentCreated`
 * @property {string} resource the path that is watched, such as `users/{id}`
 * @property {import('../types').AnyFunction} call
 * @property {boolean} [isBeta] before release 1.0, the one argument was an event with the data in it
 */

/** @type {WeakMap<Function, Definition>} */
const definitions = new WeakMap();

/**
 * The function that the SDK returns for the user to export.
 * @param {Definition} definition
 */
function define(definition) {
  const endpoint = (/** @type {unknown[]} */ ...args) => definition.call(...args);
  definitions.set(endpoint, definition);
  return Object.assign(endpoint, { run: definition.call, __endpoint: {} });
}

module.exports = {
  define,
  /** @param {Function} endpoint */
  definitionOf: (endpoint) => definitions.get(endpoint),
  /** The callbacks of `onInit` that have yet to run. */
  initializers: run.perRun(() => /** @type {Function[]} */ ([])),
};
