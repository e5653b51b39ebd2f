'use strict';
// A socket whose protocol is not known.

const { currentHost } = require('../../kernel/host');
const run = require('../../kernel/run');
const values = require('../../values');
const { cannedText } = require('../work');

/** @typedef {import('../net/connection').Connection} Connection */

/** A client that reads to the end of the stream gets that end after this long. */
const LINGER_MS = 1000;

/** @param {Connection} connection */
const isRead = ({ socket }) => socket.readableFlowing === true || socket.listenerCount('readable') > 0;

/**
 * @param {Connection} connection
 * @param {import('../../kernel/operations').Operation} operation
 */
function answer(connection, { failure, canned }) {
  if (failure) return connection.reset();
  if (canned) return cannedText(canned);
  if (!isRead(connection)) return undefined;
  if (connection.owner !== '') {
    run.couldNotSee(`what follows a reply to ${connection.owner}, whose protocol is not faked`);
    return connection.reset();
  }
  const { bytesWritten } = connection.socket;
  setTimeout(() => connection.socket.bytesWritten === bytesWritten && connection.end(), LINGER_MS).unref();
  return `${values.jsonText(`reply from ${connection.name}`)}\r\n`;
}

/**
 * @param {Connection} connection
 * @returns {import('.').Service}
 */
const serve = (connection) => ({
  isOneWay: true,
  read(bytes) {
    // On an open socket a write reaches the system at once. It is work only if it is late or awaits a reply.
    const isLate = connection.socket.connecting || currentHost()?.lifeCycle.terminatedBy !== undefined;
    const setup = !isLate && !isRead(connection);
    connection.exchange({ label: `write to ${connection.name}`, setup }, (operation) => answer(connection, operation));
    return bytes.length;
  },
});

/** @param {Connection} connection */
function greet(connection) {
  const description = { label: `read from ${connection.name}`, setup: true };
  connection.exchange(description, (operation) => answer(connection, operation));
  return serve(connection);
}

module.exports = { greet, isRead, serve };
