'use strict';
// The virtual event loop. It takes one step each time the real loop runs dry, so that microtasks and work on
// the thread pool have always finished before the next timer fires or the next reply arrives.

const { AsyncResource } = require('node:async_hooks');
const { DueQueue } = require('./queue');
const recorder = require('./recorder');
const run = require('./run');

/**
 * @typedef {object} Job
 * @property {number} kind
 * @property {import('./recorder').Task} task
 * @property {() => void} callback
 * @property {number} delay
 * @property {number} due
 * @property {number} order
 * @property {boolean} pending
 * @property {boolean} referenced whether it keeps a real event loop alive
 */

/**
 * @typedef {object} Supervisor
 * @property {() => boolean} beforeStep true if it took this step for itself
 * @property {(job: Job) => boolean} admits false drops the job
 * @property {() => void} ranDry nothing is left to run
 */

const { setImmediate: realImmediate, setInterval: realInterval } = globalThis;
/** Each step takes a little time, so that a loop of immediates cannot stop the clock. */
const STEP_MS = 1 / 128;
const WATCH_MS = 10;

const loop = run.perRun(() => ({
  /** @type {DueQueue<Job>} */
  queue: new DueQueue(),
  now: 0,
  order: 0,
  referenced: 0,
  realWaits: 0,
  /** @type {Supervisor | undefined} */
  supervisor: undefined,
}));

// These describe the real loop, which all runs share.
let stepQueued = false;
let steppedLately = false;

/**
 * A job that is pending but not yet due; `enqueue` gives it a time.
 * @param {number} kind one of `recorder.TASK`
 * @param {() => void} callback
 * @returns {Job}
 */
function createJob(kind, callback) {
  // The resource carries the caller's AsyncLocalStorage over, as a real timer or socket would.
  const resource = new AsyncResource('pgraph', { requireManualDestroy: true });
  loop().referenced++;
  const task = recorder.createTask(kind);
  const inScope = () => resource.runInAsyncScope(callback);
  return { kind, task, callback: inScope, delay: 0, due: 0, order: 0, pending: true, referenced: true };
}

/**
 * @param {Job} job
 * @param {number} delay in ms
 */
function enqueue(job, delay) {
  const state = loop();
  job.delay = delay;
  job.due = state.now + delay;
  job.order = state.order++;
  state.queue.push(job);
  return job;
}

/**
 * Runs `callback` in a later step. It is no operation, so it is never held, failed or reported.
 * @param {() => void} callback
 */
const soon = (callback) => enqueue(createJob(recorder.TASK.STEP, callback), 0);

/**
 * @param {Job} job
 * @param {boolean} referenced
 */
function setReferenced(job, referenced) {
  if (job.pending && job.referenced !== referenced) loop().referenced += referenced ? 1 : -1;
  job.referenced = referenced;
}

/** @param {Job} job */
function cancel(job) {
  if (job.pending && job.referenced) loop().referenced--;
  job.pending = false;
}

/** Stops the virtual loop until the returned function is called: something real is under way. */
function awaitReal() {
  const waiting = loop();
  let open = true;
  waiting.realWaits++;
  return () => {
    if (open) waiting.realWaits--;
    open = false;
  };
}

function step() {
  stepQueued = false;
  steppedLately = true;
  const state = loop();
  const { supervisor } = state;
  if (!supervisor || supervisor.beforeStep()) return;
  for (let job = state.queue.pop(); job; job = state.queue.pop()) {
    if (!job.pending) continue;
    cancel(job);
    if (!supervisor.admits(job)) return;
    state.now = Math.max(state.now + STEP_MS, job.due);
    recorder.enterTask(job.task);
    return job.callback();
  }
  supervisor.ranDry();
}

/** Called when the real loop has nothing left. */
function onRealIdle() {
  if (stepQueued) return;
  stepQueued = true;
  realImmediate(step);
}

/** An open handle, such as a real socket or a message port, keeps the real loop from ever running dry. */
function watchOpenHandles() {
  const watch = () => {
    if (!steppedLately && loop().realWaits === 0 && process.getActiveResourcesInfo().length > 0) onRealIdle();
    steppedLately = false;
  };
  realInterval(watch, WATCH_MS).unref();
}

/** @param {Supervisor} supervisor */
function begin(supervisor) {
  loop().supervisor = supervisor;
}

module.exports = {
  awaitReal,
  begin,
  cancel,
  createJob,
  enqueue,
  onRealIdle,
  setReferenced,
  soon,
  watchOpenHandles,
  /** Virtual milliseconds since the run began. */
  now: () => loop().now,
  /** The `order` that the next job will get. */
  nextOrder: () => loop().order,
  /** @param {number} ms */
  advance: (ms) => void (loop().now += ms),
  /** Whether a real event loop would now be empty. */
  isDrained: () => loop().referenced === 0,
};
