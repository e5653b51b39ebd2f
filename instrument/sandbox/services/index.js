'use strict';
// Which faked service a connection reaches.

const run = require('../../kernel/run');

/** @typedef {import('../net/connection').Connection} Connection */

/**
 * @typedef {object} Service
 * @property {(bytes: Buffer) => number} read takes one whole request and gives its size, or 0 to wait for more
 * @property {boolean} [isOneWay] it need not answer, so a write's callback is the way to wait for the write
 * @property {(options: object) => void} [secure]
 * @property {() => void} [close]
 */

/** How long a client may listen in silence before the server is taken to speak first. */
const WAIT_LIMIT_MS = 100;
const PORTS = { mysql: 3306, smtp: [25, 465, 587, 2525] };
/** The first half of a start-up message's code: the protocol's version, or that of a request for TLS. */
const POSTGRES_CODES = [3, 1234];
/** OP_QUERY and OP_MSG. */
const MONGODB_OPCODES = [2004, 2013];
const KAFKA_API_VERSIONS = 18;
const HTTP_REQUEST = /^(?:GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS|CONNECT) |^[A-Z-]+ \S+ HTTP\/1/;

/** @type {(name: string, connection: Connection) => Service} */
const serve = (name, connection) => require(`./${name}`).serve(connection);

/**
 * The service, if it is one that greets its client, as told by the driver or else by the port.
 * @param {Connection} connection
 */
function speakingFirst(connection) {
  const { owner, address } = connection;
  if (run.settings.allow.net) return undefined;
  if (/mysql|mariadb/.test(owner)) return serve('mysql', connection);
  if (/mail|smtp/.test(owner)) return serve('smtp', connection);
  if (owner === 'node' || /pg|postgres|redis|mongo|undici|kafka|amqp/.test(owner)) return undefined;
  if (address.port === PORTS.mysql) return serve('mysql', connection);
  return PORTS.smtp.includes(address.port) ? serve('smtp', connection) : undefined;
}

/**
 * Deals with a client that is connected, has said nothing, and listens.
 * @param {Connection} connection
 */
function awaitFirstBytes(connection) {
  const greet = () => {
    if (connection.service || connection.socket.destroyed || !require('./raw').isRead(connection)) return;
    connection.service = require(run.settings.allow.net ? './relay' : './raw').greet(connection);
  };
  if (!connection.service && connection.owner !== 'node') setTimeout(greet, WAIT_LIMIT_MS).unref();
}

/**
 * The protocol whose first message this is.
 * @param {Buffer} bytes
 */
function protocolOf(bytes) {
  const text = bytes.toString('latin1', 0, 2048);
  if (HTTP_REQUEST.test(text)) return 'http';
  if (run.settings.allow.net) return 'relay';
  if (/^\*\d+\r\n/.test(text)) return 'redis';
  if (text.startsWith('AMQP')) return 'amqp';
  if (bytes.length < 8) return 'raw';
  if (bytes.readUInt32BE(0) === bytes.length && POSTGRES_CODES.includes(bytes.readUInt16BE(4))) return 'postgres';
  if (bytes.length > 16 && MONGODB_OPCODES.includes(bytes.readInt32LE(12))) return 'mongodb';
  return bytes.readUInt32BE(0) === bytes.length - 4 && bytes.readUInt16BE(4) === KAFKA_API_VERSIONS ? 'kafka' : 'raw';
}

/** @type {(connection: Connection, bytes: Buffer) => Service} */
const recognize = (connection, bytes) => serve(protocolOf(bytes), connection);

module.exports = { awaitFirstBytes, recognize, speakingFirst };
