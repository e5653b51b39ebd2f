'use strict';
// HTTP/1.1 on the wire. Every reply closes the connection, so that each request is charged to its own caller.

const { STATUS_CODES } = require('node:http');
const { callerOf } = require('../net/agents');
const { within } = require('../work');
const web = require('./web');

/** @typedef {import('../net/connection').Connection} Connection */
/** @typedef {{ method: string, target: string, headers: Record<string, string>, awaited: number }} Head */

const LINE = '\r\n';

/**
 * @param {string} text
 * @returns {Head}
 */
function parseHead(text) {
  const [first, ...lines] = text.split(LINE);
  const [method, target] = first.split(' ');
  const fields = lines.map((line) => [
    line.slice(0, line.indexOf(':')).toLowerCase(),
    line.slice(line.indexOf(':') + 1).trim(),
  ]);
  const headers = Object.fromEntries(fields);
  return { method, target, headers, awaited: Number(headers['content-length']) || 0 };
}

/**
 * The next piece of a body, and whether it is the last; nothing if it has not all arrived.
 * @param {Head} head
 * @param {Buffer} bytes
 */
function nextPiece(head, bytes) {
  if (!/chunked/i.test(head.headers['transfer-encoding'] ?? '')) {
    const data = bytes.subarray(0, head.awaited);
    head.awaited -= data.length;
    return { data, used: data.length, isLast: head.awaited === 0 };
  }
  const start = bytes.indexOf(LINE) + LINE.length;
  if (start < LINE.length) return undefined;
  const size = parseInt(bytes.toString('latin1', 0, start), 16);
  const end = size === 0 ? bytes.indexOf(LINE + LINE) + LINE.length : start + size;
  if (end < start || bytes.length < end + LINE.length) return undefined;
  return { data: bytes.subarray(start, start + size), used: end + LINE.length, isLast: size === 0 };
}

/** @param {import('./web').Reply} reply */
function serialize({ status, headers, body }) {
  const all = { 'content-length': body.length, ...headers, connection: 'close' };
  const fields = Object.entries(all).flatMap(([name, value]) => [value].flat().map((one) => `${name}: ${one}`));
  const head = [`HTTP/1.1 ${status} ${STATUS_CODES[status] ?? ''}`, ...fields, LINE].join(LINE);
  return Buffer.concat([Buffer.from(head, 'latin1'), body]);
}

/**
 * @param {Connection} connection
 * @param {Head} head
 * @param {Buffer} body
 */
function respond(connection, { method, target, headers }, body) {
  const { host, port, path, secure } = connection.address;
  if (method === 'CONNECT') return connection.acknowledge(`HTTP/1.1 200 Connection Established${LINE}${LINE}`);
  if (/websocket/i.test(headers.upgrade ?? '')) return require('./websocket').upgrade(connection, target, headers);
  const origin = `${secure ? 'https' : 'http'}://${headers.host ?? `${host}:${port}`}`;
  const url = web.urlOf(target.startsWith('/') ? origin + target : target);
  const exchange = web.begin({ method, url, headers, body, socketPath: path, tls: connection.options });
  const deliver = (/** @type {import('../../kernel/operations').Operation} */ operation) => {
    const reply = exchange.reply(operation);
    if (reply instanceof Error) return void connection.socket.destroy(reply);
    connection.send(serialize(reply));
    connection.end();
  };
  const operation = connection.exchange({ ...exchange.description, connection: false }, deliver, exchange.perform);
  const { _httpMessage: request, connecting } = connection.socket;
  // On an open socket a request leaves in its caller's own step, whether or not the caller asks to be told.
  request?.prependOnceListener('finish', () => (connecting || request.listenerCount('finish')) && operation.written());
}

/**
 * @param {Connection} connection
 * @returns {import('.').Service}
 */
function serve(connection) {
  /** @type {Head | undefined} */
  let head;
  /** @type {Buffer[]} */
  const pieces = [];
  const finish = () => {
    const caller = callerOf(connection.socket._httpMessage);
    within(caller, () => respond(connection, /** @type {Head} */ (head), Buffer.concat(pieces.splice(0))));
    head = undefined;
  };
  return {
    read(bytes) {
      if (head) {
        const piece = nextPiece(head, bytes);
        if (piece) pieces.push(piece.data);
        if (piece?.isLast) finish();
        return piece?.used ?? 0;
      }
      const end = bytes.indexOf(LINE + LINE);
      if (end < 0) return 0;
      const { headers } = (head = parseHead(bytes.toString('latin1', 0, end)));
      if (!headers['transfer-encoding'] && head.awaited === 0) finish();
      else if (headers.expect) connection.acknowledge(`HTTP/1.1 100 Continue${LINE}${LINE}`);
      return end + 2 * LINE.length;
    },
  };
}

module.exports = { serve };
