'use strict';
// The state behind a guessed value: which package it is of, and how the code got to it.

const run = require('../../kernel/run');
const { packageName } = require('../../kernel/facts');

/** @typedef {import('../types').Fn} Fn */

/**
 * A chain of calls that describes a request, which is sent when the chain is awaited.
 * @typedef {object} Builder
 * @property {import('../types').Call} call the one that names the request
 * @property {import('../../kernel/frames').Frame} frame
 */

/** @typedef {{ advice: string }} Unknown what the user can do so that some code is known */

/** @type {(name: string) => Unknown} */
const notInstalled = (name) => ({ advice: `install ${name}, or describe it in pgraph.toml` });

const MAX_PATH = 200;
const MAX_USES = 200;

/** @type {WeakMap<object, MockValue>} */
const mocks = new WeakMap();

/** Something that ends once, such as an operation or a stream that is being read. */
class Pending {
  /** @type {(() => void)[] | undefined} */
  #waiters = [];

  get ended() {
    return this.#waiters === undefined;
  }

  end() {
    const waiters = this.#waiters ?? [];
    this.#waiters = undefined;
    for (const waiter of waiters) waiter();
  }

  /** @param {Promise<unknown>} promise one that never rejects */
  static until(promise) {
    const pending = new Pending();
    promise.then(() => pending.end());
    return pending;
  }

  /**
   * Calls `next` once all have ended, at once if they have.
   * @param {Iterable<Pending>} all
   * @param {() => void} next
   */
  static after(all, next) {
    const open = [...all].filter((pending) => !pending.ended);
    let left = open.length;
    if (left === 0) return next();
    for (const pending of open) pending.#waiters?.push(() => --left === 0 && process.nextTick(next));
  }
}

/** What a package has yet to send. The packages of one family, such as a tracer and its exporter, share one. */
class Outbox {
  /** @type {Set<Pending>} its operations in flight, and the promises that it was given */
  working = new Set();
  /** @type {NodeJS.Timeout | undefined} set while buffered work waits to be sent */
  timer;
  /** Whether the call that switches it on has been made. */
  isEnabled = false;
  /** Whether something of the package's own flushes it after every invocation. */
  isAlwaysFlushed = false;
  /** @type {Set<number>} the invocations that run inside a wrapper which flushes it */
  flushedIn = new Set();
}

const outboxes = run.perRun(() => /** @type {Map<string, Outbox>} */ (new Map()));

/** One guessed package, for one run. */
class Library {
  /** @type {Set<Pending>} streams that it was given; its later results wait for them */
  inputs = new Set();
  /** @type {Unknown | undefined} set if its calls would run code of which nothing is known */
  unknown;
  /** @type {Set<string>} the paths of the calls that were seen to be awaited */
  awaited = new Set();
  /** @type {Map<string, Fn>} methods that the user's code has added to its classes */
  extensions = new Map();
  /** @type {Map<string, number>} how often each path has been called, or its length read */
  #uses = new Map();
  /** Whether it has been used as a stream. */
  streams = false;
  /** Whether it has been handed functions to call when an event comes. */
  hasRoutes = false;
  /** @type {((mock: MockValue) => void) | undefined} told of each call, while one of its routes runs */
  onCall;

  /**
   * @param {string} name
   * @param {import('../profile').Profile} profile
   * @param {(mock: MockValue) => any} proxyOf
   */
  constructor(name, profile, proxyOf) {
    this.name = name;
    /** The same for the package's sub-paths, whose functions it may call. */
    this.package = name.startsWith('/') ? name : packageName(name);
    this.profile = profile;
    this.proxyOf = proxyOf;
    const family = profile.facts.title ?? this.package;
    this.outbox = outboxes().get(family) ?? new Outbox();
    outboxes().set(family, this.outbox);
  }

  /**
   * Counts a use, and says whether there have been so many that a loop must be waiting for the value to run out.
   * @param {string} path
   */
  runsDry(path) {
    const uses = (this.#uses.get(path) ?? 0) + 1;
    this.#uses.set(path, uses);
    return uses > MAX_USES;
  }
}

class MockValue {
  /** @type {Map<PropertyKey, unknown>} what was assigned to it or read from it */
  fields = new Map();
  /** @type {Fn | undefined} the user's function that it wraps */
  wrapped;
  /** @type {Fn | undefined} the error-first callback that it was constructed with, as a request may be */
  callback;
  /** @type {Builder | undefined} */
  builder;
  /** @type {import('../types').Call | undefined} the call that gave it, if it may be a promise */
  call;
  /** Whether that call's value was returned to a caller that does not await it. */
  onlyReturned = false;
  /** @type {Promise<unknown> | undefined} what it became when it was first awaited */
  promise;
  /** Ends when the code has written all that it will to it, if it is a stream. */
  filled = new Pending();
  /** @type {Pending | undefined} its latest operation, if it runs them in order */
  latest;
  /** @type {(() => void)[]} to call when the requests that were built on it are sent, or made part of another */
  #unsent = [];
  /** @type {any} */
  #value;

  /**
   * @param {Library} library
   * @param {MockValue | undefined} parent
   * @param {string} name the property that it was read from; empty for the package itself and for a call's result
   * @param {string} step what it adds to its parent's path
   */
  constructor(library, parent, name, step) {
    this.library = library;
    this.parent = parent;
    this.name = name;
    /** @type {string} */
    this.path = ((parent?.path ?? '') + step).slice(-MAX_PATH);
  }

  /** What the user's code sees. */
  get value() {
    if (!this.#value) mocks.set((this.#value = this.library.proxyOf(this)), this);
    return this.#value;
  }

  get isResult() {
    return this.name === '' && this.parent !== undefined;
  }

  /** @param {string} name */
  member(name) {
    return new MockValue(this.library, this, name, `.${name}`);
  }

  /** What calling or constructing it gives. A method of a wrapper gives that wrapper again. */
  result() {
    const result = new MockValue(this.library, this, '', '()');
    result.wrapped = this.name ? this.parent?.wrapped : undefined;
    return result;
  }

  /** What it passes to a function that it was given. */
  argument() {
    return new MockValue(this.library, this, '', '(_)');
  }

  /** The steps of the chain that led here, but for the client itself, which outlives a request. */
  *#chain() {
    for (let /** @type {MockValue | undefined} */ step = this; step; step = step.parent) {
      if (step.builder || (step.isResult && step.parent?.path.includes(')'))) yield step;
    }
  }

  /**
   * A builder may be changed in place, so that any step of its chain is what gets awaited.
   * @param {() => void} markSent
   */
  onUse(markSent) {
    for (const step of this.#chain()) step.#unsent.push(markSent);
  }

  markUsed() {
    for (const step of this.#chain()) step.#unsent.splice(0).forEach((markSent) => markSent());
  }

  /** Its name in findings: `Stripe customers.create()`. */
  get label() {
    const title = this.library.profile.facts.title ?? this.library.name;
    const names = this.path
      .slice(this.path.lastIndexOf(')') + 1)
      .split('.')
      .filter((step) => /^\D/.test(step))
      .slice(-2);
    return names.length === 0 ? `${title}()` : `${title} ${names.join('.')}()`;
  }
}

/** @param {any} value */
const mockOf = (value) => mocks.get(value);

/**
 * Every guessed value can be called, but only a real function is a callback.
 * @param {any} value
 * @returns {value is Fn}
 */
const isFunction = (value) => typeof value === 'function' && !mocks.has(value);

module.exports = { Library, MockValue, Pending, isFunction, mockOf, notInstalled };
