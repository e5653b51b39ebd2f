'use strict';
// Runs of the kernel with no handler, no loader and no Rust process.

const run = require('../../instrument/kernel/run');
const { beginRoot } = require('../../instrument/kernel/frames');
const scheduler = require('../../instrument/kernel/scheduler');
const trace = require('../../instrument/kernel/trace');

const EMPTY_PLAN = { events: [], choices: {}, forced: [], overrides: [], failures: [], hold: [], hasten: [] };

run.configure(/** @type {any} */ ({ replies: [], env: {}, target: {} }));

/**
 * Ends the run before, and begins one.
 * @param {object} [plan] what differs from a plan with no choice, failure or held operation
 */
function beginRun(plan) {
  run.end();
  trace.take();
  run.begin(/** @type {any} */ ({ ...EMPTY_PLAN, ...plan }));
  beginRoot(0);
}

/** Steps the virtual loop until it has no job left. */
async function drain() {
  let isDry = false;
  scheduler.begin({ beforeStep: () => false, admits: () => true, ranDry: () => void (isDry = true) });
  while (!isDry) {
    scheduler.onRealIdle();
    await new Promise(setImmediate);
  }
}

/** What has been recorded since the last call, as `[type, a, b, c]`. */
function takeRecords() {
  const words = new Uint32Array(trace.take().buffer);
  const recordAt = (/** @type {number} */ at) => [words[at] & 15, words[at] >>> 4, words[at + 1], words[at + 2]];
  return Array.from({ length: words.length / 3 }, (_, index) => recordAt(3 * index));
}

module.exports = { beginRun, drain, takeRecords };
