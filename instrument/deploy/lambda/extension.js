'use strict';
// Starts the thread that speaks the Extensions API. On the main thread, its long poll would keep the event loop from
// running empty, and a callback handler would never respond.

const path = require('node:path');
const { Worker } = require('node:worker_threads');
const { log } = require('./log');

/**
 * @typedef {object} Extension
 * @property {(requestId: string) => void} release
 * @property {() => void} releaseCurrent for a runtime whose requests cannot be told apart
 */

const REGISTRATION = { pending: 0, accepted: 1, failed: 2 };
/** Lambda allows ten seconds for the whole of init. */
const REGISTRATION_TIMEOUT_MS = 8000;
const DEFAULT_MARGIN_MS = 500;

function marginMs() {
  const given = process.env.PGRAPH_END_MARGIN_MS;
  if (given === undefined || /^\d+$/.test(given)) return Number(given ?? DEFAULT_MARGIN_MS);
  log(`PGRAPH_END_MARGIN_MS is ${JSON.stringify(given)}, not a number of milliseconds; using ${DEFAULT_MARGIN_MS}`);
  return DEFAULT_MARGIN_MS;
}

/**
 * Blocks until the extension is registered, as Lambda refuses that once the runtime has asked for its first request.
 * @param {string} api the Runtime API's host and port
 * @returns {Extension | undefined}
 */
function startExtension(api) {
  const registration = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(path.join(__dirname, 'holder.js'), {
    workerData: { registration, api, marginMs: marginMs() },
    // Other preloads, such as tracers, have no business in this thread.
    env: {},
    execArgv: [],
  });
  worker.unref();
  if (Atomics.wait(registration, 0, REGISTRATION.pending, REGISTRATION_TIMEOUT_MS) === 'timed-out') {
    log('end() holds nothing: the Extensions API did not answer');
    void worker.terminate();
  }
  if (Atomics.load(registration, 0) !== REGISTRATION.accepted) return undefined;

  let warned = false;
  return {
    release: (requestId) => worker.postMessage(requestId),
    releaseCurrent() {
      if (!warned) log('no request has come through aws-lambda-ric, so end() releases whichever invocation is held');
      warned = true;
      worker.postMessage(null);
    },
  };
}

module.exports = { REGISTRATION, startExtension };
