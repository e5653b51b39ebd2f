'use strict';
// Tells when no work is pending. Node's event loop knows of all work, native add-ons' too, so this takes what is
// not work out of the loop's count, and waits for the loop to run empty.

const { Server, Socket } = require('node:net');
const { Connections } = require('./connections');
const { Timers } = require('./timers');

const POLL_MS = 5;
const LONGEST_TIMER_MS = 2 ** 31 - 1;
/** UDP sockets and file watchers, which like servers wait for the outside to begin something. */
const LISTENERS = /^(Socket|FSWatcher|FSEvent|StatWatcher)$/;

/** @returns {any[]} the sockets, servers, child processes and ports that keep the loop alive */
const activeHandles = () => /** @type {any} */ (process)._getActiveHandles();

/**
 * Goes round the library that owns it, whose own calls of `unref` say that a connection is idle.
 * @param {any} handle
 */
const unref = (handle) => (handle instanceof Socket ? /** @type {any} */ (handle)._handle : handle)?.unref?.();

class Drain {
  /** @type {Map<object, () => void>} */
  #waiting = new Map();
  /** Keeps the process alive in place of the server's own sockets, whenever nobody waits. */
  #anchor = setInterval(() => {}, LONGEST_TIMER_MS);
  /** @type {NodeJS.Timeout | undefined} keeps the loop alive while a connection is busy */
  #poll;
  #timers;
  #connections;

  /** @param {() => number | undefined} deadline that of the invocation whose chain is running */
  constructor(deadline) {
    this.#timers = new Timers(deadline);
    this.#connections = new Connections(() => this.#timers.heartbeatTest());
    process.on('beforeExit', () => this.#ranEmpty());
  }

  /**
   * @param {object} waiter
   * @param {() => void} drained
   */
  wait(waiter, drained) {
    this.#waiting.set(waiter, drained);
    this.#poll ??= this.#timers.unwatched(() => setInterval(() => this.#review(), POLL_MS));
    this.#anchor.unref();
    this.#review();
  }

  /**
   * Gives up on what is pending when an invocation times out, so that it does not hold the next one up too.
   * @param {object} waiter
   */
  abandon(waiter) {
    this.#waiting.delete(waiter);
    if (this.#waiting.size > 0) return;
    this.#timers.abandon();
    this.#connections.abandon();
    activeHandles().forEach(unref);
    this.#rest();
  }

  /** @returns {boolean} whether a connection is busy */
  #review() {
    this.#timers.releaseIdle();
    activeHandles()
      .filter((handle) => this.#isNoWork(handle))
      .forEach(unref);
    const busy = this.#connections.anyBusy();
    if (busy) this.#poll?.ref();
    else this.#poll?.unref();
    return busy;
  }

  /**
   * Connections are judged by their traffic. Any other pipe is a child process's, and counts until it closes.
   * @param {any} handle
   */
  #isNoWork(handle) {
    if (!(handle instanceof Socket)) return handle instanceof Server || LISTENERS.test(handle.constructor.name);
    return this.#connections.has(handle) || Boolean(/** @type {any} */ (handle).server);
  }

  #ranEmpty() {
    if (this.#review()) return;
    const drained = [...this.#waiting.values()];
    this.#waiting.clear();
    this.#rest();
    drained.forEach((resume) => resume());
  }

  #rest() {
    clearInterval(this.#poll);
    this.#poll = undefined;
    this.#anchor.ref();
  }
}

module.exports = { Drain };
