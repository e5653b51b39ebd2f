'use strict';
// Bluebird, as a subclass of the native promise.

const { promisify } = require('node:util');
const { mockOf } = require('../guess/mock-value');
const { promiseOf } = require('../service');
const { delay, mapFields, mapLimited, withDeadline } = require('./collections');
const { coroutine } = require('./coroutines');

/** @typedef {import('../types').Bag} Bag */
/** @typedef {import('../types').Fn} Fn */
/** @typedef {import('../types').Methods} Methods */

/**
 * What a promise's method of the same name does with its value; each is also a static function.
 * @type {Methods}
 */
const ON_VALUE = {
  map: (list, job, options) => mapLimited(list, job, options?.concurrency),
  mapSeries: (list, job) => mapLimited(list, job, 1),
  async each(list, job) {
    await mapLimited(list, job, 1);
    return list;
  },
  async filter(list, keeps, options) {
    const kept = await mapLimited(list, keeps, options?.concurrency);
    return [...list].filter((_, index) => kept[index]);
  },
  async reduce(list, step, total) {
    /** @type {(item: unknown, index: number) => Promise<unknown>} */
    const add = async (item, index) =>
      (total = index === 0 && total === undefined ? item : await step(await total, item, index));
    await mapLimited(list, add, 1);
    return total;
  },
  props: (object) => mapFields(object, (value) => value),
  spread: async (list, receive) => receive(...(await Promise.all(list))),
  async tap(value, visit) {
    await visit(value);
    return value;
  },
  get: (value, key) => value[key],
  call: (value, key, ...args) => value[key](...args),
  return: (_, value) => value,
  thenReturn: (_, value) => value,
};

/**
 * @param {Bag | null} target
 * @returns {string[]}
 */
function methodNames(target) {
  if (!target || target === Object.prototype || target === Function.prototype) return [];
  const own = Object.entries(Object.getOwnPropertyDescriptors(target));
  const methods = own.filter(([name, { value }]) => typeof value === 'function' && name !== 'constructor');
  return [...methods.map(([name]) => name), ...methodNames(Object.getPrototypeOf(target))];
}

/**
 * @param {any} error
 * @param {any} filter of `catch`: a class of error, a predicate, or fields that the error must have
 */
function isCaughtBy(error, filter) {
  if (typeof filter !== 'function') return Object.keys(filter ?? {}).every((key) => error?.[key] === filter[key]);
  // What a guessed package exports is taken for a class.
  const isClass = filter === Error || mockOf(filter) || filter.prototype instanceof Error;
  return isClass ? error instanceof filter : filter(error);
}

function create() {
  class Bluebird extends Promise {
    /** @param {any[]} args any filters, and then the handler */
    catch(...args) {
      const handle = args.pop();
      if (typeof handle !== 'function') return this.then();
      return this.then(undefined, (error) =>
        args.length === 0 || args.some((filter) => isCaughtBy(error, filter)) ? handle(error) : Promise.reject(error),
      );
    }
  }
  /** @type {(job: Fn) => Bag} */
  const attempt = (job) => new Bluebird((/** @type {Fn} */ resolve) => resolve(job()));
  /** @type {(fn: Fn, options?: Bag) => Fn} */
  const promisified = (fn, options) =>
    /** @this {unknown} */
    function (...args) {
      const self = options?.context ?? this;
      if (!options?.multiArgs) return attempt(() => promisify(fn).apply(self, args));
      return attempt(() =>
        promiseOf((done) =>
          fn.call(self, ...args, (/** @type {unknown} */ error, /** @type {unknown[]} */ ...values) =>
            done(error, values),
          ),
        ),
      );
    };
  /** @type {Record<string, (this: Bag, ...args: any[]) => unknown>} */
  const methods = {
    all() {
      return this.then((/** @type {unknown[]} */ list) => Promise.all(list));
    },
    delay(ms) {
      return this.then((/** @type {unknown} */ value) => delay(ms, value));
    },
    timeout(ms) {
      return attempt(() => withDeadline(this, ms));
    },
    tapCatch(visit) {
      return this.catch(async (/** @type {unknown} */ error) => {
        await visit(error);
        throw error;
      });
    },
    asCallback(callback) {
      if (callback) this.then((/** @type {unknown} */ value) => callback(null, value), callback);
      return this;
    },
    bind() {
      return this;
    },
  };
  for (const [name, apply] of Object.entries(ON_VALUE)) {
    methods[name] = function (...args) {
      return this.then((/** @type {unknown} */ value) => apply(value, ...args));
    };
  }
  Object.assign(Bluebird.prototype, methods, {
    nodeify: methods.asCallback,
    done: Promise.prototype.then,
    error: Promise.prototype.catch,
  });

  /** @type {Methods} */
  const statics = {
    try: attempt,
    method: (fn) =>
      /** @this {unknown} */
      function (/** @type {unknown[]} */ ...args) {
        return attempt(() => fn.apply(this, args));
      },
    coroutine: (generator) => statics.method(coroutine(generator)),
    delay: (ms, value) => attempt(() => delay(ms, value)),
    join: (...args) => attempt(() => ON_VALUE.spread(args.slice(0, -1), args.at(-1))),
    fromCallback: (begin) => attempt(() => promiseOf(begin)),
    promisify: promisified,
    promisifyAll(target) {
      // A guessed package has every method already.
      if (mockOf(target)) return target;
      for (const name of methodNames(target)) target[`${name}Async`] ??= promisified(target[name]);
      return target;
    },
    config() {},
    // The recorder knows the native combinators only.
    ...Object.fromEntries(
      ['all', 'allSettled', 'race', 'any'].map((name) => [
        name,
        (/** @type {unknown} */ list) => attempt(() => /** @type {Bag} */ (Promise)[name](list)),
      ]),
    ),
  };
  for (const name of ['map', 'mapSeries', 'each', 'filter', 'reduce', 'props']) {
    statics[name] = (value, ...args) => attempt(() => value)[name](...args);
  }
  const { resolve, reject } = Promise;
  return Object.assign(Bluebird, statics, {
    resolve: resolve.bind(Bluebird),
    reject: reject.bind(Bluebird),
    Promise: Bluebird,
  });
}

module.exports = { create };
