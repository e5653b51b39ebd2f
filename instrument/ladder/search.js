'use strict';
// Looks through the values that a run has made for one function, and for objects that can serve as its arguments.

const { isProxy, isPromise } = require('node:util').types;
const probes = require('../kernel/probes');
const { isOpen } = require('../values');

/**
 * @typedef {object} Found
 * @property {Function} target
 * @property {number} end the offset at which it ends in its source
 * @property {unknown} owner the object that has it as a property
 * @property {Function} [ownerClass] its class, if it is a method and no instance has been made
 */

const MAX_DEPTH = 5;
const MAX_VALUES = 50_000;
const ENTRY = /\$pg\.enter\((\d+), ?(\d+), ?(\d+)\)/;
const { toString } = Function.prototype;

/** @param {unknown} value */
const isObject = (value) => Object(value) === value;

/**
 * The data properties of an object, read without running any of its code.
 * @param {object} owner
 * @returns {[string, unknown][]}
 */
function membersOf(owner) {
  if (isProxy(owner) || isPromise(owner) || ArrayBuffer.isView(owner)) return [];
  if (owner instanceof Map || owner instanceof Set) return [...owner.values()].map((item) => ['', item]);
  return Object.entries(Object.getOwnPropertyDescriptors(owner)).map(([key, { value }]) => [key, value]);
}

/**
 * @param {number} site that of the function's start
 * @returns {{ found?: Found & { base: number }, named: Map<string, unknown> }}
 *   `named` has each object by the name that it is kept under
 */
function search(site) {
  const { modules, seen } = probes.made();
  const own = modules.find(({ base, count }) => base <= site && site < base + count);
  /** @type {Found | undefined} */
  let found;
  const named = new Map();
  const roots = [...seen, ...modules.flatMap(({ read }) => read())];
  /** @type {Map<any, number>} */
  const depths = new Map([[roots, 0]]);
  for (const [owner, depth] of depths) {
    const inherited = isProxy(owner) ? null : Object.getPrototypeOf(owner);
    const methods = inherited && inherited !== Object.prototype && !Array.isArray(owner) ? membersOf(inherited) : [];
    for (const [key, value] of [...membersOf(owner), ...methods]) {
      if (!isObject(value)) continue;
      const text = typeof value === 'function' && !isProxy(value) ? toString.call(value) : '';
      const [, number, tag, end] = (text.startsWith('class') ? null : ENTRY.exec(text)) ?? [];
      // A package's function of the same name is most likely another thing altogether.
      if (!named.has(key) && !isOpen(value) && (text === '' || number !== undefined)) named.set(key, value);
      if (own && Number(tag) === own.tag && Number(number) + own.base === site && (!found || found.ownerClass)) {
        const isPrototype = Object.hasOwn(owner, 'constructor') && owner.constructor.prototype === owner;
        const ownerClass = isPrototype ? owner.constructor : undefined;
        found = { target: /** @type {Function} */ (value), end: Number(end), owner, ownerClass };
      }
      if (depth < MAX_DEPTH && depths.size < MAX_VALUES && !depths.has(value)) depths.set(value, depth + 1);
    }
  }
  return { found: found && { ...found, base: own?.base ?? 0 }, named };
}

module.exports = { search };
