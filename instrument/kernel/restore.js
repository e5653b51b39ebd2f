'use strict';
// Puts globals and built-in modules back as they were, so that no run sees what an earlier one did.

const { defineProperty, deleteProperty, getOwnPropertyDescriptor, ownKeys } = Reflect;

const INTRINSICS = [Object, Function, Array, String, Number, Boolean, BigInt, Symbol, Promise, Map, Set, Error, Buffer];

/** Node loads a module when one of these globals is first looked at, which would slow every start. */
const LAZY_NAMES =
  'FormData|Headers|Request|Response|MessageEvent|CloseEvent|File|Blob|Crypto\\w*|SubtleCrypto|Navigator|' +
  'Performance\\w*|\\w*Stream\\w*|\\w+QueuingStrategy|Message(?:Channel|Port)|BroadcastChannel';
const LAZY_GLOBAL = new RegExp(`^(?:${LAZY_NAMES})$`);
const ASSIGNED_GLOBAL = new RegExp(`(?:global|globalThis|self|window)\\.(${LAZY_NAMES}) *[?|]*=[^=]`, 'g');

/** @type {Map<object, Map<PropertyKey, PropertyDescriptor | undefined>>} a lazy global has no descriptor yet */
const saved = new Map();

/**
 * Remembers the lazy globals that a module may replace, before it runs.
 * @param {string} code
 */
function saveAssignedGlobals(code) {
  const descriptors = saved.get(globalThis);
  for (const [, name] of code.matchAll(ASSIGNED_GLOBAL)) {
    if (!descriptors?.has(name) || descriptors.get(name)) continue;
    descriptors.set(name, getOwnPropertyDescriptor(globalThis, name));
  }
}

/** @param {unknown} target */
function saveOwn(target) {
  if (Object(target) !== target) return;
  const object = /** @type {object} */ (target);
  if (saved.has(object)) return;
  const descriptors = new Map();
  for (const key of ownKeys(object)) {
    const isLazy = object === globalThis && LAZY_GLOBAL.test(String(key));
    descriptors.set(key, isLazy ? undefined : getOwnPropertyDescriptor(object, key));
  }
  saved.set(object, descriptors);
}

/**
 * Remembers a built-in module and the classes that it exports, before the code under test first gets it.
 * @param {any} exports
 */
function save(exports) {
  if (saved.has(exports)) return;
  saveOwn(exports);
  saveOwn(exports.prototype);
  for (const [key, descriptor] of saved.get(exports) ?? []) {
    const value = descriptor?.value;
    if (typeof value === 'function' && /^[A-Z]/.test(String(key))) saveOwn(value.prototype);
  }
}

/** @type {Map<string | symbol, Function[]>} */
let listeners = new Map();

function saveGlobals() {
  for (const target of [globalThis, process, console, JSON, Math, Reflect, Date, Date.prototype, RegExp.prototype]) {
    saveOwn(target);
  }
  for (const type of INTRINSICS) [type, type.prototype].forEach(saveOwn);
  listeners = new Map(process.eventNames().map((name) => [name, process.rawListeners(name)]));
}

/**
 * @param {object} target
 * @param {Map<PropertyKey, PropertyDescriptor | undefined>} descriptors
 */
function restoreOwn(target, descriptors) {
  let restored = true;
  for (const key of ownKeys(target)) {
    // Node and packages pin caches under symbols; those hold nothing of a handler's.
    if (!descriptors.has(key) && !deleteProperty(target, key) && typeof key === 'string') restored = false;
  }
  for (const [key, was] of descriptors) {
    if (was === undefined) continue;
    const is = getOwnPropertyDescriptor(target, key);
    const same = is && Object.is(is.value, was.value) && is.get === was.get && is.writable === was.writable;
    if (!same && !defineProperty(target, key, was)) restored = false;
  }
  return restored;
}

/** @returns {boolean} false if a change cannot be undone, so that the next run needs a new process */
function restore() {
  /** @type {NodeJS.EventEmitter} */
  const emitter = process;
  for (const name of emitter.eventNames()) {
    const added = emitter.rawListeners(name).filter((listener) => !listeners.get(name)?.includes(listener));
    for (const listener of added) emitter.removeListener(name, /** @type {any} */ (listener));
  }
  let restored = true;
  for (const [target, descriptors] of saved) restored = restoreOwn(target, descriptors) && restored;
  return restored;
}

module.exports = { restore, save, saveAssignedGlobals, saveGlobals };
