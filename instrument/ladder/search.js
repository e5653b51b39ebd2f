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
const { getOwnPropertyDescriptor, getOwnPropertyNames, getPrototypeOf } = Object;

/** @param {unknown} value */
const isObject = (value) => typeof value === 'function' || (typeof value === 'object' && value !== null);

/**
 * The objects and functions among the data properties of an object, read without running any of its code.
 * @param {object} owner
 * @returns {[string, object][]}
 */
function membersOf(owner) {
  if (isProxy(owner) || isPromise(owner) || ArrayBuffer.isView(owner)) return [];
  if (owner instanceof Map || owner instanceof Set) return [...owner.values()].filter(isObject).map((it) => ['', it]);
  /** @type {[string, object][]} */
  const members = [];
  for (const key of getOwnPropertyNames(owner)) {
    const value = getOwnPropertyDescriptor(owner, key)?.value;
    if (isObject(value)) members.push([key, value]);
  }
  return members;
}

/**
 * What the rewrite wrote at the start of a function of the user's.
 * @param {Function} target
 */
function entryOf(target) {
  const text = toString.call(target);
  const [, number, tag, end] = (text.startsWith('class') ? null : ENTRY.exec(text)) ?? [];
  return number === undefined ? undefined : { number: Number(number), tag: Number(tag), end: Number(end) };
}

/** @param {Function} target a class, or a function with properties, as a router is */
const holdsMore = (target) => Object.hasOwn(target, 'prototype') || Object.keys(target).length > 0;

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
  /** Only the first instance of a class is searched for the methods that it inherits. */
  const prototypes = new Set([null, Object.prototype, Array.prototype, Function.prototype]);
  for (const [owner, depth] of depths) {
    const inherited = isProxy(owner) ? null : getPrototypeOf(owner);
    const methods = prototypes.has(inherited) ? [] : membersOf(inherited);
    prototypes.add(inherited);
    for (const [key, value] of membersOf(owner).concat(methods)) {
      const isFunction = typeof value === 'function' && !isProxy(value);
      const entry = isFunction ? entryOf(value) : undefined;
      if (isFunction && !entry && !holdsMore(value)) continue;
      // A package's function is most likely another thing altogether than an argument of the same name.
      if (!named.has(key) && !isOpen(value) && (entry || !isFunction)) named.set(key, value);
      if (own && entry?.tag === own.tag && entry.number + own.base === site && (!found || found.ownerClass)) {
        const isPrototype = Object.hasOwn(owner, 'constructor') && owner.constructor.prototype === owner;
        const ownerClass = isPrototype ? owner.constructor : undefined;
        found = { target: /** @type {Function} */ (value), end: entry.end, owner, ownerClass };
      }
      if (depth < MAX_DEPTH && depths.size < MAX_VALUES && !depths.has(value)) depths.set(value, depth + 1);
    }
  }
  return { found: found && { ...found, base: own?.base ?? 0 }, named };
}

module.exports = { search };
