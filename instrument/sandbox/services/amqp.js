'use strict';
// AMQP 0-9-1, as RabbitMQ speaks it. Its queues are always empty.

const { Reader, bigEndian, bytes } = require('./wire');

/** @typedef {import('../net/connection').Connection} Connection */

const FRAME = { METHOD: 1, HEARTBEAT: 8, END: 0xce };
const PROTOCOL_HEADER_SIZE = 8;
const FRAME_HEADER_SIZE = 7;

const short = (/** @type {string} */ text) => bytes([Buffer.byteLength(text)], text);
const long = (/** @type {string} */ text) => bytes(bigEndian(4, text.length), text);
/** @param {Reader} reader */
const readShort = (reader) => reader.take(reader.take(1)[0]).toString();
/** @param {Reader} reader at a method's arguments, which begin with a reserved number and a name */
const readName = (reader) => (reader.take(2), readShort(reader));

/**
 * For `class.method`: the method that answers it, and its arguments. Others are answered by the next method, empty.
 * @type {Record<string, (reader: Reader) => [number, ...import('./wire').Part[]] | undefined>}
 */
const ANSWERS = {
  10.11: () => [30, bigEndian(2, 2047), bigEndian(4, 1 << 17), bigEndian(2, 0)],
  10.31: () => undefined,
  '10.40': () => [41, short('')],
  '20.10': () => [11, long('')],
  '50.10': (reader) => [11, short(readName(reader) || 'amq.gen-1'), bigEndian(8, 0)],
  '50.30': () => [31, bigEndian(4, 0)],
  '50.40': () => [41, bigEndian(4, 0)],
  '60.20': () => [21, short('consumer')],
  '60.30': () => [31, short('consumer')],
  '60.70': () => [72, short('')],
  '60.80': () => undefined,
  '60.90': () => undefined,
  '60.120': () => undefined,
};

/**
 * @param {number} channel
 * @param {number} classId
 * @param {number} methodId
 * @param {import('./wire').Part[]} args
 */
function method(channel, classId, methodId, ...args) {
  const payload = bytes(bigEndian(2, classId), bigEndian(2, methodId), ...args);
  return bytes([FRAME.METHOD], bigEndian(2, channel), bigEndian(4, payload.length), payload, [FRAME.END]);
}

/**
 * @param {Connection} connection
 * @returns {import('.').Service}
 */
function serve(connection) {
  /** @type {Map<number, number>} for each channel that asked for confirmations, how many it has had */
  const confirmed = new Map();

  /**
   * @param {number} channel
   * @param {Reader} reader
   */
  function publish(channel, reader) {
    const [exchange, key] = [readName(reader), readShort(reader)];
    const count = confirmed.get(channel);
    if (count !== undefined) confirmed.set(channel, count + 1);
    /** @type {import('../../kernel/operations').Description} */
    const description = {
      label: `AMQP publish to ${exchange || key}`,
      failures: count === undefined ? [] : ['reject'],
    };
    connection.exchange(description, ({ failure }) =>
      count === undefined ? undefined : method(channel, 60, failure ? 120 : 80, bigEndian(8, count + 1), [0]),
    );
  }

  /**
   * @param {number} channel
   * @param {Reader} reader
   */
  function obey(channel, reader) {
    const [classId, methodId] = [reader.bigEndian(2), reader.bigEndian(2)];
    const name = `${classId}.${methodId}`;
    if (name === '60.40') return publish(channel, reader);
    if (name === '85.10') confirmed.set(channel, 0);
    const answer = name in ANSWERS ? ANSWERS[name](reader) : /** @type {[number]} */ ([methodId + 1]);
    if (answer) connection.acknowledge(method(channel, classId, ...answer));
    if (name === '10.50') connection.hangUp();
  }

  return {
    read(input) {
      if (input.length < PROTOCOL_HEADER_SIZE) return 0;
      if (input.toString('latin1', 0, 4) === 'AMQP') {
        connection.acknowledge(method(0, 10, 10, [0, 9], long(''), long('PLAIN AMQPLAIN EXTERNAL'), long('en_US')));
        return PROTOCOL_HEADER_SIZE;
      }
      const size = FRAME_HEADER_SIZE + input.readUInt32BE(3) + 1;
      if (input.length < size) return 0;
      if (input[0] === FRAME.METHOD) obey(input.readUInt16BE(1), new Reader(input, FRAME_HEADER_SIZE));
      else if (input[0] === FRAME.HEARTBEAT) connection.acknowledge(input.subarray(0, size));
      return size;
    },
  };
}

module.exports = { serve };
