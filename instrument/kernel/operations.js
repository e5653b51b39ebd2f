'use strict';
// Work that leaves the JavaScript thread. Every fake and stand-in announces such work here, so that it can be
// recorded, held back or made to fail.

const { idOf, placeOf, stack } = require('./frames');
const recorder = require('./recorder');
const run = require('./run');
const scheduler = require('./scheduler');
const { MARK } = require('./trace');

/** @typedef {import('./messages').FailureKind} Failure */
/** @typedef {import('./messages').Evidence} Evidence */

/**
 * @typedef {object} Description
 * @property {string} label in plain words: `POST /write`, `DynamoDB PutItem`, `write /tmp/a.txt`
 * @property {Failure[]} [failures] how the explorer may make it fail; `['reject']` if left out
 * @property {boolean} [setup] connecting, a handshake, a heartbeat or closing: never held, failed or reported
 * @property {boolean} [connection] it uses a connection that stays open, such as a database's
 * @property {Evidence} [evidence] why it is known to be I/O; `observed` if left out
 * @property {string} [bufferedBy] the package in whose queue it waited
 * @property {string} [host]
 * @property {string} [method] with `url`, for a request
 * @property {string} [url]
 * @property {string} [body]
 */

/**
 * @typedef {object} Operation
 * @property {Failure | undefined} failure how it must fail, if it must
 * @property {import('./messages').CannedReply | undefined} canned the user's own reply to it
 * @property {() => void} delivering for an outcome that had to wait for its turn: what comes next follows from it
 * @property {() => void} written its request has left in full, and its caller is now told so
 * @property {() => void} cancel for an abort: it then never completes
 */

const LATENCY_MS = 1;
const MAX_LABEL = 120;

/** @param {import('./messages').Key} key */
const nameOf = ({ invocation, place, ordinal }) => `${invocation}:${place}:${ordinal}`;

const current = run.perRun(() => ({
  /** @type {import('./messages').Operation[]} */
  started: [],
  /** @type {Map<number, number>[]} for each invocation, how many have come from each place */
  counts: [],
  hold: new Map(run.plan.hold.map((key) => [nameOf(key), key])),
  hasten: new Set(run.plan.hasten.map(nameOf)),
  /** @type {import('./scheduler').Job[]} */
  held: [],
  /** @type {Set<import('./messages').Unsent>} */
  unsent: new Set(),
}));

/**
 * Starts an operation; `complete` delivers its outcome in a later step. For real work, pass `perform`:
 * virtual time stands still until it calls back.
 * @param {Description} description
 * @param {(operation: Operation) => void} complete
 * @param {(finished: () => void) => void} [perform]
 * @returns {Operation}
 */
function start(description, complete, perform) {
  const state = current();
  const { label, setup = false, connection = false, host, method, url, body } = description;
  const { invocation } = stack.top;
  // Ids and counters in a label differ between runs, and must not change the operation's identity.
  const place = placeOf(label.replace(/[\w-]*\d[\w-]*/g, ''));
  const counts = (state.counts[invocation] ??= new Map());
  const ordinal = counts.get(place) ?? 0;
  counts.set(place, ordinal + 1);

  const request = { method: method ?? 'GET', url: url ?? '', body: run.plan.keepBodies ? body : undefined };
  const failures = setup ? [] : run.plan.failures;
  const planned = failures.find((it) => it.invocation === invocation && it.place === place && ordinal >= it.ordinal);
  const job = scheduler.createJob(recorder.TASK.OPERATION, () => complete(operation));
  /** @type {Operation} */
  const operation = {
    failure: planned?.how,
    canned: setup ? undefined : run.settings.replies.find(({ when }) => label.includes(when) || url?.includes(when)),
    delivering: () => recorder.mark(MARK.FOLLOWS, job.task.id),
    written: () => recorder.mark(MARK.WRITTEN, job.task.id),
    cancel() {
      if (job.pending) recorder.mark(MARK.CANCELLED, job.task.id);
      scheduler.cancel(job);
    },
  };
  state.started.push({
    task: job.task.id,
    key: { invocation, place, ordinal },
    label: label.length > MAX_LABEL ? `${label.slice(0, MAX_LABEL)}…` : label,
    failures: setup || perform ? [] : (description.failures ?? ['reject']),
    failed: planned !== undefined,
    setup,
    connection,
    evidence: description.evidence ?? 'observed',
    bufferedBy: description.bufferedBy,
    host,
    request: url === undefined ? undefined : request,
  });

  const key = nameOf({ invocation, place, ordinal });
  if (state.hold.has(key)) state.held.push(job);
  else scheduler.enqueue(job, state.hasten.has(key) ? 0 : LATENCY_MS);
  perform?.(scheduler.awaitReal());
  return operation;
}

/**
 * An operation as a promise of what `produce` returns or throws when it completes.
 * @template T
 * @param {Description} description
 * @param {(operation: Operation) => T} produce
 * @returns {Promise<T>}
 */
const promised = (description, produce) =>
  new Promise((resolve, reject) => {
    start(description, (operation) => {
      try {
        resolve(produce(operation));
      } catch (error) {
        reject(run.intended(error));
      }
    });
  });

/**
 * Notes a request that does nothing until it is sent; call the returned function when it is, or needs no sending.
 * @param {string} label
 * @param {string} [advice] what would send it, if not what sends an AWS SDK v2 request
 * @param {Evidence} [evidence]
 */
function built(label, advice, evidence = 'observed') {
  const { unsent } = current();
  const request = { label, advice, evidence, frame: idOf(stack.top) };
  unsent.add(request);
  return () => void unsent.delete(request);
}

/**
 * Lets the held operations complete, and holds no more.
 * @param {number} upTo the last invocation whose operations are meant
 * @returns {boolean} whether any was waiting
 */
function release(upTo) {
  const state = current();
  for (const [name, key] of state.hold) if (key.invocation <= upTo) state.hold.delete(name);
  const due = (/** @type {import('./scheduler').Job} */ job) => job.task.frame.invocation <= upTo;
  const released = state.held.filter(due);
  for (const job of released) scheduler.enqueue(job, 0);
  state.held = state.held.filter((job) => !due(job));
  return released.length > 0;
}

module.exports = {
  built,
  promised,
  release,
  start,
  count: () => current().started.length,
  summary: () => ({ operations: current().started, unsent: [...current().unsent] }),
};
