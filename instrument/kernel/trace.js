'use strict';
// The log of one run: records of three 32-bit words, read by src/protocol/trace.rs.

const channel = require('./channel');

const RECORD = Object.freeze({
  FRAME: 0, // site, parent frame, invocation
  PROMISE: 1, // parent promise, frame, await site
  SETTLED: 2, // promise
  RESUME: 3, // promise
  TASK: 4, // kind, frame
  RUN: 5, // task
  RETURNED: 6, // promise, frame
  COMBINE: 7, // result promise, last input's promise, kind
  MARK: 8, // kind, frame, detail
});

const MARK = Object.freeze({
  INVOKE: 0,
  REPLY: 1, // the user's code gives its answer, which may reach the caller later
  RESPONSE: 2,
  END: 3,
  KEPT_ALIVE: 4, // work that was handed to the platform has finished
  DRAINED: 5,
  TERMINATED: 6,
  CANCELLED: 7, // task
  UNHANDLED: 8, // promise
  EXIT: 9, // a `return` or `throw`
  READ: 10, // object
  WRITE: 11, // object
  UNREAD_FAILURE: 12, // promise
  ACCIDENT: 13,
  FOLLOWS: 14, // a task that has run, whose outcome is delivered only now
  WRITTEN: 15, // an operation whose request has been written in full
});

const MAX_RECORDS = 20_000_000;
const CHUNK_WORDS = 3 << 14;

const words = new Uint32Array(CHUNK_WORDS);
let used = 0;
let chunksSent = 0;

/** Rust builds the graph from each chunk while the run goes on. */
function sendChunk() {
  channel.send({ type: 'trace' }, new Uint8Array(words.buffer));
  used = 0;
  if (++chunksSent * (CHUNK_WORDS / 3) < MAX_RECORDS) return;
  // The handler's own code is on the stack and could catch an exception, so wait here to be killed.
  channel.ask({ type: 'refused', reason: 'its trace passed the limit of 20 million records' });
}

/**
 * @param {number} type
 * @param {number} a
 * @param {number} b
 * @param {number} c
 */
function record(type, a, b, c) {
  if (used === CHUNK_WORDS) sendChunk();
  words[used] = type | (a << 4);
  words[used + 1] = b;
  words[used + 2] = c;
  used += 3;
}

/** Ends a trace, and returns what has not been sent of it. */
function take() {
  const rest = new Uint8Array(words.buffer.slice(0, used * 4));
  used = chunksSent = 0;
  return rest;
}

module.exports = { MARK, RECORD, record, take };
