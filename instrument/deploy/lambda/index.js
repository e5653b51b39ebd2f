'use strict';
// Gives an unmodified AWS Lambda function `end()`. `NODE_OPTIONS` loads it ahead of the runtime, and it holds each
// invocation open as an internal extension.

const { isMainThread } = require('node:worker_threads');
const { Chains, defineEnd } = require('../../lifecycle/chains');
const { watchRuntimeClient } = require('./client');
const { startExtension } = require('./extension');
const { log } = require('./log');

/** @typedef {{ requestId?: string, responded: boolean, ended: boolean }} Invoke */

const LATE_ERRORS = new Map([
  ['uncaughtException', 'Uncaught exception'],
  ['unhandledRejection', 'Unhandled rejection'],
]);

/** What `end()` does. A module may keep the global before there is anything to release. */
let release = () => {};

/**
 * Once the response is out, the runtime's way with an error is to exit, which would lose the other work and fail the
 * next caller. Its listeners must not run at all, so the event is taken before they get it.
 * @param {() => Invoke | undefined} current
 */
function logErrorsAfterTheResponse(current) {
  const { emit } = process;
  /** @type {any} */ (process).emit = function (/** @type {string} */ name, /** @type {unknown[]} */ ...args) {
    const invoke = LATE_ERRORS.has(name) ? current() : undefined;
    if (!invoke?.responded) return Reflect.apply(emit, this, [name, ...args]);
    console.error(`pgraph: ${LATE_ERRORS.get(name)} after the response to ${invoke.requestId}:`, args[0]);
    return true;
  };
}

/**
 * @param {import('./extension').Extension} extension
 * @returns {import('./client').Observer}
 */
function holdInvocations(extension) {
  /** @type {Chains<Invoke>} */
  const chains = new Chains();
  /** @type {Invoke | undefined} */
  let latest;
  let recognised = false;
  const current = () => chains.owner() ?? latest;
  const responded = () => void (latest && (latest.responded = true));

  release = () => {
    if (!recognised) return extension.releaseCurrent();
    const invoke = current();
    if (!invoke?.requestId || invoke.ended) return;
    invoke.ended = true;
    extension.release(invoke.requestId);
  };

  logErrorsAfterTheResponse(current);
  process.on('exit', (code) => {
    if (!latest?.responded || latest.ended) return;
    // Node would wait for the thread that polls for the next invocation, which cannot come while this one is held.
    log(`the process exited with code ${code} before end() was called for ${latest.requestId}`);
    process.kill(process.pid, 'SIGKILL');
  });

  return {
    responded,
    asksUntracked() {},
    asksForNext() {
      recognised = true;
      responded();
      /** @type {Invoke} */
      const next = { responded: false, ended: false };
      chains.enter(next);
      return (requestId) => void (latest = Object.assign(next, { requestId }));
    },
  };
}

/**
 * Every Node process that inherits `NODE_OPTIONS` loads this file: a wrapper script's, an external extension, a child.
 * Only the runtime asks for invocations, so the extension registers just before it first does.
 * @param {string} api the Runtime API's host and port
 */
function holdOnceRuntimeAsks(api) {
  /** @type {import('./client').Observer | undefined} */
  let holder;
  let hasAsked = false;
  const start = () => {
    if (hasAsked) return holder;
    hasAsked = true;
    const extension = startExtension(api);
    return (holder = extension && holdInvocations(extension));
  };
  watchRuntimeClient({
    asksForNext: () => start()?.asksForNext() ?? (() => {}),
    asksUntracked: start,
    responded: () => holder?.responded(),
  });
}

defineEnd(() => release());
const { AWS_LAMBDA_RUNTIME_API: api, AWS_LAMBDA_MAX_CONCURRENCY: concurrency } = process.env;
if (isMainThread && api) {
  if (concurrency === undefined) holdOnceRuntimeAsks(api);
  else log('end() holds nothing here: AWS_LAMBDA_MAX_CONCURRENCY is set, so invocations overlap');
}
