'use strict';
// The much-used part of lodash and underscore. What is not here is guessed, as a package that does no I/O.

const { isDeepStrictEqual, types } = require('node:util');
const { guess } = require('../guess');
const { withEveryName } = require('../every-name');

/** @typedef {import('../types').Bag} Bag */
/** @typedef {import('../types').Fn} Fn */

/** @type {(path: any) => any[]} */
const keysOf = (path) =>
  Array.isArray(path)
    ? path
    : String(path)
        .split(/[.[\]]+/)
        .filter(Boolean);

/** @type {Fn} */
const get = (object, path, fallback) => {
  const value = keysOf(path).reduce((owner, key) => owner?.[key], object);
  return value === undefined ? fallback : value;
};

/** @type {(given: any) => Fn} */
function iteratee(given) {
  if (typeof given === 'function') return given;
  if (given == null) return (item) => item;
  if (Array.isArray(given)) return (item) => get(item, given[0]) === given[1];
  if (typeof given !== 'object') return (item) => get(item, given);
  return (item) => Object.entries(given).every(([key, value]) => isDeepStrictEqual(item?.[key], value));
}

/** @type {(collection: any) => [any, any][]} */
const entries = (collection) =>
  Array.isArray(collection) ? [...collection.entries()] : Object.entries(collection ?? {});

/** @type {(collection: any) => any[]} */
const values = (collection) => entries(collection).map(([, value]) => value);

/** @type {(collection: any, by: any) => any[]} */
const map = (collection, by) => entries(collection).map(([key, value]) => iteratee(by)(value, key, collection));

/** @type {(collection: any, by: any, wanted?: boolean) => [any, any][]} */
const matching = (collection, by, wanted = true) =>
  entries(collection).filter(([key, value]) => Boolean(iteratee(by)(value, key)) === wanted);

/** @type {(value: any) => boolean} */
const isPlainObject = (value) =>
  typeof value === 'object' && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value));

/** @type {Fn} */
function cloneDeep(value) {
  // A copy of a made-up value would lack the fields that have not been read yet.
  if (types.isProxy(value)) return value;
  if (Array.isArray(value)) return value.map(cloneDeep);
  return isPlainObject(value)
    ? Object.fromEntries(entries(value).map(([key, field]) => [key, cloneDeep(field)]))
    : value;
}

/** @type {Fn} */
function merge(target, ...sources) {
  for (const [key, value] of sources.flatMap(entries)) {
    if (isPlainObject(value) && isPlainObject(target[key])) merge(target[key], value);
    else if (value !== undefined) target[key] = cloneDeep(value);
  }
  return target;
}

/** @type {Fn} */
function set(object, path, value) {
  const keys = keysOf(path);
  keys.slice(0, -1).reduce((owner, key) => (owner[key] ??= {}), object)[keys.at(-1)] = value;
  return object;
}

/** @type {Fn} */
function groupBy(collection, by) {
  /** @type {Bag} */
  const groups = {};
  for (const value of values(collection)) (groups[iteratee(by)(value)] ??= []).push(value);
  return groups;
}

/** @type {Fn} */
function memoize(fn, keyOf = (/** @type {unknown} */ first) => first) {
  const cache = new Map();
  /** @type {(this: unknown, ...args: unknown[]) => unknown} */
  function memoized(...args) {
    const key = keyOf.apply(this, args);
    if (!cache.has(key)) cache.set(key, fn.apply(this, args));
    return cache.get(key);
  }
  return Object.assign(memoized, { cache });
}

/** @type {Fn} */
function debounce(fn, ms) {
  /** @type {NodeJS.Timeout | undefined} */
  let timer;
  /** @type {Fn | undefined} */
  let due;
  const cancel = () => {
    clearTimeout(timer);
    due = undefined;
  };
  const flush = () => {
    const call = due;
    cancel();
    return call?.();
  };
  /** @type {(this: unknown, ...args: unknown[]) => void} */
  function debounced(...args) {
    cancel();
    due = () => fn.apply(this, args);
    timer = setTimeout(flush, ms);
  }
  return Object.assign(debounced, { cancel, flush });
}

