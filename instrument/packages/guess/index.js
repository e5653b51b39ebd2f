'use strict';
// The permissive stand-in: a value that has every property, and can be called, constructed, extended and awaited.

const { promisify } = require('node:util');
const run = require('../../kernel/run');
const sites = require('../../kernel/sites');
const { profileOf } = require('../profile');
const { withEveryName } = require('../every-name');
const { promiseOf } = require('../service');
const { awaitIsEvidence, itemsOf, settle } = require('./asynchronous');
const { callMock, noteSetUp } = require('./calls');
const { isCallable, isErrorFirst } = require('./functions');
const { register } = require('./callbacks');
const { takeStreams } = require('./inputs');
const { Library, MockValue, isFunction, mockOf, notInstalled } = require('./mock-value');
const { scalarField, unusualField } = require('./reply');

/** @typedef {import('../types').Bag} Bag */

/** Names that other code reads to learn what kind of object it has. */
const PROBED = /^(?:_[a-zA-Z_]|@@|\$\$typeof$|(?:then|inspect|asymmetricMatch|nodeType|destroyed|errored|closed)$)/;
const ITERATES = /^(?:forEach|map|flatMap|filter|find|findIndex|some|every|reduce)$/;
const EXTENDS = /\.(?:methods|statics)$/;

/**
 * `then`, `catch` and `finally` of a call's result, which share one promise.
 * @param {MockValue} mock
 * @param {'then' | 'catch' | 'finally'} name
 */
function promiseMethod(mock, name) {
  const isEvidence = awaitIsEvidence(mock);
  return (/** @type {any[]} */ ...args) =>
    Reflect.apply((mock.promise ??= settle(mock, isEvidence))[name], mock.promise, args);
}

/**
 * @param {MockValue} mock
 * @param {symbol} key
 */
