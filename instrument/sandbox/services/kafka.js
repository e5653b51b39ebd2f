'use strict';
// A Kafka cluster of one broker, for producers. It offers one version of each request.

const { Reader, bigEndian, bytes } = require('./wire');

/** @typedef {import('../net/connection').Connection} Connection */

const KEY = { PRODUCE: 0, METADATA: 3, SASL_HANDSHAKE: 17, API_VERSIONS: 18, PRODUCER_ID: 22, SASL_AUTHENTICATE: 36 };
/** @type {Record<number, number>} the version of each request that is not 0 */
const VERSIONS = { [KEY.PRODUCE]: 3, [KEY.METADATA]: 1, [KEY.SASL_HANDSHAKE]: 1, [KEY.API_VERSIONS]: 2 };
const UNKNOWN_SERVER_ERROR = -1;

const int16 = (/** @type {number} */ value) => bigEndian(2, value);
const int32 = (/** @type {number} */ value) => bigEndian(4, value);
const string = (/** @type {string} */ text) => bytes(int16(Buffer.byteLength(text)), text);
const array = (/** @type {Buffer[]} */ items) => bytes(int32(items.length), ...items);
const OK = int16(0);
const NO_STRING = int16(-1);

/** @param {Reader} reader */
const readString = (reader) => reader.take(Math.max(0, reader.bigEndian(2))).toString();

/**
 * @template T
 * @param {Reader} reader
 * @param {() => T} readItem
 */
const readArray = (reader, readItem) => Array.from({ length: reader.bigEndian(4) }, readItem);

/** @type {Record<number, (reader: Reader, connection: Connection, version: number) => Buffer>} */
const HANDSHAKES = {
  [KEY.API_VERSIONS]: (_reader, _connection, version) => {
    const offered = Object.values(KEY).map((key) => bytes(int16(key), int16(0), int16(VERSIONS[key] ?? 0)));
    return bytes(OK, array(offered), version > 0 ? int32(0) : '');
  },
  [KEY.METADATA]: (reader, { address }) => {
    const partition = bytes(OK, int32(0), int32(0), array([int32(0)]), array([int32(0)]));
    const topics = readArray(reader, () => bytes(OK, string(readString(reader)), [0], array([partition])));
    return bytes(
      array([bytes(int32(0), string(address.host), int32(address.port), NO_STRING)]),
      int32(0),
      array(topics),
    );
  },
  [KEY.SASL_HANDSHAKE]: (reader) => bytes(OK, array([string(readString(reader))])),
  [KEY.SASL_AUTHENTICATE]: () => bytes(OK, NO_STRING, int32(0)),
  [KEY.PRODUCER_ID]: () => bytes(int32(0), OK, bigEndian(8, 1), int16(0)),
};

/**
 * @param {Connection} connection
 * @param {Reader} reader
 * @param {(body: Buffer) => Buffer} wrap
 */
function produce(connection, reader, wrap) {
  readString(reader);
  const needsReply = reader.bigEndian(2) !== 0;
  reader.take(4);
  const readPartition = () => {
    const partition = reader.bigEndian(4);
    const recordsSize = reader.bigEndian(4);
    reader.take(recordsSize);
    return partition;
  };
  const topics = readArray(reader, () => ({ name: readString(reader), partitions: readArray(reader, readPartition) }));
  const label = `Kafka produce to ${topics.map(({ name }) => name).join(', ')}`;
  connection.exchange({ label, setup: !needsReply }, ({ failure }) => {
    const stored = (/** @type {number} */ partition) =>
      bytes(int32(partition), int16(failure ? UNKNOWN_SERVER_ERROR : 0), bigEndian(8, 0), bigEndian(8, -1));
    const results = topics.map(({ name, partitions }) => bytes(string(name), array(partitions.map(stored))));
    return needsReply ? wrap(bytes(array(results), int32(0))) : undefined;
  });
}

/**
 * @param {Connection} connection
 * @returns {import('.').Service}
 */
const serve = (connection) => ({
  read(input) {
    const size = input.length < 4 ? Infinity : 4 + input.readInt32BE(0);
    if (input.length < size) return 0;
    const reader = new Reader(input.subarray(4, size));
    const [key, version, id] = [reader.bigEndian(2), reader.bigEndian(2), reader.take(4)];
    const wrap = (/** @type {Buffer} */ body) => bytes(int32(body.length + id.length), id, body);
    readString(reader);
    if (key === KEY.PRODUCE) produce(connection, reader, wrap);
    else connection.acknowledge(wrap(HANDSHAKES[key](reader, connection, version)));
    return size;
  },
});

module.exports = { serve };