/** @type {(type: string) => Fn} */
const isOfType = (type) => (value) => typeof value === type;

/** @type {import('../types').Methods} */
const FUNCTIONS = {
  cloneDeep, debounce, get, groupBy, isPlainObject, map, memoize, merge, set, values,
  forEach(collection, visit) {
    entries(collection).every(([key, value]) => visit(value, key, collection) !== false);
    return collection;
  },
  flatMap: (collection, by) => map(collection, by).flat(),
  filter: (collection, by) => matching(collection, by).map(([, value]) => value),
  reject: (collection, by) => matching(collection, by, false).map(([, value]) => value),
  partition: (collection, by) => [FUNCTIONS.filter(collection, by), FUNCTIONS.reject(collection, by)],
  find: (collection, by) => values(collection).find(iteratee(by)),
  findIndex: (list, by) => values(list).findIndex(iteratee(by)),
  some: (collection, by) => values(collection).some(iteratee(by)),
  every: (collection, by) => values(collection).every(iteratee(by)),
  reduce: (collection, step, ...first) =>
    first.length > 0
      ? entries(collection).reduce((total, [key, value]) => step(total, value, key), first[0])
      : values(collection).reduce(step),
  includes: (collection, item) => (typeof collection === 'string' ? collection : values(collection)).includes(item),
  keyBy: (collection, by) => Object.fromEntries(values(collection).map((value) => [iteratee(by)(value), value])),
  mapValues: (object, by) => Object.fromEntries(entries(object).map(([key, value]) => [key, iteratee(by)(value, key)])),
  mapKeys: (object, by) => Object.fromEntries(entries(object).map(([key, value]) => [iteratee(by)(value, key), value])),
  pickBy: (object, by) => Object.fromEntries(matching(object, by)),
  omitBy: (object, by) => Object.fromEntries(matching(object, by, false)),
  pick: (object, ...paths) =>
    paths
      .flat()
      .reduce((picked, path) => (FUNCTIONS.has(object, path) ? set(picked, path, get(object, path)) : picked), {}),
  omit: (object, ...keys) => Object.fromEntries(entries(object).filter(([key]) => !keys.flat().includes(key))),
  has: (object, path) => get(object, path) !== undefined,
  keys: (object) => Object.keys(object ?? {}),
  toPairs: (object) => Object.entries(object ?? {}),
  fromPairs: (pairs) => Object.fromEntries(pairs),
  assign: (target, ...sources) => Object.assign(target ?? {}, ...sources),
  defaults: (target, ...sources) => Object.assign(target ?? {}, Object.assign({}, ...sources.toReversed(), target)),
  clone: (value) =>
    types.isProxy(value) || Object(value) !== value ? value : Array.isArray(value) ? [...value] : { ...value },
  chunk: (list, size = 1) =>
    FUNCTIONS.times(Math.ceil(values(list).length / size), (/** @type {number} */ at) =>
      values(list).slice(at * size, (at + 1) * size),
    ),
  times: (count, by) => Array.from({ length: count }, (_, index) => iteratee(by)(index)),
  range: (from, to, step = 1) =>
    to === undefined
      ? FUNCTIONS.times(from)
      : FUNCTIONS.times(Math.ceil((to - from) / step), (/** @type {number} */ at) => from + at * step),
  compact: (list) => values(list).filter(Boolean),
  flatten: (list) => values(list).flat(),
  flattenDeep: (list) => values(list).flat(Infinity),
  concat: (...lists) => lists.flat(),
  castArray: (value) => (Array.isArray(value) ? value : [value]),
  uniq: (list) => [...new Set(list)],
  uniqBy: (list, by) => values(groupBy(list, by)).map(([first]) => first),
  union: (...lists) => [...new Set(lists.flat())],
  difference: (list, ...others) => values(list).filter((item) => !others.flat().includes(item)),
  intersection: (list, ...others) =>
    values(list).filter((item) => others.every((other) => values(other).includes(item))),
  sortBy(collection, by) {
    const rank = iteratee([by].flat()[0]);
    return values(collection).sort((a, b) => (rank(a) < rank(b) ? -1 : Number(rank(a) > rank(b))));
  },
  sumBy: (list, by) => map(list, by).reduce((total, value) => total + value, 0),
  head: (list) => list?.[0],
  last: (list) => list?.[list.length - 1],
  take: (list, count = 1) => values(list).slice(0, count),
  size: (collection) => collection?.length ?? values(collection).length,
  isEmpty: (value) =>
    (value?.length ?? value?.size ?? (types.isProxy(value) ? 1 : Object.keys(value ?? {}).length)) === 0,
  isEqual: isDeepStrictEqual,
  isNil: (value) => value == null,
  isNull: (value) => value === null,
  isArray: Array.isArray,
  isObject: (value) => Object(value) === value,
  isError: (value) => value instanceof Error,
  isUndefined: isOfType('undefined'), isString: isOfType('string'), isNumber: isOfType('number'),
  isBoolean: isOfType('boolean'), isFunction: isOfType('function'),
  once: (fn) => memoize(fn, () => 0),
  after: (count, fn) =>
    /** @this {unknown} */
    function (/** @type {unknown[]} */ ...args) {
      return --count < 1 ? fn.apply(this, args) : undefined;
    },
  partial: (fn, ...first) =>
    /** @this {unknown} */
    function (/** @type {unknown[]} */ ...args) {
      return fn.call(this, ...first, ...args);
    },
  bind: (fn, self, ...args) => fn.bind(self, ...args),
  delay: (fn, ms, ...args) => setTimeout(fn, ms, ...args),
  defer: (fn, ...args) => setTimeout(fn, 1, ...args),
  identity: (value) => value,
  noop() {},
  chain: (value) => wrapper(value, true),
};