function symbolMember(mock, key) {
  const label = mock.parent?.label ?? mock.label;
  if (key === Symbol.toPrimitive) return (/** @type {string} */ hint) => (hint === 'number' ? 1 : textOf(mock));
  if (key === Symbol.iterator) return () => [0, 1].map((index) => mock.value[index]).values();
  if (key === Symbol.asyncIterator) {
    return async function* () {
      if (mock.call) await settle(mock);
      yield* itemsOf(mock, label);
    };
  }
  if (key === promisify.custom) {
    return (/** @type {unknown[]} */ ...args) =>
      promiseOf((callback) =>
        mock.value(...args, (/** @type {unknown} */ error, /** @type {unknown} */ reply) => callback(error, reply)),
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
  return mayBe && run.choose(`error instanceof ${mockOf(this)?.name ?? this.name}`, ['false', 'true']) === 1;
}

/** @param {MockValue} mock */
const textOf = (mock) => (mock.library.name + mock.path).replace(/\W+/g, '-').replace(/^-|-$/g, '');

/**
 * @this {Function}
 * @param {unknown} self
 * @param {unknown[]} args
 */
function bindIfNeeded(self, ...args) {
  return args.length === 0 ? this : Function.prototype.bind.call(this, self, ...args);
}

/**
 * The members that JavaScript itself gives a meaning.
 * @param {MockValue} mock
 * @param {string} key
 * @returns {import('../types').Decided}
 */
function builtInMember(mock, key) {
  // A schema has methods of these names.
  if (mock.library.profile.is('opaque', `.${key}`) && (key === 'catch' || key === 'length')) return undefined;
  if (mock.call && (key === 'then' || key === 'catch' || key === 'finally')) return [promiseMethod(mock, key)];
  if (!mock.parent && key === '__esModule') return [true];
  if (!mock.parent && key === 'default') return [mock.value];
  if (PROBED.test(key) && key !== '_id') return [undefined];
  if (key === 'toString' && sites.isCalledSomewhere(key)) mock.markUsed();
  if (key === 'toString' || key === 'toJSON') return [() => textOf(mock)];
  if (key === 'valueOf') return [() => 1];
  if (key === 'hasOwnProperty') return [() => true];
  if (key === 'constructor') return [Object];
  if (key === 'length' && mock.wrapped) return [Math.min(mock.wrapped.length, 3)];
  if (key === 'length') return [mock.library.runsDry(`${mock.path}.length`) ? 0 : 2];
  if (key === 'name' && mock.wrapped) return [mock.wrapped.name];
  const isMethod = mock.name !== '' || mock.wrapped !== undefined || !mock.parent;
  if (isMethod && (key === 'call' || key === 'apply')) return [Function.prototype[key]];
  // Every guessed value looks like a function, so code that binds a client's methods binds its namespaces too.
  if (isMethod && key === 'bind') return [bindIfNeeded];
  return mock.isResult && !sites.isCalledSomewhere(key) ? unusualField(mock.parent?.label ?? '', key) : undefined;
}

/**
 * @param {MockValue} mock
 * @param {string | symbol} key
 */
function read(mock, key) {
  if (mock.fields.has(key)) return mock.fields.get(key);
  if (typeof key === 'symbol') return symbolMember(mock, key);
  const builtIn = builtInMember(mock, key);
  if (builtIn) return builtIn[0];
  const member = mock.member(key);
  const value = mock.library.extensions.get(key) ?? scalarField(member) ?? member.value;
  mock.fields.set(key, value);
  return value;
}

/**
 * A value that is not a known package's is taken for a list when it is iterated with a function.
 * @param {MockValue} mock
 * @param {any[]} args
 */
function iteratesList({ name, parent, library }, args) {
  if (!ITERATES.test(name) || !isCallable(args[0]) || !parent?.path.includes(')')) return false;
  return !parent.builder && library.profile.kindOf(`${parent.path}.${name}`) !== 'request';
}

/**
 * The prototype of a guessed class. The user's subclasses inherit every method through it.
 * @param {MockValue} mock
 */
function prototypeOf(mock) {
  const instance = mock.result();
  /** @type {ProxyHandler<object>} */
  const traps = {
    get: (base, key, self) =>
      typeof key === 'symbol' || key in base ? Reflect.get(base, key, self) : instance.value[key],
  };
  return Object.create(new Proxy(/Error$|Exception$/.test(mock.name) ? new Error() : {}, traps));
}

/** @param {MockValue} mock */
function proxyOf(mock) {
  /** @type {object | undefined} */
  let prototype;
  // A bound function has no `prototype` of its own, so the traps are free to give any.
  return new Proxy(function () {}.bind(null), {
    get: (_, key) => (key === 'prototype' ? (prototype ??= prototypeOf(mock)) : read(mock, key)),
    set(_, key, value, receiver) {
      if (receiver !== mock.value) return Reflect.set({}, key, value, receiver);
      if (typeof key === 'string' && isFunction(value) && EXTENDS.test(mock.path)) {
        mock.library.extensions.set(key, value);
      }
      return Boolean(mock.fields.set(key, value));
    },
    // A bundler's import keeps the prototype of a package's exports, and only its listed names.
    getPrototypeOf: () =>
      mock.parent ? Function.prototype : withEveryName(Object.create(Function.prototype), (key) => read(mock, key)),
    has: (_, key) => mock.fields.has(key) || (typeof key === 'string' && !PROBED.test(key)),
    apply(_, self, args) {
      if (!iteratesList(mock, args)) return callMock(mock, self, args);
      return /** @type {Bag} */ (itemsOf(mock.parent ?? mock, mock.label))[mock.name](...args);
    },
    construct(_, args, target) {
      noteSetUp(mock, args);
      if (mock.library.profile.is('flushesAfter', mock.path)) mock.library.outbox.isAlwaysFlushed = true;
      register({ mock, args, flags: 0, label: mock.label }, false);
      takeStreams(args, mock.library.inputs);
      if (target !== mock.value) return Object.create(target.prototype);
      if (/Error$|Exception$/.test(mock.name)) return Object.assign(new Error(String(args[0])), { name: mock.name });
      const callback = args.findLast(isErrorFirst);
      return Object.assign(mock.result(), { callback }).value;
    },
  });
}

const libraries = run.perRun(() => /** @type {Map<string, MockValue>} */ (new Map()));

/**
 * A package's exports, the same throughout a run.
 * @param {string} name
 * @param {{ like?: string, isMissing?: boolean, advice?: string }} [options] `like` names the package whose facts
 *   apply, if another's do. `isMissing` says that it stands for code that was not found, and `advice` what would help
 * @returns {any}
 */
function guess(name, { like = name, isMissing = false, advice } = {}) {
  const root = libraries().get(name) ?? new MockValue(new Library(name, profileOf(like), proxyOf), undefined, '', '');
  libraries().set(name, root);
  const { library } = root;
  if (isMissing && !library.profile.isKnown) library.unknown = advice ? { advice } : notInstalled(library.package);
  return root.value;
}

module.exports = { guess };
