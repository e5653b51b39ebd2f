'use strict';
// Sorts timers into those that may yet start work, and heartbeats and housekeeping, which `drain` does not wait for.

const { createHook, executionAsyncResource } = require('node:async_hooks');

/**
 * Node's own fields of a timer.
 * @typedef {NodeJS.Timeout & { _idleTimeout: number, _repeat: unknown, _destroyed: boolean, _onTimeout: any }} Timeout
 */

/**
 * @typedef {object} Watched
 * @property {Timeout} timer
 * @property {string} shape its callback's text and its delay, by which a timer that sets itself again is known
 * @property {number} since when the first timer of that series was set
 * @property {boolean} recurring whether the series has gone on long enough to be a heartbeat
 * @property {boolean} housekeeping
 * @property {Watched | undefined} within the repeating timer from whose callback it follows
 */

/** A timer that sets itself again for longer than this is a heartbeat, not a short series of steps or retries. */
const LONGEST_SERIES_MS = 1000;
/** A package that sets a timer this long is timing an idle connection or a cache, not backing off. */
const SHORTEST_HOUSEKEEPING_MS = 5000;
const FIRST_SWEEP = 1000;
/** On each asynchronous resource: the timer from whose callback it follows. */
const ORIGIN = Symbol('origin');

/** @returns {Watched | undefined} */
const origin = () => /** @type {any} */ (executionAsyncResource())[ORIGIN];

/**
 * An interval that has been cleared was a poll, and what its last tick began is work.
 * @param {Watched} watched
 */
const repeats = ({ recurring, timer }) => recurring || (Boolean(timer._repeat) && !timer._destroyed);

/** @type {(watched: Watched | undefined) => boolean} */
const beats = (watched) => watched !== undefined && (repeats(watched) || beats(watched.within));

function calledByPackage() {
  const frames = String(new Error().stack).split('\n').slice(1);
  const caller = frames.find((frame) => !frame.includes(__filename) && !/[ (]node:/.test(frame));
  return /[/\\]node_modules[/\\]/.test(caller ?? '');
}

class Timers {
  /** @type {Set<Watched>} */
  #pending = new Set();
  /** Spent timers are also cleared away by number, as a heartbeat goes on while no invocation comes. */
  #sweepAt = FIRST_SWEEP;
  #watching = true;
  #deadline;

  /** @param {() => number | undefined} deadline that of the invocation whose chain is running */
  constructor(deadline) {
    this.#deadline = deadline;
    createHook({
      init: (_id, type, _trigger, /** @type {any} */ resource) => {
        resource[ORIGIN] = type === 'Timeout' && this.#watching ? this.#watch(resource) : origin();
      },
      after: () => {
        // A timeout that is still set when its callback has run has been refreshed by it.
        const watched = origin();
        if (watched?.timer !== executionAsyncResource() || watched.timer._destroyed || watched.timer._repeat) return;
        watched.recurring ||= Date.now() + watched.timer._idleTimeout - watched.since > LONGEST_SERIES_MS;
      },
    }).enable();
  }

  /**
   * @template T
   * @param {() => T} setTimer
   */
  unwatched(setTimer) {
    this.#watching = false;
    const timer = setTimer();
    this.#watching = true;
    return timer;
  }

  /** A function that tells, whenever it is asked, whether the code that runs now follows from a heartbeat. */
  heartbeatTest() {
    const watched = origin();
    return () => beats(watched);
  }

  /** Lets the event loop run empty without the timers that are no work. */
  releaseIdle() {
    for (const watched of this.#pending) {
      if (watched.timer._destroyed) this.#pending.delete(watched);
      else if (watched.housekeeping || beats(watched)) watched.timer.unref();
    }
    this.#sweepAt = FIRST_SWEEP + 2 * this.#pending.size;
  }

  abandon() {
    this.#pending.forEach(({ timer }) => timer.unref());
    this.#pending.clear();
  }

  /** @param {Timeout} timer */
  #watch(timer) {
    const [now, parent, deadline] = [Date.now(), origin(), this.#deadline()];
    const delay = timer._idleTimeout;
    const shape = `${delay} ${timer._onTimeout}`;
    // A native callback resolves a promise: something waits for that timer, however often it is set.
    const again = parent?.shape === shape && !shape.includes('[native code]');
    const since = again ? parent.since : now;
    const due = now + delay;
    /** @type {Watched} */
    const watched = {
      timer,
      shape,
      since,
      recurring: again && due - since > LONGEST_SERIES_MS,
      housekeeping: !deadline || due > deadline || (delay >= SHORTEST_HOUSEKEEPING_MS && calledByPackage()),
      within: !again && parent && repeats(parent) ? parent : parent?.within,
    };
    if (this.#pending.size >= this.#sweepAt) this.releaseIdle();
    this.#pending.add(watched);
    return watched;
  }
}

module.exports = { Timers };
