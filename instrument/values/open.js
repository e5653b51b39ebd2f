'use strict';
// Open values: objects and lists whose fields are made when they are first read.

const { isReadSomewhere } = require('./demand');
const { isIndex } = require('./knowledge');
const { word } = require('./names');
const { isPrinting, withheld } = require('./choices');
const { Lazy } = require('./value-path');

/** @typedef {import('./value-path').ValuePath} ValuePath */
/** @typedef {((valuePath: ValuePath) => unknown) | null} Inventor makes a missing field; none if it is closed */

/** Names by which libraries and the language ask what an object is. */
const PROBE = /^(?:then|catch|finally|to(?:JSON|BSON|Postgres)|inspect|length|prototype|pipe|nodeType|_bsontype)$/;
const INTERNAL = /^(?:__(?!ow_|typename)|\$\$)/;
const TEXT_METHOD = /^(?:to(?:Lower|Upper)Case|trim|split|replace(?:All)?|(?:starts|ends)With|substring|match)$/;
const LIST_METHOD = /^(?:map|flatMap|forEach|filter|find|some|every|reduce|sort|slice|includes|indexOf|join)$/;
/** Copying or printing a value makes its fields down to this depth, which ends a recursive shape. */
const MAX_LISTED_DEPTH = 9;
const MAX_LISTED_FIELDS = 60;

/** @type {WeakMap<object, OpenFields>} */
const openFields = new WeakMap();

/** @param {unknown} value */
const isPlain = (value) =>
  Array.isArray(value) ||
  (typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype);

/**
 * The state behind an open value: which of its fields have been made, and how to make the others.
 * @implements {ProxyHandler<any>}
 */
class OpenFields {
  /** @type {Map<string, unknown>} what the template has for each field that is yet to be read */
  #waiting = new Map();
  /** @type {Set<string | symbol>} the fields that are never to be made, as they were made, set or deleted */
  #settled = new Set();
  /** @type {Map<string, () => void>} the choices behind each field that has only been printed so far */
  #unannounced = new Map();
  /** @type {Map<string | symbol, unknown> | undefined} what each field held before the code changed it */
  #replaced;
  #isAttached = false;
  #target;
  /** @type {unknown[] | undefined} */
  #items;

  /**
   * @param {ValuePath} valuePath
   * @param {any} target
   * @param {Inventor} invent
   * @param {Inventor} inventBelow
   */
  constructor(valuePath, target, invent, inventBelow) {
    this.valuePath = valuePath;
    this.#target = target;
    // What is left over of a batch is sent again until there is none.
    this.invent = /^Unprocessed/.test(valuePath.name) ? null : invent;
    this.inventBelow = inventBelow;
    for (const key of Object.keys(target)) {
      const { value, writable } = /** @type {PropertyDescriptor} */ (Object.getOwnPropertyDescriptor(target, key));
      if (writable && (value instanceof Lazy || isPlain(value))) this.#waiting.set(key, value);
      else this.#settled.add(key);
      if (value instanceof Lazy) target[key] = undefined;
      else if (writable && value === undefined) Reflect.deleteProperty(target, key);
    }
  }

  /**
   * A value that was made alone learns what is demanded of it when it is read as a field.
   * @param {ValuePath} valuePath
   */
  attach(valuePath) {
    if (!this.#isAttached) this.valuePath = this.valuePath.demanding(valuePath.demand);
    this.#isAttached = true;
  }

  /**
   * @param {string} key
   * @param {unknown} template
   */
  #fill(key, template) {
    const valuePath = this.valuePath.field(key);
    if (template instanceof Lazy) return template.make(valuePath);
    const fields = openFields.get(/** @type {object} */ (template));
    fields?.attach(valuePath);
    // The template may be the user's own object, which must not grow.
    const copy = () => (Array.isArray(template) ? [...template] : { .../** @type {object} */ (template) });
    return fields ? template : openAt(valuePath, copy(), this.inventBelow);
  }

