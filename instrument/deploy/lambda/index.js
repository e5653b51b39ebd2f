'use strict';
// Gives an unmodified AWS Lambda function `end()`. `NODE_OPTIONS` loads it ahead of the runtime, and it holds each
// invocation open as an internal extension.

const path = require('node:path');
const { isMainThread } = require('node:worker_threads');
const { Chains, defineEnd } = require('../../lifecycle/chains');
const { watchRuntimeClient } = require('./client');
const { startExtension } = require('./extension');
const { log } = require('./log');

/** @typedef {{ requestId?: string, responded: boolean, ended: boolean }} Invoke */

/** Set by the process that registers, so that the Node processes it starts do not. */
const REGISTERED = 'PGRAPH_END_REGISTERED';
const LATE_ERRORS = new Map([
  ['uncaughtException', 'Uncaught exception'],
  ['unhandledRejection', 'Unhandled rejection'],
]);

/** Every thread and Node process that inherits `NODE_OPTIONS` loads this file; only the runtime's may register. */
function isRuntimeProcess() {
  const launcher = /^np[mx](-cli\.js)?$/.test(path.basename(process.argv[1] ?? ''));
  return isMainThread && !launcher && process.env.AWS_LAMBDA_RUNTIME_API && !process.env[REGISTERED];
}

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

/** @param {import('./extension').Extension} extension */
function holdInvocations(extension) {
  /** @type {Chains<Invoke>} */
  const chains = new Chains();
  /** @type {Invoke | undefined} */
  let latest;
  let recognised = false;
  const current = () => chains.owner() ?? latest;
  const responded = () => void (latest && (latest.responded = true));

  watchRuntimeClient({
    responded,
    asksForNext() {
      recognised = true;
      responded();
      /** @type {Invoke} */
      const next = { responded: false, ended: false };
      chains.enter(next);
      return (requestId) => void (latest = Object.assign(next, { requestId }));
    },
  });

  defineEnd(() => {
    if (!recognised) return extension.releaseCurrent();
    const invoke = current();
    if (!invoke?.requestId || invoke.ended) return;
    invoke.ended = true;
    extension.release(invoke.requestId);
  });

  logErrorsAfterTheResponse(current);
  process.on('exit', (code) => {
    if (!latest?.responded || latest.ended) return;
    // Node would wait for the thread that polls for the next invocation, which cannot come while this one is held.
    log(`the process exited with code ${code} before end() was called for ${latest.requestId}`);
    process.kill(process.pid, 'SIGKILL');
  });
}

defineEnd(() => {});
if (isRuntimeProcess()) {
  process.env[REGISTERED] = '1';
  if (process.env.AWS_LAMBDA_MAX_CONCURRENCY !== undefined) {
    log('end() holds nothing here: AWS_LAMBDA_MAX_CONCURRENCY is set, so invocations overlap');
  } else {
    const extension = startExtension();
    if (extension) holdInvocations(extension);
  }
}
