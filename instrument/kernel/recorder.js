'use strict';
// Records promises and tasks as they are made, settled and run. It judges nothing.

const { promiseHooks } = require('node:v8');
const { continueFrom, idOf, stack } = require('./frames');
const run = require('./run');
const { MARK, RECORD, record } = require('./trace');

/** @typedef {import('./frames').Frame} Frame */
/** @typedef {{ id: number, frame: Frame }} Task */

const TASK = Object.freeze({ STEP: 0, TIMER: 1, OPERATION: 2 });
const COMBINATORS = /** @type {const} */ (['all', 'allSettled', 'race', 'any']);
const { then } = Promise.prototype;

// Promises are numbered across runs, so that one left from an earlier run is never taken for a new one.
let promises = 0;

const recording = run.perRun(() => ({
  earlierPromises: promises,
  tasks: 0,
  muted: false,
  /** The `await` whose reaction comes next, if there is one, and what it waits for. */
  awaitSite: 0,
  awaited: /** @type {unknown} */ (undefined),
}));

class Adopter {
  /** @param {object} target */
  constructor(target) {
    return target;
  }
}

/** Private fields on a promise: as quick as a property, and invisible to the code under test. */
class Tag extends Adopter {
  #number = ++promises;
  #frame = stack.top;

  /** @param {object} promise */
  static idOf(promise) {
    const { earlierPromises } = recording();
    return #number in promise && promise.#number > earlierPromises ? promise.#number - earlierPromises : 0;
  }

  /** @param {object} promise */
  static frameOf(promise) {
    return /** @type {Tag} */ (promise).#frame;
  }
}

/**
 * @param {Promise<unknown>} promise
 * @param {Promise<unknown> | undefined} parent
 */
function onInit(promise, parent) {
  const state = recording();
  if (state.muted) return;
  new Tag(promise);
  let site = 0;
  if (state.awaitSite !== 0) {
    // An `await` of anything but a promise first wraps it in one, whose stated parent is not waited for.
    if (parent === state.awaited) {
      site = state.awaitSite;
      state.awaitSite = 0;
    } else {
      state.awaited = promise;
      parent = undefined;
    }
  }
  record(RECORD.PROMISE, parent === undefined ? 0 : Tag.idOf(parent), idOf(stack.top), site);
}

/** @param {Promise<unknown>} promise */
function onBefore(promise) {
  const id = Tag.idOf(promise);
  recording().awaitSite = 0;
  if (id === 0) return;
  continueFrom(Tag.frameOf(promise));
  record(RECORD.RESUME, id, 0, 0);
}

/** @param {Promise<unknown>} promise */
function onSettled(promise) {
  const id = Tag.idOf(promise);
  if (id !== 0) record(RECORD.SETTLED, id, 0, 0);
}

/**
 * Says that the next reaction on `value` is the `await` at `site`.
 * @param {number} site
 * @param {unknown} value
 */
function awaiting(site, value) {
  const state = recording();
  state.awaitSite = site;
  state.awaited = value;
}

/**
 * Says that the user's call `frame` gave back `value`.
 * @param {object} value
 * @param {Frame} frame
 */
function returned(value, frame) {
  const id = Tag.idOf(value);
  if (id !== 0) record(RECORD.RETURNED, id, idOf(frame), 0);
}

/**
 * @param {number} kind one of `MARK`
 * @param {number} [detail]
 */
function mark(kind, detail = 0) {
  record(RECORD.MARK, kind, idOf(stack.top), detail);
}

/**
 * Notes a callback that will run later.
 * @param {number} kind one of `TASK`
 * @returns {Task}
 */
function createTask(kind) {
  record(RECORD.TASK, kind, idOf(stack.top), 0);
  return { id: ++recording().tasks, frame: stack.top };
}

/** @param {Task} task */
function enterTask(task) {
  recording().awaitSite = 0;
  continueFrom(task.frame);
  record(RECORD.RUN, task.id, 0, 0);
}

/**
 * Marks the inputs of an `allSettled` that rejected.
 * @param {Promise<PromiseSettledResult<unknown>[]>} joined
 */
function watchFailures(joined) {
  const id = Tag.idOf(joined);
  recording().muted = true;
  then.call(
    joined,
    (results) => results.some?.((/** @type {any} */ r) => r.status === 'rejected') && mark(MARK.UNREAD_FAILURE, id),
    () => {},
  );
  recording().muted = false;
}

/** The hooks show only a combinator's last input, so the range of its reactions is recorded too. */
function wrapCombinators() {
  COMBINATORS.forEach((name, kind) => {
    /** @type {ProxyHandler<any>} */
    const traps = {
      apply(native, self, args) {
        const joined = Reflect.apply(native, self, args);
        const id = self === Promise ? Tag.idOf(joined) : 0;
        if (id === 0) return joined;
        record(RECORD.COMBINE, id, promises - recording().earlierPromises, kind);
        if (name === 'allSettled') watchFailures(joined);
        return joined;
      },
    };
    Promise[name] = new Proxy(Promise[name], traps);
  });
}

/**
 * `process.nextTick` or `queueMicrotask`, with each callback recorded as a task.
 * @template {Function} F
 * @param {F} enqueue
 * @returns {F}
 */
function traced(enqueue) {
  return new Proxy(enqueue, {
    apply(native, self, [callback, ...args]) {
      if (typeof callback !== 'function') return Reflect.apply(native, self, [callback]);
      const task = createTask(TASK.STEP);
      const entered = (/** @type {unknown[]} */ ...given) => {
        enterTask(task);
        return callback(...given);
      };
      return Reflect.apply(native, self, [entered, ...args]);
    },
  });
}

function install() {
  promiseHooks.createHook({ init: onInit, before: onBefore, settled: onSettled });
  wrapCombinators();
  process.nextTick = traced(process.nextTick);
  globalThis.queueMicrotask = traced(queueMicrotask);
}

module.exports = { TASK, awaiting, createTask, enterTask, install, mark, promiseId: Tag.idOf, returned };
