'use strict';
// Ways to give members to the objects that stand in for a platform's own.

/**
 * Sets fields, over any getter that a router has put on the prototype.
 * @param {object} target
 * @param {Record<string, unknown>} fields
 */
const define = (target, fields) => Object.defineProperties(target, Object.getOwnPropertyDescriptors(fields));

/**
 * Like `define`, for members that stand for those of a prototype and so are not listed among the fields.
 * @param {object} target
 * @param {Record<string, unknown>} members
 */
function override(target, members) {
  for (const [name, value] of Object.entries(members)) {
    Object.defineProperty(target, name, { value, writable: true, configurable: true });
  }
}

/**
 * The same methods, each made to return the object that it is called on.
 * @param {Record<string, import('./types').AnyFunction>} methods
 * @returns {Record<string, import('./types').AnyFunction>}
 */
function chaining(methods) {
  /** @param {import('./types').AnyFunction} method */
  const chained = (method) =>
    /** @this {unknown} */
    function (/** @type {unknown[]} */ ...args) {
      method.apply(this, args);
      return this;
    };
  return Object.fromEntries(Object.entries(methods).map(([name, method]) => [name, chained(method)]));
}

/**
 * Methods that only configure their object, which changes nothing here.
 * @param {string[]} names
 */
const settingsOnly = (...names) => chaining(Object.fromEntries(names.map((name) => [name, () => {}])));

/** @param {unknown[]} args */
const log = (...args) => console.log(...args);

/**
 * The methods of a logger.
 * @param {string[]} levels
 */
const loggers = (...levels) => Object.fromEntries(levels.map((level) => [level, log]));

module.exports = { chaining, define, loggers, override, settingsOnly };
