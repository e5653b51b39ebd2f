'use strict';
// TLS with nothing encrypted: the peer is in this process, and reads what is written as it is.

const net = require('node:net');
const tls = require('node:tls');
const run = require('../../kernel/run');
const { setup } = require('../work');
const { attach, peers } = require('./socket');

const { connect: reallyConnect, checkServerIdentity } = tls;

class TLSSocket extends net.Socket {
  encrypted = true;
  authorized = true;
  authorizationError = null;
  /** Node's private handle, which MySQL's driver asks about the certificate. */
  ssl = { verifyError: () => null };
  /** @type {string | false} */
  alpnProtocol = false;

  /**
   * @param {any} [plain] a connection to take over, as after STARTTLS
   * @param {Record<string, any>} [options]
   */
  constructor(plain, options = {}) {
    super({ allowHalfOpen: options.allowHalfOpen, signal: options.signal });
    this.servername = options.servername ?? false;
    if (Array.isArray(options.ALPNProtocols) && options.ALPNProtocols.includes('http/1.1')) {
      this.alpnProtocol = 'http/1.1';
    }
    const announce = () => {
      for (const event of ['secure', 'secureConnect']) if (!this.destroyed) this.emit(event);
    };
    const peer = plain && peers.get(plain);
    if (!peer) {
      this.once('connect', () => process.nextTick(announce));
      // got finds a private class of Node's through the handle of a socket that it never connects.
      if (plain && !options.socket) this._handle = { _parentWrap: { constructor: net.Socket } };
      return;
    }
    attach(this, peer, { host: plain.remoteAddress, port: plain.remotePort });
    peer.secure?.(options);
    this.once('close', () => plain.destroy());
    plain.once('close', () => this.destroy());
    setup('TLS handshake', announce);
  }

  _start() {}

  disableRenegotiation() {}

  setServername() {}

  getSession() {}

  getTLSTicket() {}

  isSessionReused = () => false;
  getProtocol = () => 'TLSv1.3';
  getCipher = () => ({ name: 'TLS_AES_256_GCM_SHA384', standardName: 'TLS_AES_256_GCM_SHA384', version: 'TLSv1.3' });
  getPeerCertificate = () => ({ subject: { CN: this.servername }, subjectaltname: `DNS:${this.servername}` });
}

/** @param {any[]} args */
function connect(...args) {
  const [first, callback] = /** @type {any} */ (net)._normalizeArgs(args);
  const options = Object.assign({}, first, ...args.slice(1, 3).filter((arg) => typeof arg === 'object'));
  const socket = new TLSSocket(options.socket, options);
  if (callback) socket.once('secureConnect', callback);
  // Over a stream that is no socket, such as a tunnel, the far end is faked all the same.
  if (peers.has(socket)) return socket;
  if (options.timeout) socket.setTimeout(options.timeout);
  return socket.connect(options);
}

function install() {
  // Certificates here are placeholders, which the real one would refuse.
  const { createSecureContext } = tls;
  Object.assign(tls, { TLSSocket, connect, checkServerIdentity() {} });
  if (!run.settings.allow.net) tls.createSecureContext = () => createSecureContext({ ca: [] });
}

module.exports = { checkServerIdentity, install, reallyConnect };
