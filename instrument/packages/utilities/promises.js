'use strict';
// The small promise helpers: limits, queues, retries and the like.

const { EventEmitter } = require('node:events');
const { promisify } = require('node:util');
const { withEveryName } = require('../every-name');
const { delay, mapLimited, withDeadline } = require('./collections');
const { createCo } = require('./coroutines');

/** @typedef {import('../types').Bag} Bag */
/** @typedef {import('../types').Fn} Fn */

class Queue extends EventEmitter {
  /** @type {(() => void)[]} */
  #waiting = [];
  pending = 0;

  /** @param {Bag} [options] */
  constructor(options) {
    super();
    this.concurrency = Number(options?.concurrency) || Infinity;
    this.isPaused = options?.autoStart === false;
  }

  get size() {
    return this.#waiting.length;
  }

  /** @param {Fn} job */
  add(job) {
    return new Promise((resolve, reject) => {
      this.#waiting.push(async () => {
        this.pending++;
        try {
          resolve(await job({}));
        } catch (error) {
          reject(error);
        }
        this.pending--;
        this.#advance();
      });
      this.#advance();
    });
  }

  /** @param {Fn[]} jobs */
  addAll(jobs) {
    return Promise.all(jobs.map((job) => this.add(job)));
  }

  #advance() {
    while (!this.isPaused && this.pending < this.concurrency && this.size > 0) this.#waiting.shift()?.();
    if (this.size === 0) this.emit('empty');
    if (this.size === 0 && this.pending === 0) this.emit('idle');
  }

  async onEmpty() {
    if (this.size > 0) await new Promise((resolve) => this.once('empty', resolve));
  }

  async onIdle() {
    if (this.size > 0 || this.pending > 0) await new Promise((resolve) => this.once('idle', resolve));
  }

  onSizeLessThan() {
    return this.onEmpty();
  }

  start() {
    this.isPaused = false;
    this.#advance();
    return this;
  }

  pause() {
    this.isPaused = true;
  }

  clear() {
    this.#waiting = [];
  }
}

class PromisePool {
  /**
   * @param {any} source a generator of promises, or a function that gives one, or nothing when the work is done
   * @param {number} concurrency
   */
  constructor(source, concurrency) {
    const iterator = source[Symbol.toStringTag] === 'GeneratorFunction' ? source() : source;
    const next = typeof iterator === 'function' ? iterator : () => iterator.next().value;
    const work = async () => {
      for (let promise = next(); promise; promise = next()) await promise;
    };
    this.start = () => Promise.all(Array.from({ length: concurrency }, work));
  }
}

/**
 * Tries twice, which is enough to reach the code that handles a failed attempt.
 * @param {(attempt: number) => unknown} job
 * @param {Bag} [options]
 */
async function retry(job, options) {
  try {
    return await job(1);
  } catch (error) {
    await (options?.onFailedAttempt ?? options?.onRetry)?.(error, 1);
    return job(2);
  }
}

/** @param {unknown} error */
function rethrow(error) {
  throw error;
}

/** @type {Fn} */
const promisifyAny = (target) =>
  typeof target === 'function' ? promisify(target) : withEveryName({}, (name) => promisify(target[name]).bind(target));

/** @type {import('../types').Methods} */
const FUNCTIONS = {
  'p-limit'(concurrency) {
    const queue = new Queue({ concurrency });
    /** @type {Fn} */
    const limit = (job, ...args) => queue.add(() => job(...args));
    Object.defineProperties(limit, {
      activeCount: { get: () => queue.pending },
      pendingCount: { get: () => queue.size },
    });
    return Object.assign(limit, {
      clearQueue: () => queue.clear(),
      map: (/** @type {any} */ list, /** @type {Fn} */ job) => mapLimited(list, job, concurrency),
    });
  },
  'p-map': (list, job, options) => mapLimited(list, job, options?.concurrency),
  'p-all': (jobs, options) => mapLimited(jobs, (job) => job(), options?.concurrency),
  'p-series': (jobs) => mapLimited(jobs, (job) => job(), 1),
  'p-each-series': (list, job) => mapLimited(list, job, 1),
  'p-retry': retry,
  'async-retry': (job, options) => retry((attempt) => job(rethrow, attempt), options),
  'promise-retry': (...args) => retry((attempt) => args.find((arg) => typeof arg === 'function')(rethrow, attempt)),
  'exponential-backoff': (job) => retry(job),
  'p-timeout': (promise, options) => withDeadline(promise, options?.milliseconds ?? options),
  'await-to-js': (promise) =>
    Promise.resolve(promise).then(
      (value) => [null, value],
      (error) => [error, undefined],
    ),
  delay: (ms) => delay(ms),
  'sleep-promise': (ms) => delay(ms),
  pify: promisifyAny,
  'es6-promisify': promisifyAny,
  'util.promisify': promisifyAny,
};

/** @type {Record<string, Bag>} */
const STATICS = { 'p-retry': { AbortError: class AbortError extends Error {} } };

/** @type {import('../types').Factory} */
function create(specifier) {
  const name = specifier.split('/')[0];
  if (name === 'es6-promise-pool') return Object.assign(PromisePool, { default: PromisePool });
  if (name === 'co') return createCo();
  if (name === 'promise') return Promise;
  if (name === 'es6-promise') return { Promise, polyfill() {} };
  /** @type {Fn | typeof Queue} */
  const main = name === 'p-queue' ? class extends Queue {} : (...args) => FUNCTIONS[name](...args);
  // Versions differ in whether the function is the module, its default or a named export.
  /** @type {unknown} */
  const exports = withEveryName(Object.assign(main, STATICS[name]), (key) =>
    key === '__esModule' ? undefined : exports,
  );
  return exports;
}

module.exports = { Queue, create };
