'use strict';
// Node's timers, on the virtual loop.

const timers = require('node:timers');
const timerPromises = require('node:timers/promises');
const { promisify } = require('node:util');
const { TASK } = require('./recorder');
const run = require('./run');
const scheduler = require('./scheduler');

const MAX_DELAY = 2 ** 31 - 1;
/** Timers that were turned into numbers, which `clearTimeout` takes too. */
const numbered = run.perRun(() => /** @type {Map<number, Timeout>} */ (new Map()));

class Timeout {
  /** @type {import('./scheduler').Job | undefined} */
  #job;
  #referenced = true;
  #cleared = false;
  #fire;
  #delay;

  /**
   * @param {Function} callback
   * @param {unknown[]} args
   * @param {number} delay 0 for an immediate
   * @param {boolean} repeats
   */
  constructor(callback, args, delay, repeats) {
    if (typeof callback !== 'function') {
      const message = `The "callback" argument must be of type function. Received ${typeof callback}`;
      throw Object.assign(new TypeError(message), { code: 'ERR_INVALID_ARG_TYPE' });
    }
    this.#delay = delay;
    this.#fire = () => {
      if (repeats) this.refresh();
      callback.apply(this, args);
    };
    this.refresh();
  }

  refresh() {
    if (this.#cleared) return this;
    if (this.#job) scheduler.cancel(this.#job);
    this.#job = scheduler.enqueue(scheduler.createJob(TASK.TIMER, this.#fire), this.#delay);
    return this.#setReferenced(this.#referenced);
  }

  /** @param {boolean} referenced */
  #setReferenced(referenced) {
    this.#referenced = referenced;
    if (this.#job) scheduler.setReferenced(this.#job, referenced);
    return this;
  }

  ref() {
    return this.#setReferenced(true);
  }

  unref() {
    return this.#setReferenced(false);
  }

  hasRef() {
    return this.#referenced;
  }

  close() {
    this.#cleared = true;
    if (this.#job) scheduler.cancel(this.#job);
    return this;
  }

  [Symbol.dispose]() {
    this.close();
  }

  [Symbol.toPrimitive]() {
    const id = this.#job?.task.id ?? 0;
    numbered().set(id, this);
    return id;
  }
}

/** @param {unknown} given */
const delayOf = (given) => (Number(given) >= 1 && Number(given) <= MAX_DELAY ? Math.trunc(Number(given)) : 1);

/** @param {unknown} timer */
function clear(timer) {
  if (timer instanceof Timeout) timer.close();
  else if (typeof timer === 'number' || typeof timer === 'string') numbered().get(Number(timer))?.close();
}

/** @param {AbortSignal} signal */
function abortError(signal) {
  const error = new Error('The operation was aborted', { cause: signal.reason });
  return Object.assign(error, { name: 'AbortError', code: 'ABORT_ERR' });
}

/** @typedef {{ signal?: AbortSignal, ref?: boolean }} SleepOptions */

/**
 * @param {number} delay
 * @param {unknown} value
 * @param {SleepOptions} [options]
 */
const sleep = (delay, value, { signal, ref = true } = {}) =>
  new Promise((resolve, reject) => {
    if (signal?.aborted) return reject(abortError(signal));
    const timer = new Timeout(resolve, [value], delay, false);
    if (!ref) timer.unref();
    const abort = () => {
      timer.close();
      reject(abortError(/** @type {AbortSignal} */ (signal)));
    };
    signal?.addEventListener('abort', abort, { once: true });
  });

/** @type {Record<string, (...args: any[]) => unknown>} */
const withCallbacks = {
  setTimeout: (callback, delay, ...args) => new Timeout(callback, args, delayOf(delay), false),
  setInterval: (callback, delay, ...args) => new Timeout(callback, args, delayOf(delay), true),
  setImmediate: (callback, ...args) => new Timeout(callback, args, 0, false),
  clearTimeout: clear,
  clearInterval: clear,
  clearImmediate: clear,
};

/** @type {Record<string, (...args: any[]) => unknown>} */
const withPromises = {
  setTimeout: (delay, value, options) => sleep(delayOf(delay), value, options),
  setImmediate: (value, options) => sleep(0, value, options),
  async *setInterval(delay, value, options) {
    for (;;) yield await sleep(delayOf(delay), value, options);
  },
};

/** @param {number} delay */
function timeoutSignal(delay) {
  const controller = new AbortController();
  const abort = () => controller.abort(new DOMException('The operation was aborted due to timeout', 'TimeoutError'));
  new Timeout(abort, [], delayOf(delay), false).unref();
  return controller.signal;
}

function install() {
  for (const name of ['setTimeout', 'setImmediate']) {
    Object.defineProperty(withCallbacks[name], promisify.custom, { value: withPromises[name] });
  }
  Object.assign(globalThis, withCallbacks);
  Object.assign(timers, withCallbacks);
  Object.assign(timerPromises, withPromises);
  Object.assign(timerPromises.scheduler, {
    wait: (/** @type {number} */ delay, /** @type {SleepOptions} */ options) =>
      sleep(delayOf(delay), undefined, options),
    yield: () => sleep(0, undefined),
  });
  AbortSignal.timeout = timeoutSignal;
}

module.exports = { abortError, install };
