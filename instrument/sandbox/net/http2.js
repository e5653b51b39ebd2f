'use strict';
// The HTTP/2 client, faked at its API: on the wire, all of a session's requests would be charged to its first caller.

const EventEmitter = require('node:events');
const http2 = require('node:http2');
const { Duplex } = require('node:stream');
const { stack } = require('../../kernel/frames');
const operations = require('../../kernel/operations');
const run = require('../../kernel/run');
const web = require('../services/web');
const { abortError, setup, within } = require('../work');

const GRPC_INTERNAL = '13';

/**
 * Gives an object the `setTimeout` of sessions and streams, on virtual time.
 * @param {EventEmitter} emitter
 */
function timeoutOf(emitter) {
  /** @type {NodeJS.Timeout | undefined} */
  let timer;
  emitter.once('close', () => clearTimeout(timer));
  return (/** @type {number} */ delay, /** @type {() => void} */ callback) => {
    clearTimeout(timer);
    if (delay > 0) timer = setTimeout(() => emitter.emit('timeout'), delay).unref();
    if (delay > 0 && callback) emitter.once('timeout', callback);
  };
}

class Stream extends Duplex {
  id = 1;
  rstCode = 0;
  setTimeout = timeoutOf(this);
  /** @type {Buffer[]} */
  #chunks = [];
  /** @type {operations.Operation | undefined} */
  #operation;
  #caller = stack.top;
  #isAnswered = false;

  /**
   * @param {Session} session
   * @param {Record<string, any>} headers
   */
  constructor(session, headers) {
    super();
    this.session = session;
    this.sentHeaders = headers;
  }

  _read() {}

  /** @type {Duplex['_write']} */
  _write(chunk, _, done) {
    this.#chunks.push(chunk);
    done();
  }

  /** @type {Duplex['_final']} */
  _final(done) {
    within(this.#caller, () => this.#send());
    done();
  }

  /** @type {Duplex['_destroy']} */
  _destroy(error, done) {
    this.#operation?.cancel();
    done(error);
  }

  #send() {
    const { ':method': method = 'GET', ':path': path = '/' } = this.sentHeaders;
    const fields = Object.entries(this.sentHeaders).filter(([name]) => !name.startsWith(':'));
    const headers = Object.fromEntries(fields.map(([name, value]) => [name.toLowerCase(), String(value)]));
    if (headers['content-type']?.startsWith('application/grpc')) return this.#call(path);
    const url = web.urlOf(this.session.url.origin + path);
    const { description, perform, reply } = web.begin({ method, url, headers, body: Buffer.concat(this.#chunks) });
    /** @param {operations.Operation} operation */
    const complete = (operation) => {
      const outcome = reply(operation);
      if (outcome instanceof Error) return void this.destroy(outcome);
      this.#respond({ ':status': outcome.status, ...outcome.headers }, outcome.body);
    };
    this.#operation = operations.start(description, complete, perform);
  }

  /**
   * A gRPC call, whose answer is a message with every field at its default.
   * @param {string} path
   */
  #call(path) {
    if (run.settings.allow.net) run.couldNotSee('real gRPC replies, which stay faked');
    const description = { label: `gRPC ${path.split('.').at(-1)}`, host: this.session.url.hostname, connection: true };
    this.#operation = operations.start(description, ({ failure }) => {
      this.#respond({ ':status': 200, 'content-type': 'application/grpc' }, Buffer.alloc(failure ? 0 : 5));
      process.nextTick(() => this.emit('trailers', { 'grpc-status': failure ? GRPC_INTERNAL : '0' }, 0));
    });
  }

  /**
   * @param {object} headers
   * @param {Buffer} body
   */
  #respond(headers, body) {
    this.#isAnswered = true;
    if (!this.emit('response', headers, 0)) this.resume();
    this.push(body);
    this.push(null);
    this.read(0);
  }

  /**
   * @param {number} code
   * @param {() => void} [callback]
   */
  close(code = 0, callback) {
    this.rstCode = code;
    if (callback) this.once('close', callback);
    if (!this.#isAnswered) this.destroy();
  }
}

class Session extends EventEmitter {
  connecting = true;
  closed = false;
  destroyed = false;
  state = {};
  localSettings = http2.getDefaultSettings();
  remoteSettings = http2.getDefaultSettings();
  setTimeout = timeoutOf(this);
  /** @type {Set<Stream>} */
  #streams = new Set();

  /**
   * @param {URL} url
   * @param {any} socket
   */
  constructor(url, socket) {
    super();
    this.url = url;
    this.encrypted = url.protocol === 'https:';
    this.originSet = [url.origin];
    this.socket = socket;
    setup(`connect to ${url.host}`, () => {
      this.connecting = false;
      this.emit('connect', this, socket);
      this.emit('remoteSettings', this.remoteSettings);
    });
  }

  /**
   * @param {Record<string, any>} headers
   * @param {import('node:http2').ClientSessionRequestOptions} options
   */
  request(headers = {}, { endStream, signal } = {}) {
    const stream = new Stream(this, headers);
    this.#streams.add(stream);
    stream.once('close', () => {
      this.#streams.delete(stream);
      this.#closeIfIdle();
    });
    signal?.addEventListener('abort', () => stream.destroy(abortError(signal)));
    if (endStream ?? ['GET', 'HEAD', 'DELETE'].includes(headers[':method'] ?? 'GET')) stream.end();
    return stream;
  }

  #closeIfIdle() {
    if (!this.closed || this.destroyed || this.#streams.size > 0) return;
    this.destroyed = true;
    setup(`close ${this.url.host}`, () => this.emit('close'));
  }

  /** @param {() => void} [callback] */
  close(callback) {
    if (callback) this.once('close', callback);
    this.closed = true;
    this.#closeIfIdle();
  }

  destroy() {
    for (const stream of this.#streams) stream.destroy();
    this.close();
  }

  /** @param {any[]} args */
  ping(...args) {
    setup(`ping ${this.url.host}`, () => args.at(-1)(null, 1, Buffer.alloc(8)));
    return true;
  }

  ref() {}

  unref() {}

  settings() {}

  setLocalWindowSize() {}
}

/**
 * @param {string | URL} authority
 * @param {any[]} rest options, a listener, or both
 */
function connect(authority, ...rest) {
  const url = web.urlOf(String(authority));
  const options = rest.find((arg) => typeof arg === 'object');
  const session = new Session(url, options?.createConnection?.(url, options) ?? new (require('node:net').Socket)());
  const listener = rest.find((arg) => typeof arg === 'function');
  return listener ? session.once('connect', listener) : session;
}

function install() {
  Object.assign(http2, { connect });
}

module.exports = { install };
