'use strict';
// The ways in which a handler gives its answer, which the platforms share.

const { stack } = require('../kernel/frames');
const { currentHost, hosts } = require('../kernel/host');
const recorder = require('../kernel/recorder');
const run = require('../kernel/run');
const scheduler = require('../kernel/scheduler');
const { MARK } = require('../kernel/trace');

/** @typedef {import('../kernel/host').Host} Host */

/**
 * @param {any} value
 * @returns {value is PromiseLike<any>}
 */
const isThenable = (value) => typeof value?.then === 'function';

/** The invocation that began the running chain, as a request context kept in an `AsyncLocalStorage` finds it. */
const owningHost = () => /** @type {Host | undefined} */ (hosts()[stack.top.invocation - 1] ?? currentHost());

/** @type {WeakMap<Host, (() => void)[]>} */
const waitingForResponse = new WeakMap();

/**
 * @param {Host} host
 * @param {import('../lifecycle/invocation').Outcome} outcome
 */
function respond(host, outcome) {
  host.respond(outcome);
  for (const resume of waitingForResponse.get(host)?.splice(0) ?? []) resume();
}

/**
 * @param {Host} host
 * @returns {Promise<void>}
 */
const responded = (host) =>
  new Promise((resolve) => {
    if (host.answered) resolve();
    else waitingForResponse.set(host, [...(waitingForResponse.get(host) ?? []), resolve]);
  });

/**
 * Responds with what `call` returns or throws, once that has settled.
 * @param {Host} host
 * @param {() => unknown} call
 * @param {(value: any) => unknown} [present] turns the value into plain data, or into a promise of that
 */
function respondWith(host, call, present) {
  const fail = (/** @type {unknown} */ error) => respond(host, { error });
  const succeed = (/** @type {unknown} */ result) =>
    present ? respondWith(host, () => present(result)) : respond(host, { result });
  try {
    const returned = call();
    if (isThenable(returned)) returned.then(succeed, fail);
    else succeed(returned);
  } catch (error) {
    fail(error);
  }
}

/**
 * An error-first callback that responds at once.
 * @param {Host} host
 */
const respondingCallback = (host) => (/** @type {unknown} */ error, /** @type {unknown} */ result) => {
  host.replying();
  respond(host, error ? { error } : { result });
};

/**
 * Puts termination off until `work` has settled. Its failure is logged by the platform, and stops nothing.
 * @param {Host | undefined} host
 * @param {unknown} work
 */
function waitUntil(host, work) {
  if (!host) return;
  const release = host.keepAlive();
  Promise.resolve(work).then(release, (error) => {
    run.sawError(error);
    release();
  });
}

/** @type {WeakSet<Host>} */
const withOpenSocket = new WeakSet();

/** An open WebSocket keeps the function alive. Its client is taken to stay until all work is done. */
function keepSocketOpen() {
  const host = owningHost();
  if (!host) return;
  withOpenSocket.add(host);
  host.whenDrained(host.keepAlive());
}

/**
 * Terminates the invocation so long after its response, whatever `waitUntil` still holds.
 * @param {Host} host
 * @param {number} ms
 */
async function limitKeepAlive(host, ms) {
  await responded(host);
  if (host.lifeCycle.terminatedBy || withOpenSocket.has(host)) return;
  const limit = scheduler.createJob(recorder.TASK.STEP, () => {
    if (host.lifeCycle.terminatedBy) return;
    // All that has finished by now was in time.
    recorder.mark(MARK.DRAINED);
    host.lifeCycle.terminate('keep-alive-limit');
  });
  scheduler.setReferenced(scheduler.enqueue(limit, ms), false);
}

module.exports = {
  isThenable,
  keepSocketOpen,
  limitKeepAlive,
  owningHost,
  respond,
  respondWith,
  responded,
  respondingCallback,
  waitUntil,
};
