'use strict';
// The ways in which a handler gives its answer, which the platforms share.

const { stack } = require('../kernel/frames');
const { currentHost, hosts } = require('../kernel/host');
const run = require('../kernel/run');

/** @typedef {import('../kernel/host').Host} Host */

/**
 * @param {any} value
 * @returns {value is PromiseLike<any>}
 */
const isThenable = (value) => typeof value?.then === 'function';

/** The invocation that began the running chain, as a request context kept in an `AsyncLocalStorage` finds it. */
const owningHost = () => /** @type {Host | undefined} */ (hosts()[stack.top.invocation - 1] ?? currentHost());

/**
 * Responds with what a handler returned, once that has settled.
 * @param {Host} host
 * @param {unknown} returned
 * @param {(value: any) => unknown} [present] turns the value into plain data, or into a promise of that
 */
function respondWith(host, returned, present) {
  const fail = (/** @type {unknown} */ error) => host.respond({ error });
  const succeed = (/** @type {unknown} */ result) => {
    try {
      if (present) respondWith(host, present(result));
      else host.respond({ result });
    } catch (error) {
      fail(error);
    }
  };
  if (isThenable(returned)) returned.then(succeed, fail);
  else succeed(returned);
}

/**
 * An error-first callback that responds at once.
 * @param {Host} host
 */
const respondingCallback = (host) => (/** @type {unknown} */ error, /** @type {unknown} */ result) => {
  host.replying();
  host.respond(error ? { error } : { result });
};

/**
 * Puts termination off until `work` has settled. Its failure is logged by the platform, and stops nothing.
 * @param {Host | undefined} host
 * @param {unknown} work
 */
function waitUntil(host, work) {
  if (!host) return;
  const release = host.keepAlive();
  Promise.resolve(work).then(release, (error) => (run.sawError(error), release()));
}

module.exports = { isThenable, owningHost, respondWith, respondingCallback, waitUntil };
