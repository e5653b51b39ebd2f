'use strict';
// The keep-alive APIs as a handler finds them. src/base/keep_alive.rs decides which of them work for it.

const run = require('../kernel/run');
const { owningHost, responded, waitUntil } = require('./answer');

/** @typedef {import('../kernel/messages').KeepAlive} KeepAlive */

/** Those that the code has reached for, and that kept nothing alive. A finding then says why. */
const idleKeepAlives = run.perRun(() => /** @type {Set<KeepAlive>} */ (new Set()));

/**
 * Whether `api` works. The code is about to rely on it, so it is noted if it does not.
 * @param {KeepAlive} api
 */
function reachFor(api) {
  const works = run.settings.keepAlives.includes(api);
  if (!works) idleKeepAlives().add(api);
  return works;
}

/**
 * A `waitUntil` that can be called anywhere, and does nothing where `api` does not work.
 * @param {KeepAlive} api
 */
const keepAlive = (api) => (/** @type {unknown} */ work) => void (reachFor(api) && waitUntil(owningHost(), work));

/**
 * Notes `api` when the code looks for one of `names` in `object`, which lacks it on this platform.
 * @template {object} T
 * @param {T} object
 * @param {(string | symbol)[]} names
 * @param {KeepAlive} api
 */
function lacking(object, names, api) {
  for (const name of names.filter((each) => !Object.hasOwn(object, each))) {
    Object.defineProperty(object, name, {
      get: () => void idleKeepAlives().add(api),
      set(value) {
        Object.defineProperty(object, name, { value, writable: true, enumerable: true });
      },
      configurable: true,
    });
  }
  return object;
}

/**
 * For a function that an API is given and never calls. It is run after the response with nothing waiting for it,
 * so that the finding can name the work that is lost.
 * @param {unknown} task
 * @param {(outcome: import('../lifecycle/invocation').Outcome | undefined) => boolean} [isLost]
 */
function showLost(task, isLost = () => true) {
  const host = owningHost();
  if (host && typeof task === 'function') responded(host).then(() => isLost(host.lifeCycle.outcome) && task());
}

module.exports = { idleKeepAlives, keepAlive, lacking, reachFor, showLost };
