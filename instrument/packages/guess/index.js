'use strict';
// The permissive stand-in: a value that has every property, and can be called, constructed, extended and awaited.

const { promisify } = require('node:util');
const run = require('../../kernel/run');
const sites = require('../../kernel/sites');
const { promiseOf, withEveryName } = require('../service');
const { awaitIsEvidence, itemsOf, settle } = require('./asynchronous');
const { callPart } = require('./calls');
const { makesClient } = require('./clients');
const { isCallable, isErrorFirst } = require('./functions');
const { register } = require('./callbacks');
const { takeStreams } = require('./inputs');
const { Library, Part, isFunction, partOf } = require('./mock-value');
const { scalarField, unusualField } = require('./reply');

/** @typedef {import('../types').Bag} Bag */

/** Names that other code reads to learn what kind of object it has. */
const PROBED = /^(?:_[a-zA-Z_]|@@|\$\$typeof$|(?:then|inspect|asymmetricMatch|nodeType|destroyed|errored|closed)$)/;
const ITERATES = /^(?:forEach|map|flatMap|filter|find|findIndex|some|every|reduce)$/;
const EXTENDS = /\.(?:methods|statics)$/;

/**
 * `then`, `catch` and `finally` of a call's result, which share one promise.
 * @param {Part} part
 * @param {'then' | 'catch' | 'finally'} name
 */
function promiseMethod(part, name) {
  const isEvidence = awaitIsEvidence(part);
  return (/** @type {any[]} */ ...args) =>
    Reflect.apply((part.promise ??= settle(part, isEvidence))[name], part.promise, args);
}

/**
 * @param {Part} part
 * @param {symbol} key
 */
function symbolMember(part, key) {
  const label = part.parent?.label ?? part.label;
  if (key === Symbol.toPrimitive) return (/** @type {string} */ hint) => (hint === 'number' ? 1 : textOf(part));
  if (key === Symbol.iterator) return () => [0, 1].map((index) => part.value[index]).values();
  if (key === Symbol.asyncIterator) {
    return async function* () {
      if (part.call) await settle(part);
      yield* itemsOf(part, label);
    };
  }
  if (key === promisify.custom) {
    return (/** @type {unknown[]} */ ...args) =>
      promiseOf((callback) =>
        part.value(...args, (/** @type {unknown} */ error, /** @type {unknown} */ reply) => callback(error, reply)),
      );
  }
  if (key === Symbol.hasInstance) return isInstance;
  return undefined;
}

/**
 * @this {Function}
 * @param {unknown} value
 */
function isInstance(value) {
  if (Function.prototype[Symbol.hasInstance].call(this, value)) return true;
  const mayBe = value instanceof Error && !isFunction(this);
  return mayBe && run.choose(`error instanceof ${partOf(this)?.name ?? this.name}`, ['false', 'true']) === 1;
}

/** @param {Part} part */
const textOf = (part) => (part.library.name + part.path).replace(/\W+/g, '-').replace(/^-|-$/g, '');

/**
 * The members that JavaScript itself gives a meaning.
 * @param {Part} part
 * @param {string} key
 * @returns {[unknown] | undefined}
 */
function builtInMember(part, key) {
  // A schema has methods of these names.
  if (part.library.profile.opaque?.test(`.${key}`) && (key === 'catch' || key === 'length')) return undefined;
  if (part.call && (key === 'then' || key === 'catch' || key === 'finally')) return [promiseMethod(part, key)];
  if (!part.parent && key === '__esModule') return [true];
  if (!part.parent && key === 'default') return [part.value];
  if (PROBED.test(key) && key !== '_id') return [undefined];
  if (key === 'toString' && sites.isCalledSomewhere(key)) part.markUsed();
  if (key === 'toString' || key === 'toJSON') return [() => textOf(part)];
  if (key === 'valueOf') return [() => 1];
  if (key === 'hasOwnProperty') return [() => true];
  if (key === 'constructor') return [Object];
  if (key === 'length' && part.wrapped) return [Math.min(part.wrapped.length, 3)];
  if (key === 'length') return [part.library.runsDry(`${part.path}.length`) ? 0 : 2];
  if (key === 'name' && part.wrapped) return [part.wrapped.name];
  const isMethod = part.name !== '' || part.wrapped !== undefined || !part.parent;
  if (isMethod && (key === 'call' || key === 'apply' || key === 'bind')) return [Function.prototype[key]];
  return part.isResult && !sites.isCalledSomewhere(key) ? unusualField(part.parent?.label ?? '', key) : undefined;
}