  /**
   * Whether the user's code, and not only a library that probes, may be asking for `key`.
   * @param {any} target
   * @param {string} key
   */
  #isWanted(target, key) {
    const { demand } = this.valuePath;
    if (key in target || PROBE.test(key) || INTERNAL.test(key) || (isIndex(key) && Array.isArray(target))) return false;
    if (demand.keys.has(key)) return demand.names.includes(key) || isIndex(key);
    return isReadSomewhere(key) || (demand.keys.has('<any>') && !Array.isArray(target));
  }

  /**
   * @param {any} target
   * @param {string | symbol} key
   */
  #make(target, key) {
    if (typeof key === 'symbol') return;
    if (this.#settled.has(key)) return isPrinting() ? undefined : this.#unannounced.get(key)?.();
    const isWaiting = this.#waiting.has(key);
    if (!isWaiting && !(this.invent && this.#isWanted(target, key))) return;
    this.#settled.add(key);
    const make = () => (isWaiting ? this.#fill(key, this.#waiting.get(key)) : this.invent?.(this.valuePath.field(key)));
    const { value, announce } = isPrinting() ? withheld(make) : { value: make() };
    if (announce) this.#unannounced.set(key, announce);
    if (value === undefined) Reflect.deleteProperty(target, key);
    else Reflect.set(target, key, value);
  }

  /** @param {any} target */
  #makeAll(target) {
    const { demand, depth } = this.valuePath;
    for (const key of this.#waiting.keys()) this.#make(target, key);
    if (!this.invent || Array.isArray(target) || depth > MAX_LISTED_DEPTH) return;
    // A schema may refuse the fields that it does not name.
    const declared = demand.isUsedAs('declared')
      ? demand.names.filter((key) => demand.at(key).isUsedAs('declared'))
      : [];
    const isTable = demand.names.length === 0 && demand.keys.has('<any>') && Object.keys(target).length === 0;
    const keys = isTable ? [word(0), word(1)] : declared.length > 0 ? declared : demand.names;
    for (const key of keys.slice(0, MAX_LISTED_FIELDS)) {
      if (this.valuePath.timesThrough(key) < 2 && !demand.at(key).isOnlyCalledOn) this.#make(target, key);
    }
  }

  /**
   * A method of lists or of text, for an object that the hints should have taken for one of those.
   * @param {string} key
   */
  #borrow(key) {
    const { demand, variant } = this.valuePath;
    if (demand.names.length > 0 && !demand.isUsedAs('text')) return undefined;
    if (TEXT_METHOD.test(key)) return Reflect.get(String.prototype, key).bind(word(variant));
    if (!LIST_METHOD.test(key)) return undefined;
    this.#items ??= ['0', '1'].map((index) => this.invent?.(this.valuePath.field(index)));
    return Reflect.get(Array.prototype, key).bind(this.#items);
  }

  /**
   * @param {any} target
   * @param {string | symbol} key
   */
  #noteChange(target, key) {
    this.#settled.add(key);
    this.#replaced ??= new Map();
    if (!this.#replaced.has(key)) this.#replaced.set(key, Object.getOwnPropertyDescriptor(target, key)?.value);
  }

  /** The fields of the template, and those that have been read. Others would only bury them. */
  entriesAsMade() {
    const target = this.#target;
    for (const key of this.#waiting.keys()) this.#make(target, key);
    const keys = new Set([...Object.keys(target), ...(this.#replaced?.keys() ?? [])]);
    const names = [...keys].filter((key) => typeof key === 'string').filter((key) => key !== 'length');
    /** @type {[string, unknown][]} */
    const entries = names.map((key) => [key, this.#replaced?.has(key) ? this.#replaced.get(key) : target[key]]);
    return entries.filter(([, field]) => field !== undefined);
  }

  /** @type {NonNullable<ProxyHandler<any>['get']>} */
  get(target, key, receiver) {
    this.#make(target, key);
    if (key in target || !this.invent || Array.isArray(target)) return Reflect.get(target, key, receiver);
    return typeof key === 'string' ? this.#borrow(key) : undefined;
  }

  /** @type {NonNullable<ProxyHandler<any>['has']>} */
  has(target, key) {
    this.#make(target, key);
    return key in target;
  }

  /** @type {NonNullable<ProxyHandler<any>['getOwnPropertyDescriptor']>} */
  getOwnPropertyDescriptor(target, key) {
    this.#make(target, key);
    return Reflect.getOwnPropertyDescriptor(target, key);
  }

  /** @type {NonNullable<ProxyHandler<any>['ownKeys']>} */
  ownKeys(target) {
    this.#makeAll(target);
    return Reflect.ownKeys(target);
  }

  /** @type {NonNullable<ProxyHandler<any>['set']>} */
  set(target, key, value, receiver) {
    this.#settled.add(key);
    return Reflect.set(target, key, value, receiver);
  }

  /** @type {NonNullable<ProxyHandler<any>['defineProperty']>} */
  defineProperty(target, key, descriptor) {
    this.#noteChange(target, key);
    return Reflect.defineProperty(target, key, descriptor);
  }

  /** @type {NonNullable<ProxyHandler<any>['deleteProperty']>} */
  deleteProperty(target, key) {
    this.#noteChange(target, key);
    return Reflect.deleteProperty(target, key);
  }

  /** @type {NonNullable<ProxyHandler<any>['preventExtensions']>} */
  preventExtensions(target) {
    this.#makeAll(target);
    this.invent = null;
    return Reflect.preventExtensions(target);
  }
}

/**
 * @template {object} T
 * @param {ValuePath} valuePath
 * @param {T} template becomes the value's storage
 * @param {Inventor} invent
 * @param {Inventor} [inventBelow] for the objects that the template holds
 * @returns {T}
 */
function openAt(valuePath, template, invent, inventBelow = invent) {
  if (openFields.has(template) || !Object.isExtensible(template)) return template;
  const fields = new OpenFields(valuePath, template, invent, inventBelow);
  const value = new Proxy(template, fields);
  openFields.set(value, fields);
  return value;
}

/**
 * A copy in which each open value is plain data.
 * @param {any} value
 * @returns {any}
 */
function snapshot(value, copies = new Map()) {
  if (!isPlain(value)) return value;
  if (copies.has(value)) return copies.get(value);
  /** @type {any} */
  const copy = Array.isArray(value) ? [] : {};
  copies.set(value, copy);
  for (const key of Object.keys(value)) copy[key] = snapshot(value[key], copies);
  return copy;
}

/**
 * The fields of an object. An open one gives them as they were made, whatever the code has done to them since.
 * @param {object} value
 */
const asMade = (value) => openFields.get(value)?.entriesAsMade() ?? Object.entries(value);

module.exports = { asMade, isOpen: (/** @type {any} */ value) => openFields.has(value), openAt, snapshot };
