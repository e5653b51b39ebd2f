'use strict';
// The real network, for `--allow-net` alone.

const http = require('node:http');
const net = require('node:net');
const run = require('../../kernel/run');
const { reallyConnect } = require('./socket');

/** @typedef {import('../services/web').Request} Request */
/** @typedef {import('../services/web').Reply} Reply */

const MAX_REDIRECTS = 20;
const HOP_BY_HOP = ['connection', 'expect', 'keep-alive', 'transfer-encoding'];

const openSockets = run.perRun(
  () => /** @type {Set<net.Socket>} */ (new Set()),
  // `destroy` would queue callbacks, which would run inside the next run.
  (sockets) => sockets.forEach((socket) => /** @type {any} */ (socket)._handle?.close()),
);

/**
 * Looks a name up as Node would, even once the handler's `dns` is faked.
 * @type {net.LookupFunction}
 */
const lookup = (...args) => require('./dns').reallyLookUp(...args);

/**
 * @param {net.Socket} socket
 * @param {string} host
 * @param {object} options
 */
function secure(socket, host, options) {
  const { ca, cert, key, passphrase, pfx, rejectUnauthorized = true } = /** @type {any} */ (options);
  const { checkServerIdentity, reallyConnect: connect } = require('./tls');
  const identity = { host, servername: net.isIP(host) ? undefined : host, checkServerIdentity };
  return connect({ socket, ...identity, ca, cert, key, passphrase, pfx, rejectUnauthorized });
}

/**
 * @param {import('./socket').Address} address
 * @param {object} [options] for TLS
 */
function connect({ host, port, path, secure: isSecure }, options = {}) {
  const socket = new net.Socket();
  openSockets().add(socket);
  Reflect.apply(reallyConnect, socket, [path ? { path } : { host, port, lookup }]);
  return isSecure ? secure(socket, host, options) : socket;
}

/** @param {Record<string, any>} headers */
const endToEnd = (headers) =>
  Object.fromEntries(Object.entries(headers).filter(([name]) => !HOP_BY_HOP.includes(name)));

/**
 * @param {Request} given
 * @param {(outcome: Reply | Error) => void} done
 * @param {number} redirects
 */
function send(given, done, redirects) {
  const { method, url, body, socketPath } = given;
  const isSecure = url.protocol === 'https:';
  const host = url.hostname.replace(/^\[|\]$/g, '');
  const address = { host, port: Number(url.port || (isSecure ? 443 : 80)), path: socketPath, secure: isSecure };
  /** @type {Record<string, string>} */
  const headers = { ...endToEnd(given.headers), host: url.host };
  // `fetch` hands over a body that is already decoded.
  if (given.whole) headers['accept-encoding'] = 'identity';
  const createConnection = () => connect(address, given.tls);
  const outgoing = http.request({ method, path: url.pathname + url.search, headers, createConnection }, (incoming) => {
    /** @type {Buffer[]} */
    const chunks = [];
    const { statusCode: status = 200, headers: replied } = incoming;
    incoming.on('error', done).on('data', (chunk) => chunks.push(chunk));
    incoming.on('end', () => {
      const isRedirect = given.follows && replied.location && [301, 302, 303, 307, 308].includes(status);
      if (!isRedirect) return done({ status, headers: endToEnd(replied), body: Buffer.concat(chunks) });
      if (redirects === MAX_REDIRECTS) return done(new Error('redirect count exceeded'));
      send(redirected(given, status, new URL(String(replied.location), url)), done, redirects + 1);
    });
  });
  outgoing.on('error', done).end(body.length > 0 ? body : undefined);
}

/**
 * @param {Request} given
 * @param {number} status
 * @param {URL} url
 * @returns {Request}
 */
function redirected(given, status, url) {
  const keepsBody = status >= 307;
  const dropped = [
    ...(url.origin === given.url.origin ? [] : ['authorization', 'cookie']),
    ...(keepsBody ? [] : ['content-length']),
  ];
  const headers = Object.fromEntries(Object.entries(given.headers).filter(([name]) => !dropped.includes(name)));
  return { ...given, url, headers, ...(keepsBody ? {} : { method: 'GET', body: Buffer.alloc(0) }) };
}

/**
 * @param {Request} given
 * @param {(outcome: Reply | Error) => void} done
 */
function request(given, done) {
  Promise.resolve(given.whole?.())
    .then((rest) => send({ ...given, ...rest }, done, 0))
    .catch(done);
}

module.exports = { connect, request, secure };
