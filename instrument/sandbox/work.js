'use strict';
// What the fakes have in common.

const { callingFiles } = require('../kernel/files');
const { stack } = require('../kernel/frames');
const operations = require('../kernel/operations');
const run = require('../kernel/run');
const { abortError } = require('../kernel/timers');

/** @typedef {import('../kernel/frames').Frame} Frame */

const SOCKET_INTERNALS = /^node:(?:net|tls|internal\/util)$/;

/** This file loads before timers become virtual. */
const realTimers = { setTimeout, clearTimeout };

/**
 * Connecting, a handshake or closing: it takes a step, but is never lost work.
 * @param {string} label
 * @param {() => void} complete
 */
const setup = (label, complete) => operations.start({ label, setup: true }, complete);

/**
 * Runs `work` as part of an earlier call of the user's, to which its operations are then charged.
 * @template T
 * @param {Frame | undefined} frame
 * @param {() => T} work
 */
function within(frame, work) {
  const { top, base } = stack;
  if (frame) stack.top = stack.base = frame;
  try {
    return work();
  } finally {
    Object.assign(stack, { top, base });
  }
}

/**
 * An error as Node makes it for a system call that fails.
 * @param {string} code
 * @param {string} syscall
 * @param {string} [subject]
 * @returns {NodeJS.ErrnoException}
 */
const systemError = (code, syscall, subject = '') =>
  run.intended(Object.assign(new Error(`${syscall} ${code} ${subject}`.trim()), { code, syscall }));

/**
 * The package from which the running call came: its name, `''` for the user's code, `node` for Node's own.
 * Stack traces are slow, so this is for rare events such as a new connection.
 */
function callingPackage() {
  const isBetween = (/** @type {string} */ file) => file.startsWith(__dirname) || SOCKET_INTERNALS.test(file);
  const caller = callingFiles(12).find((file) => !isBetween(file));
  if (caller === undefined || caller.startsWith('node:')) return 'node';
  return /.*\/node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(caller.replaceAll('\\', '/'))?.[1] ?? '';
}

/** @param {string} caller as `callingPackage` gives it */
const isPackage = (caller) => caller !== '' && caller !== 'node';

/**
 * The body of a canned reply, as text.
 * @param {import('../kernel/messages').CannedReply} canned
 */
const cannedText = ({ body }) => (typeof body === 'string' ? body : body == null ? '' : JSON.stringify(body));

/**
 * The user's reply to an operation that has yet to start, or never becomes one.
 * @param {string[]} names its label, and any URL
 */
const cannedFor = (...names) => run.settings.replies.find(({ when }) => names.some((name) => name.includes(when)));

/**
 * A stream that hands each chunk to `take` at once.
 * @param {(chunk: Buffer) => unknown} take
 */
function sinkTo(take) {
  const { Writable } = require('node:stream');
  return new Writable({
    highWaterMark: 2 ** 30,
    write(chunk, _encoding, done) {
      take(chunk);
      done();
    },
  });
}

module.exports = {
  abortError,
  callingPackage,
  cannedFor,
  cannedText,
  isPackage,
  realTimers,
  setup,
  sinkTo,
  systemError,
  within,
};
