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
function readName(reader) {
  reader.take(2);
  return readShort(reader);
}

/** The methods that are named here, as `class.method`. */
const METHOD = {
  START_OK: '10.11',
  TUNE_OK: '10.31',
  OPEN: '10.40',
  CLOSE: '10.50',
  OPEN_CHANNEL: '20.10',
  DECLARE_QUEUE: '50.10',
  PURGE_QUEUE: '50.30',
  DELETE_QUEUE: '50.40',
  CONSUME: '60.20',
  CANCEL: '60.30',
  PUBLISH: '60.40',
  GET: '60.70',
  ACK: '60.80',
  REJECT: '60.90',
  NACK: '60.120',
  SELECT_CONFIRMS: '85.10',
};

/**
 * The method of the same class that answers each, and its arguments. Others are answered by the next method, empty.
 * @type {Record<string, (reader: Reader) => [number, ...import('./wire').Piece[]] | undefined>}
 */
const ANSWERS = {
  [METHOD.START_OK]: () => [30, bigEndian(2, 2047), bigEndian(4, 1 << 17), bigEndian(2, 0)],
  [METHOD.TUNE_OK]: () => undefined,
  [METHOD.OPEN]: () => [41, short('')],
  [METHOD.OPEN_CHANNEL]: () => [11, long('')],
  [METHOD.DECLARE_QUEUE]: (reader) => [11, short(readName(reader) || 'amq.gen-1'), bigEndian(8, 0)],
  [METHOD.PURGE_QUEUE]: () => [31, bigEndian(4, 0)],
  [METHOD.DELETE_QUEUE]: () => [41, bigEndian(4, 0)],
  [METHOD.CONSUME]: () => [21, short('consumer')],
  [METHOD.CANCEL]: () => [31, short('consumer')],
  [METHOD.GET]: () => [72, short('')],
  [METHOD.ACK]: () => undefined,
  [METHOD.REJECT]: () => undefined,
  [METHOD.NACK]: () => undefined,
};

/**
 * @param {number} channel
 * @param {number} classId
 * @param {number} methodId
 * @param {import('./wire').Piece[]} args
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
    if (name === METHOD.PUBLISH) return publish(channel, reader);
    if (name === METHOD.SELECT_CONFIRMS) confirmed.set(channel, 0);
    const answer = name in ANSWERS ? ANSWERS[name](reader) : /** @type {[number]} */ ([methodId + 1]);
    if (answer) connection.acknowledge(method(channel, classId, ...answer));
    if (name === METHOD.CLOSE) connection.hangUp();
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
