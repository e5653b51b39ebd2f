'use strict';
// The far end of a socket: a faked service, which reads requests and answers them in order.

const { stack } = require('../../kernel/frames');
const operations = require('../../kernel/operations');
const run = require('../../kernel/run');
const { now } = require('../../kernel/scheduler');
const services = require('../services');
const { systemError, within } = require('../work');

/** @typedef {import('../../kernel/operations').Description} Description */
/** @typedef {import('../../kernel/operations').Operation} Operation */
/** @typedef {import('../services').Service} Service */
/** @typedef {string | Buffer | undefined | void} Reply */
/** @typedef {{ operation?: Operation, deliver?: () => void, waitsUntil?: number }} Turn */

/** A client that closes its connection sooner after a request has not timed out. */
const SHORTEST_TIMEOUT_MS = 50;

class Connection {
  /** @type {any} */
  socket;
  /** @type {Service | undefined} */
  service;
  /** @type {Buffer} */
  #unread = Buffer.alloc(0);
  /** @type {Turn[]} oldest first; a reply waits for those before it, as on a real connection */
  #turns = [];
  #closed = false;

  /**
   * @param {import('./socket').Address} address
   * @param {string} owner the package that opened it
   * @param {Record<string, any>} options as given to `connect`
   */
  constructor(address, owner, options) {
    this.address = address;
    this.owner = owner;
    this.options = options;
    this.name = address.path ?? `${address.host}:${address.port}`;
  }

  /** @param {() => void} connected */
  open(connected) {
    // A socket that the user's own code opens in an invocation is there to send something.
    const setup = this.owner !== '' || stack.top.invocation === 0;
    this.exchange({ label: `connect to ${this.name}`, setup, connection: false }, ({ failure }) => {
      if (failure) this.socket.destroy(systemError('ECONNREFUSED', 'connect', this.name));
      else connected();
    });
    this.service = services.speakingFirst(this);
    if (!this.service) this.afterReplies(() => services.awaitFirstBytes(this));
  }

  /**
   * One request. What `reply` returns is sent once the operation, and each one before it, has completed.
   * @param {Description} description
   * @param {(operation: Operation) => Reply} reply
   * @param {(finished: () => void) => void} [perform] for real work
   */
  exchange(description, reply, perform) {
    const frame = stack.top;
    /** @type {Turn} */
    const turn = {
      waitsUntil: description.setup || description.connection === false ? 0 : now() + SHORTEST_TIMEOUT_MS,
    };
    this.#turns.push(turn);
    const complete = (/** @type {Operation} */ operation) => {
      turn.deliver = () => {
        operation.delivering();
        within(frame, () => this.send(reply(operation)));
      };
      this.#flush();
    };
    turn.operation = operations.start({ host: this.address.host, connection: true, ...description }, complete, perform);
    return turn.operation;
  }

  /**
   * Answers a step of a handshake, a heartbeat or a goodbye.
   * @param {Reply} reply
   */
  acknowledge(reply) {
    this.exchange({ label: `talk to ${this.name}`, setup: true }, () => reply);
  }

  /** @param {() => void} callback */
  afterReplies(callback) {
    if (this.#turns.length === 0) return callback();
    const frame = stack.top;
    this.#turns.push({ deliver: () => within(frame, callback) });
  }

  #flush() {
    while (this.#turns[0]?.deliver) this.#turns.shift()?.deliver?.();
  }

  /** @param {Reply} bytes */
  send(bytes) {
    if (bytes && !this.#closed) this.socket.push(Buffer.from(bytes));
  }

  /** The service closes its side. */
  end() {
    if (this.#closed) return;
    this.#closed = true;
    this.socket.push(null);
    this.socket.read(0);
  }

  /** Closes once every request so far has its answer. */
  hangUp() {
    this.exchange({ label: `close ${this.name}`, setup: true }, () => this.end());
  }

  reset() {
    this.socket.destroy(systemError('ECONNRESET', 'read'));
  }

  /** @param {object} options */
  secure(options) {
    this.address.secure = true;
    this.service?.secure?.(options);
  }

  /**
   * @param {Buffer} bytes
   * @param {() => void} written
   */
  receive(bytes, written) {
    const { connecting } = this.socket;
    const finish = () => this.afterReplies(written);
    this.#unread = this.#unread.length === 0 ? bytes : Buffer.concat([this.#unread, bytes]);
    if (connecting) this.afterReplies(() => (this.service?.isOneWay ? finish() : written()));
    if (bytes.length > 0) this.#readRequests();
    if (connecting) return;
    if (this.service?.isOneWay) finish();
    else written();
  }

  #readRequests() {
    this.service ??= services.recognize(this, this.#unread);
    while (this.#unread.length > 0) {
      let used;
      try {
        used = this.service.read(this.#unread);
      } catch (error) {
        run.couldNotSee(
          `what follows a request to ${this.name} that cannot be answered (${run.describe(error).message})`,
        );
        return this.reset();
      }
      if (used === 0) return;
      this.#unread = this.#unread.subarray(used);
    }
  }

  receiveEnd() {
    this.hangUp();
  }

  drop() {
    this.#closed = true;
    // A client that has waited gives its request up. One that just closes a database's connection loses it.
    for (const { operation, waitsUntil = 0 } of this.#turns.splice(0)) if (now() >= waitsUntil) operation?.cancel();
    this.service?.close?.();
  }
}

module.exports = { Connection };
