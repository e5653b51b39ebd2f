'use strict';
// With `--allow-net`: a connection in any protocol but HTTP, passed on to the real server.
// Each write is an operation, which completes when the server has answered and fallen silent.

const { stack } = require('../../kernel/frames');
const { takeCaller } = require('../callers');
const outside = require('../net/outside');
const { realTimers, within } = require('../work');

/** @typedef {import('../net/connection').Connection} Connection */

/** Real milliseconds: how long a server may take to begin an answer, and to go on with one. */
const FIRST_BYTE_MS = 1000;
const NEXT_BYTE_MS = 20;

class Relay {
  #connection;
  #socket;
  #unanswered = 0;
  /** @type {(Buffer | Error | null)[]} what the server has sent, up to its error or its end */
  #inbox = [];
  /** @type {Set<() => void>} */
  #waiting = new Set();
  /** @type {NodeJS.Timeout | undefined} */
  #silence;

  /** @param {Connection} connection */
  constructor(connection) {
    this.#connection = connection;
    this.#socket = this.#listenTo(outside.connect(connection.address, connection.options));
  }

  /** @param {import('node:net').Socket} socket */
  #listenTo(socket) {
    const note = (/** @type {Buffer | Error | null} */ news = null) => {
      this.#inbox.push(news);
      this.#wait(NEXT_BYTE_MS);
    };
    return socket.on('data', note).on('error', note).on('end', note);
  }

  /** @param {number} delay */
  #wait(delay) {
    realTimers.clearTimeout(this.#silence);
    this.#silence = realTimers.setTimeout(() => {
      this.#socket.unref();
      for (const finished of this.#waiting) finished();
      this.#waiting.clear();
    }, delay);
  }

  /** Which answer is whose cannot be told, so they all wait for the last request. */
  #deliver() {
    if (--this.#unanswered > 0) return;
    for (const news of this.#inbox.splice(0)) {
      if (news === null) this.#connection.end();
      else if (news instanceof Error) this.#connection.socket.destroy(news);
      else this.#connection.send(news);
    }
  }

  /**
   * @param {Buffer} bytes
   * @param {boolean} setup
   */
  pass(bytes, setup) {
    /** @param {() => void} finished */
    const perform = (finished) => {
      this.#waiting.add(finished);
      this.#socket.write(bytes);
      this.#wait(FIRST_BYTE_MS);
    };
    this.#unanswered++;
    this.#connection.exchange({ label: `request to ${this.#connection.name}`, setup }, () => this.#deliver(), perform);
  }

  /** @param {Buffer} bytes */
  read(bytes) {
    const text = bytes.toString().toLowerCase();
    const caller = takeCaller((start) =>
      start
        .toLowerCase()
        .split(' ')
        .every((word) => text.includes(word)),
    );
    within(caller, () => this.pass(bytes, !caller && stack.top.invocation === 0));
    return bytes.length;
  }

  /** @param {object} options */
  secure(options) {
    this.#socket.removeAllListeners('data');
    this.#socket = this.#listenTo(outside.secure(this.#socket, this.#connection.address.host, options));
  }

  close() {
    this.#socket.end().unref();
  }
}

/** @param {Connection} connection */
function greet(connection) {
  const relay = new Relay(connection);
  relay.pass(Buffer.alloc(0), true);
  return relay;
}

module.exports = { greet, serve: (/** @type {Connection} */ connection) => new Relay(connection) };