const ALIASES = {
  each: 'forEach', forOwn: 'forEach', forIn: 'forEach', extend: 'assign', assignIn: 'assign', first: 'head',
  entries: 'toPairs', orderBy: 'sortBy', sum: 'sumBy', pluck: 'map', contains: 'includes', where: 'filter',
  findWhere: 'find', defaultsDeep: 'defaults', sample: 'head', shuffle: 'values', toArray: 'values',
};
for (const [alias, name] of Object.entries(ALIASES)) FUNCTIONS[alias] = FUNCTIONS[name];

/** @param {string} name */
const functionNamed = (name) =>
  Object.hasOwn(FUNCTIONS, name) ? FUNCTIONS[name] : guess('lodash')[name];

/** The methods that end an implicit chain. */
const UNWRAPS =
  /^(?:forEach|each|find\w*|some|every|reduce|includes|get|has|head|first|last|size|sum\w*|is[A-Z]\w*|join)$/;

/**
 * @param {unknown} value
 * @param {boolean} explicit
 * @returns {Bag}
 */
const wrapper = (value, explicit) =>
  withEveryName({ value: () => value, valueOf: () => value }, (name) => (/** @type {unknown[]} */ ...args) => {
    const result = functionNamed(name)(value, ...args);
    return !explicit && UNWRAPS.test(name) ? result : wrapper(result, explicit);
  });

/** @type {import('../types').Factory} */
function create(specifier) {
  const member = /^lodash(?:-es)?[./](\w+)/.exec(specifier)?.[1];
  if (member === 'fp') return guess(specifier);
  if (member) return functionNamed(Object.keys(FUNCTIONS).find((name) => name.toLowerCase() === member) ?? member);
  /** @type {unknown} */
  const lodash = withEveryName(
    Object.assign((/** @type {unknown} */ value) => wrapper(value, false), FUNCTIONS),
    (name) => (name === 'default' ? lodash : name === '__esModule' || functionNamed(name)),
  );
  return lodash;
}

module.exports = { create };
