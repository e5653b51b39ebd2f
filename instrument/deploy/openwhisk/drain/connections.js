'use strict';
// Tells a connection that awaits a reply from one that sits idle in a pool.

const http2 = require('node:http2');
const { syncBuiltinESMExports } = require('node:module');
const { Socket } = require('node:net');

/**
 * @typedef {object} Traffic
 * @property {boolean} http whether it speaks HTTP/1, whose clients close or `unref` a connection when done with it
 * @property {boolean} released whether its library has called `unref`
 * @property {boolean} asked whether the last bytes went out
 * @property {number} quietAt when silence comes to mean that nothing more is on its way
 * @property {() => boolean} ignored whether its last use is a heartbeat's, or has been given up on
 */

/** How long a new connection may wait for a server that speaks first, as MySQL and SMTP do. */
const GREETING_MS = 250;
/** How long a pause in a reply may be, in a protocol whose messages are not known here. */
const PAUSE_MS = 25;
const HTTP_REQUEST = /^[A-Z]+ \S+ HTTP\/1\.[01]\r\n/;
const UPGRADE = /\r\nupgrade:/i;

/**
 * Calls `observe` before each call of a method of `Socket`.
 * @param {'connect' | 'write' | 'end' | 'push' | 'ref' | 'unref'} name
 * @param {(socket: Socket, first: unknown) => void} observe
 */
function before(name, observe) {
  const original = Socket.prototype[name];
  Socket.prototype[name] = /** @this {Socket} */ function (/** @type {unknown[]} */ ...args) {
    observe(this, args[0]);
    return Reflect.apply(original, this, args);
  };
}

/**
 * @param {any} socket
 * @param {Traffic} traffic
 */
function isBusy(socket, { http, released, asked, quietAt, ignored }) {
  if (released || ignored()) return false;
  if (socket.connecting || socket.secureConnecting) return true;
  if (!http) return asked || Date.now() < quietAt;
  // A body that nobody reads is no work: it has all arrived, or reading has stopped.
  return asked || (!socket._httpMessage?.res?.complete && socket._handle?.reading);
}

class Connections {
  /** @type {Map<Socket, Traffic>} */
  #open = new Map();
  /** @type {Map<object, () => boolean>} HTTP/2 requests, which bypass their socket, and whether each is ignored */
  #streams = new Map();
  #heartbeatTest;

  /** @param {() => () => boolean} heartbeatTest */
  constructor(heartbeatTest) {
    this.#heartbeatTest = heartbeatTest;
    before('connect', (socket) => this.#watch(socket));
    before('write', (socket, data) => this.#sent(socket, data));
    before('end', (socket, data) => data && typeof data !== 'function' && this.#sent(socket, data));
    before('push', (socket) => this.#update(socket, { asked: false, quietAt: Date.now() + PAUSE_MS }));
    before('ref', (socket) => this.#update(socket, { released: false }));
    before('unref', (socket) => this.#update(socket, { released: true }));
    this.#watchHttp2();
  }

  /** @param {Socket} socket */
  has(socket) {
    return this.#open.has(socket);
  }

  anyBusy() {
    for (const [socket, traffic] of this.#open) if (isBusy(socket, traffic)) return true;
    return [...this.#streams.values()].some((ignored) => !ignored());
  }

  abandon() {
    for (const traffic of this.#open.values()) traffic.ignored = () => true;
    this.#streams.clear();
  }

  /** @param {Socket} socket */
  #watch(socket) {
    this.#open.set(socket, { http: false, released: false, asked: false, quietAt: 0, ignored: this.#heartbeatTest() });
    socket.once('connect', () => this.#update(socket, { quietAt: Date.now() + GREETING_MS }));
    socket.once('close', () => this.#open.delete(socket));
  }

  /**
   * @param {Socket} socket
   * @param {Partial<Traffic>} change
   */
  #update(socket, change) {
    const traffic = this.#open.get(socket);
    if (traffic) Object.assign(traffic, change);
  }

  /**
   * @param {Socket} socket
   * @param {unknown} data
   */
  #sent(socket, data) {
    // TLS on top of an open connection, as after STARTTLS, is a socket that never connects.
    if (!this.has(socket) && 'secureConnecting' in socket && !socket.destroyed) this.#watch(socket);
    const traffic = this.#open.get(socket);
    if (!traffic) return;
    // A heartbeat on a connection does not cancel the request that waits on it.
    const [earlier, latest] = [traffic.ignored, this.#heartbeatTest()];
    traffic.ignored = traffic.asked && !earlier() && latest() ? earlier : latest;
    traffic.asked = true;
    if (typeof data === 'string' && HTTP_REQUEST.test(data)) traffic.http = !UPGRADE.test(data);
  }

  #watchHttp2() {
    const { connect } = http2;
    const watchRequests = (/** @type {unknown[]} */ ...args) => {
      const session = Reflect.apply(connect, http2, args);
      const { request } = session;
      session.request = (/** @type {unknown[]} */ ...args) => {
        const stream = Reflect.apply(request, session, args);
        this.#streams.set(stream, this.#heartbeatTest());
        const done = () => this.#streams.delete(stream);
        stream.once('response', () => process.nextTick(() => stream.readableFlowing === null && done()));
        return stream.once('close', done);
      };
      return session;
    };
    http2.connect = Object.defineProperties(watchRequests, Object.getOwnPropertyDescriptors(connect));
    syncBuiltinESMExports();
  }
}

module.exports = { Connections };
