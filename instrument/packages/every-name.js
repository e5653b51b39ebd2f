'use strict';
// Objects and modules that have whatever member the code asks for.

/**
 * `known`, with each other name made by `make` on first use.
 * @template {object} T
 * @param {T} known
 * @param {(name: string) => unknown} make
 * @returns {T}
 */
function withEveryName(known, make) {
  const made = new Map();
  return new Proxy(known, {
    get(target, key, receiver) {
      if (typeof key === 'symbol' || key in target) return Reflect.get(target, key, receiver);
      if (key === 'then' || key === 'toJSON') return undefined;
      if (!made.has(key)) made.set(key, make(key));
      return made.get(key);
    },
  });
}

/**
 * The exports of a package with every name. The names come through the prototype, and `__esModule` is set, because
 * the imports that compilers write copy only the names that are listed.
 * @template {object} T
 * @param {T} known
 * @param {(name: string) => unknown} make
 * @returns {T}
 */
function openModule(known, make) {
  const member = (/** @type {string} */ name) => (name === 'default' ? known : name === '__esModule' || make(name));
  return Object.setPrototypeOf(known, withEveryName(Object.create(Object.getPrototypeOf(known)), member));
}

module.exports = { openModule, withEveryName };
