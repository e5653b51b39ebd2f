'use strict';
// UDP. A datagram is work: Node sends it only after it has bound the socket and looked the host up.

const dgram = require('node:dgram');
const EventEmitter = require('node:events');
const operations = require('../../kernel/operations');
const run = require('../../kernel/run');
const { setup, systemError } = require('../work');

const { Socket: RealSocket } = dgram;

/** @param {any[]} args */
const callbackOf = (args) => args.find((arg) => typeof arg === 'function');

class Socket extends EventEmitter {
  #remote = { port: 0, address: 'localhost' };
  #unsent = 0;
  #closing = false;

  /**
   * @param {any} options
   * @param {(...args: any[]) => void} [listener]
   */
  constructor(options, listener) {
    super();
    this.type = options?.type ?? options;
    if (listener) this.on('message', listener);
  }

  /**
   * @param {string} event
   * @param {any[]} args
   */
  #announce(event, args) {
    if (callbackOf(args)) this.once(event, callbackOf(args));
    setup(`${event} of a UDP socket`, () => this.emit(event));
    return this;
  }

  /** @param {any[]} args */
  bind(...args) {
    return this.#announce('listening', args);
  }

  /** @param {any[]} args */
  connect(...args) {
    this.#remote = { port: args[0], address: typeof args[1] === 'string' ? args[1] : 'localhost' };
    this.#announce('connect', args);
  }

  /**
   * @param {any} message
   * @param {any[]} rest any of an offset and a length, a port, an address and a callback
   */
  send(message, ...rest) {
    const hasRange = typeof rest[1] === 'number';
    const [port = this.#remote.port, address = this.#remote.address] = rest
      .slice(hasRange ? 2 : 0)
      .map((arg) => (typeof arg === 'function' || arg === null ? undefined : arg));
    const whole = Buffer.concat([message].flat().map((part) => Buffer.from(part)));
    const bytes = hasRange ? whole.subarray(rest[0], rest[0] + rest[1]) : whole;
    /** @param {() => void} finished */
    const perform = (finished) => {
      const socket = new RealSocket(/** @type {any} */ ({ type: this.type, lookup: require('./dns').reallyLookUp }));
      socket.on('error', finished).send(bytes, Number(port), address, () => {
        socket.close();
        finished();
      });
    };
    /** @param {operations.Operation} operation */
    const complete = ({ failure }) => {
      this.#unsent--;
      if (this.#closing && this.#unsent === 0) this.#announce('close', []);
      callbackOf(rest)?.(failure ? systemError('ENOTFOUND', 'getaddrinfo', address) : null, bytes.length);
    };
    this.#unsent++;
    const description = { label: `UDP datagram to ${address}:${port}`, host: String(address) };
    operations.start(description, complete, run.settings.allow.net ? perform : undefined);
  }

  /** @param {() => void} [callback] */
  close(callback) {
    if (callback) this.once('close', callback);
    if (!this.#closing && this.#unsent === 0) this.#announce('close', []);
    this.#closing = true;
    return this;
  }

  address() {
    return { address: '0.0.0.0', family: 'IPv4', port: 49152 };
  }

  remoteAddress() {
    return { ...this.#remote, family: 'IPv4' };
  }
}

function install() {
  const own = /** @type {Record<string, any>} */ (Socket.prototype);
  // The rest of the methods only set options.
  for (const name of Object.keys(RealSocket.prototype).filter((key) => !(key in own) && !key.startsWith('_'))) {
    own[name] = /** @this {Socket} */ function () {
      return this;
    };
  }
  const createSocket = (/** @type {[any, any]} */ ...args) => new Socket(...args);
  Object.assign(dgram, { Socket, createSocket });
}

module.exports = { install };
