'use strict';
// Node's own sockets and servers, with no system socket beneath them. Each talks to a peer inside this process.

const net = require('node:net');
const run = require('../../kernel/run');
const scheduler = require('../../kernel/scheduler');
const { callingPackage } = require('../work');

/**
 * @typedef {object} Address
 * @property {string} host
 * @property {number} port
 * @property {string} [path] of a local socket
 * @property {boolean} secure
 */

/**
 * The far end of a socket.
 * @typedef {object} Peer
 * @property {any} socket
 * @property {(bytes: Buffer, written: () => void) => void} receive
 * @property {() => void} receiveEnd
 * @property {() => void} drop the socket was destroyed
 * @property {(options: object) => void} [secure] TLS begins
 */

const { connect: reallyConnect } = net.Socket.prototype;
const LOOPBACK = /^(?:localhost|127\.|::1?$|0\.0\.0\.0$)/;
const FIRST_FREE_PORT = 49152;

/** @type {WeakMap<object, Peer>} */
const peers = new WeakMap();
/** The handler's own servers, by port or path. */
const servers = run.perRun(() => /** @type {Map<string, net.Server>} */ (new Map()));

/**
 * The idle timeout of a socket, on virtual time.
 * @param {any} socket
 */
function createIdleTimer(socket) {
  /** @type {NodeJS.Timeout | undefined} */
  let timer;
  socket.setTimeout = (/** @type {number} */ delay, /** @type {Function} */ callback) => {
    clearTimeout(timer);
    timer = delay > 0 && !socket.destroyed ? setTimeout(() => socket.emit('timeout'), delay).unref() : undefined;
    socket.timeout = delay;
    if (callback) socket[delay > 0 ? 'once' : 'removeListener']('timeout', callback);
    return socket;
  };
  socket.setTimeout(socket.timeout ?? 0);
  return { touch: () => timer?.refresh(), stop: () => clearTimeout(timer) };
}

/**
 * Joins a socket to its peer.
 * @param {any} socket
 * @param {Peer} peer
 * @param {Pick<Address, 'host' | 'port'>} address
 */
function attach(socket, peer, { host, port }) {
  const idle = createIdleTimer(socket);
  const local = { address: '127.0.0.1', family: 'IPv4', port: FIRST_FREE_PORT };
  peers.set(socket, peer);
  peer.socket = socket;
  /** @type {Record<string, (...args: any[]) => unknown>} */
  const methods = {
    _read: idle.touch,
    _write(chunk, encoding, done) {
      idle.touch();
      peer.receive(Buffer.from(chunk, encoding), done);
    },
    _writev(chunks, done) {
      const parts = chunks.map((/** @type {any} */ { chunk, encoding }) => Buffer.from(chunk, encoding));
      socket._write(Buffer.concat(parts), 'buffer', done);
    },
    _final(done) {
      peer.receiveEnd();
      done();
    },
    _destroy(error, done) {
      socket.connecting = false;
      idle.stop();
      peer.drop();
      done(error);
      scheduler.soon(() => socket.emit('close', Boolean(error)));
    },
    _getpeername: () => ({ address: net.isIP(host) ? host : '192.0.2.1', family: 'IPv4', port }),
    _getsockname: () => local,
    ref: () => socket,
    unref: () => socket,
    resetAndDestroy: () => socket.destroy(),
  };
  Object.assign(socket, methods);
  Object.defineProperty(socket, 'pending', { get: () => socket.connecting, configurable: true });
}

/** @param {any} socket */
function announceConnected(socket) {
  if (!socket.connecting) return;
  socket.connecting = false;
  socket.emit('connect');
  socket.emit('ready');
  if (!socket.isPaused()) socket.read(0);
}

/**
 * A connection to a server of the handler's own, which involves no operation.
 * @param {any} client
 * @param {net.Server} server
 * @param {Address} address
 */
function connectWithin(client, server, address) {
  const accepted = Object.assign(new net.Socket({ allowHalfOpen: true }), { server });
  /** @type {(other: any) => Peer} */
  const peerFor = (other) => {
    const push = (/** @type {Buffer | null} */ bytes) =>
      scheduler.soon(() => other.destroyed || other._readableState.ended || other.push(bytes));
    return {
      socket: null,
      receive(bytes, done) {
        push(bytes);
        done();
      },
      receiveEnd: () => push(null),
      drop: () => push(null),
    };
  };
  attach(client, peerFor(accepted), address);
  attach(accepted, peerFor(client), address);
  scheduler.soon(() => {
    server.emit('connection', accepted);
    announceConnected(client);
  });
}

/**
 * @this {any}
 * @param {any[]} args
 */
function connect(...args) {
  const [options, callback] = Array.isArray(args[0]) ? args[0] : /** @type {any} */ (net)._normalizeArgs(args);
  /** @type {Address} */
  const address = {
    host: String(options.host || 'localhost'),
    port: Number(options.port),
    path: options.path || undefined,
    secure: this.encrypted === true,
  };
  if (callback) this.once('connect', callback);
  if (this.write !== net.Socket.prototype.write) this.write = net.Socket.prototype.write;
  if (this.destroyed) this._undestroy();
  this.connecting = true;
  const isLocal = address.path !== undefined || LOOPBACK.test(address.host);
  const server = isLocal ? servers().get(address.path ?? String(address.port)) : undefined;
  if (server) connectWithin(this, server, address);
  else {
    const { Connection } = require('./connection');
    const connection = new Connection(address, callingPackage(), options);
    attach(this, connection, address);
    connection.open(() => announceConnected(this));
  }
  return this;
}

/**
 * @this {any}
 * @param {any[]} args
 */
function listen(...args) {
  const [{ port, path }, callback] = /** @type {any} */ (net)._normalizeArgs(args);
  const bound = path ?? { address: '::', family: 'IPv6', port: Number(port) || FIRST_FREE_PORT + 1 + servers().size };
  const key = String(path ?? bound.port);
  servers().set(key, this);
  this._handle = { close: () => servers().delete(key), ref() {}, unref() {} };
  this.address = () => bound;
  if (callback) this.once('listening', callback);
  process.nextTick(() => this.emit('listening'));
  return this;
}

/**
 * The real one would run on real time.
 * @this {any}
 * @param {number} delay
 * @param {() => void} [callback]
 */
function setTimeoutBeforeConnecting(delay, callback) {
  this.timeout = delay;
  if (callback && delay > 0) this.once('timeout', callback);
  return this;
}

function install() {
  Object.assign(net.Socket.prototype, { connect, setTimeout: setTimeoutBeforeConnecting });
  Object.assign(net.Server.prototype, { listen });
}

module.exports = { attach, install, peers, reallyConnect };
