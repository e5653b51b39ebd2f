'use strict';
// The protocol with the Rust process (src/protocol/messages.rs). It is synchronous, so it never keeps the event loop
// alive. Messages arrive as lines of JSON on stdin. They leave on stdout as marked frames, so that whatever else
// is written there can be told apart as the handler's log.

const { readSync, writeSync } = require('node:fs');

/** @typedef {import('./messages').Question} Question */

const { parse, stringify } = JSON;
const exit = process.reallyExit.bind(process);
const MARKER = Buffer.from('\0\x01pgraph\x02');
const NEWLINE = 10;
const pause = new Int32Array(new SharedArrayBuffer(4));
const chunk = Buffer.allocUnsafe(1 << 16);
let unread = Buffer.alloc(0);

/** @param {() => number} transfer */
function whenReady(transfer) {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      // Anything but a busy pipe means that pgraph has gone, and nobody is left to tell.
      if (/** @type {NodeJS.ErrnoException} */ (error).code !== 'EAGAIN') exit(0);
      Atomics.wait(pause, 0, 0, 1);
    }
  }
}

/** @param {Uint8Array} bytes */
function write(bytes) {
  for (let at = 0; at < bytes.length;) at += whenReady(() => writeSync(1, bytes, at));
}

/** @returns {any} */
function receive() {
  const parts = [unread];
  while (!parts[parts.length - 1].includes(NEWLINE)) {
    const size = whenReady(() => readSync(0, chunk));
    if (size === 0) exit(0);
    parts.push(Buffer.from(chunk.subarray(0, size)));
  }
  const all = Buffer.concat(parts);
  const end = all.indexOf(NEWLINE);
  unread = all.subarray(end + 1);
  return parse(all.toString('utf8', 0, end));
}

/**
 * @param {Question | { type: 'trace' } | ({ type: 'played' } & import('./messages').Played)} message
 * @param {Uint8Array} [attachment]
 */
function send(message, attachment = new Uint8Array()) {
  // Half of a surrogate pair is valid JSON that Rust refuses.
  const json = Buffer.from(stringify(message).replace(/\\(?:\\|ud[89a-f]..)/g, (s) => (s === '\\\\' ? s : '\ufffd')));
  const sizes = new Uint32Array([json.length, attachment.length]);
  write(Buffer.concat([MARKER, new Uint8Array(sizes.buffer), json]));
  write(attachment);
}

/** @param {Question} question */
function ask(question) {
  send(question);
  return receive();
}

module.exports = { ask, receive, send, write };