/**
 * @param {Part} part
 * @param {string | symbol} key
 */
function read(part, key) {
  if (part.fields.has(key)) return part.fields.get(key);
  if (typeof key === 'symbol') return symbolMember(part, key);
  const builtIn = builtInMember(part, key);
  if (builtIn) return builtIn[0];
  const member = part.member(key);
  const value = part.library.extensions.get(key) ?? scalarField(member) ?? member.value;
  part.fields.set(key, value);
  return value;
}

/**
 * A value that is not a known package's is taken for a list when it is iterated with a function.
 * @param {Part} part
 * @param {any[]} args
 */
function iteratesList({ name, parent, library }, args) {
  if (!ITERATES.test(name) || !isCallable(args[0]) || !parent?.path.includes(')')) return false;
  return !parent.builder && !library.profile.work?.test(`${parent.path}.${name}`);
}

/**
 * The prototype of a guessed class. The user's subclasses inherit every method through it.
 * @param {Part} part
 */
function prototypeOf(part) {
  const instance = part.result();
  /** @type {ProxyHandler<object>} */
  const traps = {
    get: (base, key, self) =>
      typeof key === 'symbol' || key in base ? Reflect.get(base, key, self) : instance.value[key],
  };
  return Object.create(new Proxy(/Error$|Exception$/.test(part.name) ? new Error() : {}, traps));
}

/** @param {Part} part */
function proxyOf(part) {
  /** @type {object | undefined} */
  let prototype;
  // A bound function has no `prototype` of its own, so the traps are free to give any.
  return new Proxy(function () {}.bind(null), {
    get: (_, key) => (key === 'prototype' ? (prototype ??= prototypeOf(part)) : read(part, key)),
    set(_, key, value, receiver) {
      if (receiver !== part.value) return Reflect.set({}, key, value, receiver);
      if (typeof key === 'string' && isFunction(value) && EXTENDS.test(part.path)) {
        part.library.extensions.set(key, value);
      }
      return Boolean(part.fields.set(key, value));
    },
    // A bundler's import keeps the prototype of a package's exports, and only its listed names.
    getPrototypeOf: () =>
      part.parent ? Function.prototype : withEveryName(Object.create(Function.prototype), (key) => read(part, key)),
    has: (_, key) => part.fields.has(key) || (typeof key === 'string' && !PROBED.test(key)),
    apply(_, self, args) {
      if (!iteratesList(part, args)) return callPart(part, self, args);
      return /** @type {Bag} */ (itemsOf(part.parent ?? part, part.label))[part.name](...args);
    },
    construct(_, args, target) {
      register({ part, args, flags: 0, label: part.label }, false);
      takeStreams(args, part.library.inputs);
      if (target !== part.value) return Object.create(target.prototype);
      if (/Error$|Exception$/.test(part.name)) return Object.assign(new Error(String(args[0])), { name: part.name });
      const callback = args.findLast(isErrorFirst);
      return Object.assign(part.result(), { isClient: makesClient(part, args), callback }).value;
    },
  });
}

const libraries = run.perRun(() => /** @type {Map<string, Part>} */ (new Map()));

/**
 * A package's exports, the same throughout a run.
 * @param {string} name
 * @param {import('../types').Profile} [profile]
 * @param {Bag} [known] exports that need no guessing
 * @returns {any}
 */
function guess(name, profile = {}, known = {}) {
  const root = libraries().get(name) ?? new Part(new Library(name, profile, proxyOf), undefined, '', '');
  libraries().set(name, root);
  for (const [key, value] of Object.entries(known)) root.fields.set(key, value);
  return root.value;
}

module.exports = { guess };
