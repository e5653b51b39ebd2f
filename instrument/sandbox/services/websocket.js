'use strict';
// A WebSocket server that answers each message with one of its own.

const { createHash } = require('node:crypto');
const run = require('../../kernel/run');
const values = require('../../values');
const { cannedText } = require('../work');

/** @typedef {import('../net/connection').Connection} Connection */

/** Fixed by RFC 6455. */
const HANDSHAKE_SALT = '258EAFA5-E914-47DA-95CA-C5AB0DC85B11';
const OPCODE = { TEXT: 1, CLOSE: 8, PING: 9, PONG: 10 };
const FINAL = 0x80;
const MASK_SIZE = 4;
/** @type {Record<number, number>} the short lengths that mean a longer one follows, and its size */
const LONG_SIZES = { 126: 2, 127: 8 };

/**
 * @param {number} opcode
 * @param {Buffer} payload
 */
function frame(opcode, payload) {
  const { length } = payload;
  const long = [127, 0, 0, 0, 0, length >>> 24, length >>> 16, length >>> 8, length];
  const size = length < 126 ? [length] : length < 1 << 16 ? [126, length >>> 8, length] : long;
  return Buffer.concat([Buffer.from([FINAL | opcode, ...size]), payload]);
}

/**
 * @param {Connection} connection
 * @param {string} label
 * @param {Buffer} bytes
 */
function read(connection, label, bytes) {
  const short = bytes[1] & 0x7f;
  const extra = LONG_SIZES[short] ?? 0;
  const start = 2 + extra + MASK_SIZE;
  if (bytes.length < start) return 0;
  const end = start + (extra === 0 ? short : parseInt(bytes.toString('hex', 2, 2 + extra), 16));
  if (bytes.length < end) return 0;
  const opcode = bytes[0] & 0x0f;
  const payload = Buffer.from(
    bytes.subarray(start, end).map((byte, at) => byte ^ bytes[start - MASK_SIZE + (at % MASK_SIZE)]),
  );
  if (opcode === OPCODE.PING) connection.acknowledge(frame(OPCODE.PONG, payload));
  else if (opcode === OPCODE.CLOSE) {
    connection.acknowledge(frame(OPCODE.CLOSE, payload));
    connection.hangUp();
  } else if (opcode !== OPCODE.PONG && bytes[0] & FINAL) {
    connection.exchange({ label }, ({ failure, canned }) =>
      failure
        ? connection.reset()
        : frame(OPCODE.TEXT, Buffer.from(canned ? cannedText(canned) : values.jsonText(label))),
    );
  }
  return end;
}

/**
 * @param {Connection} connection
 * @param {string} target
 * @param {Record<string, string>} headers
 */
function upgrade(connection, target, headers) {
  if (run.settings.allow.net) run.couldNotSee('real WebSocket replies, which stay faked');
  const accept = createHash('sha1')
    .update(headers['sec-websocket-key'] + HANDSHAKE_SALT)
    .digest('base64');
  const protocol = headers['sec-websocket-protocol']?.split(',')[0];
  const head = [
    'HTTP/1.1 101 Switching Protocols',
    'upgrade: websocket',
    'connection: upgrade',
    `sec-websocket-accept: ${accept}`,
  ];
  if (protocol) head.push(`sec-websocket-protocol: ${protocol}`);
  connection.acknowledge(`${head.join('\r\n')}\r\n\r\n`);
  const label = `WebSocket message to ${target.split('?')[0]}`;
  connection.service = { isOneWay: true, read: (bytes) => read(connection, label, bytes) };
}

module.exports = { upgrade };
