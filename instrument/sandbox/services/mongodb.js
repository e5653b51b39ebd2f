'use strict';
// MongoDB's wire protocol: commands in OP_MSG, and in OP_QUERY for the first handshake.

const run = require('../../kernel/run');
const bson = require('./bson');
const { cannedRows, found } = require('./records');
const { Reader, bytes, littleEndian } = require('./wire');

/** @typedef {Record<string, any>} Document */
/** @typedef {(command: Document, documents: (count: number) => Document[]) => Document} Answer */

const OPCODE = { REPLY: 1, QUERY: 2004, MESSAGE: 2013 };
const NEEDS_NO_REPLY = 2;
const HEADER_SIZE = 16;
/** Mongoose creates collections and indexes by itself when a model is defined, and does so again at each start. */
const HOUSEKEEPING =
  /^(?:hello|ismaster|ping|buildinfo|sasl\w+|authenticate|logout|endSessions|killCursors|create(?:Indexes)?)$/i;
const FAILURE = { ok: 0, code: 8, codeName: 'UnknownError', errmsg: 'internal error' };

const hello = () => ({
  helloOk: true,
  ismaster: true,
  isWritablePrimary: true,
  msg: 'isdbgrid',
  connectionId: 1,
  minWireVersion: 0,
  maxWireVersion: 21,
  logicalSessionTimeoutMinutes: 30,
  maxBsonObjectSize: 1 << 24,
  maxMessageSizeBytes: 48_000_000,
  maxWriteBatchSize: 100_000,
});

/** @param {Document[]} firstBatch */
const cursor = (firstBatch) => ({ cursor: { id: bson.long(0), ns: 'test.collection', firstBatch } });

/** @type {Record<string, Answer>} by the command's name in lower case */
const ANSWERS = {
  hello,
  ismaster: hello,
  buildinfo: () => ({ version: '7.0.5', versionArray: [7, 0, 5, 0] }),
  saslstart: () => ({ done: true, conversationId: 1 }),
  insert: ({ documents }) => ({ n: documents.length }),
  update: ({ updates }) => ({ n: updates.length, nModified: updates.length }),
  delete: ({ deletes }) => ({ n: deletes.length }),
  count: () => ({ n: 2 }),
  distinct: () => ({ values: ['first', 'second'] }),
  find: ({ limit }, documents) => cursor(documents(limit === 1 ? 1 : 2)),
  // `countDocuments` is a pipeline that ends by summing into `n`.
  aggregate: ({ pipeline }, documents) => cursor(pipeline.at(-1)?.$group?.n ? [{ _id: 1, n: 2 }] : documents(2)),
  findandmodify: (_, documents) => ({
    value: documents(1)[0] ?? null,
    lastErrorObject: { n: 1, updatedExisting: true },
  }),
  listcollections: () => cursor([]),
  listindexes: () => cursor([]),
  listdatabases: () => ({ databases: [] }),
};

/** @param {Reader} reader at the flags of an OP_MSG */
function readMessage(reader) {
  const flags = reader.littleEndian(4);
  /** @type {Document} */
  let command = {};
  /** @type {Record<string, Document[]>} */
  const sequences = {};
  while (reader.at < reader.source.length) {
    if (reader.littleEndian(1) === 0) command = bson.decode(reader);
    else {
      const section = new Reader(reader.take(reader.littleEndian(4) - 4));
      const documents = (sequences[section.terminated()] = /** @type {Document[]} */ ([]));
      while (section.at < section.source.length) documents.push(bson.decode(section));
    }
  }
  return { command: { ...command, ...sequences }, needsReply: (flags & NEEDS_NO_REPLY) === 0 };
}

/** @param {Reader} reader at the flags of an OP_QUERY */
function readQuery(reader) {
  reader.take(4);
  reader.terminated();
  reader.take(8);
  const query = bson.decode(reader);
  return { command: query.$query ?? query, needsReply: true };
}

/**
 * @param {Buffer} request
 * @param {Document} document
 */
function replyTo(request, document) {
  const isMessage = request.readInt32LE(12) === OPCODE.MESSAGE;
  const body = bytes(isMessage ? Buffer.alloc(5) : bytes(Buffer.alloc(16), littleEndian(4, 1)), bson.encode(document));
  const opcode = littleEndian(4, isMessage ? OPCODE.MESSAGE : OPCODE.REPLY);
  return bytes(littleEndian(4, HEADER_SIZE + body.length), littleEndian(4, 0), request.subarray(4, 8), opcode, body);
}

/**
 * @param {import('../net/connection').Connection} connection
 * @param {Buffer} request
 */
function obey(connection, request) {
  const read = request.readInt32LE(12) === OPCODE.MESSAGE ? readMessage : readQuery;
  const { command, needsReply } = read(new Reader(request, HEADER_SIZE));
  const [[name, subject]] = Object.entries(command);
  const label = `MongoDB ${name} ${typeof subject === 'string' ? subject : ''}`.trim();
  if (name === 'saslStart') run.couldNotSee('what follows a MongoDB log-in by a driver that is bundled');
  connection.exchange({ label, setup: HOUSEKEEPING.test(name) }, ({ failure, canned }) => {
    /** @param {number} count */
    const documents = (count) =>
      cannedRows(canned) ??
      found(label, count, 'documents').map((fields, index) => ({ ...fields, _id: bson.objectId(index) }));
    const answer = failure ? FAILURE : { ...ANSWERS[name.toLowerCase()]?.(command, documents), ok: 1 };
    return needsReply ? replyTo(request, answer) : undefined;
  });
}

/**
 * @param {import('../net/connection').Connection} connection
 * @returns {import('.').Service}
 */
const serve = (connection) => ({
  read(input) {
    const size = input.length < HEADER_SIZE ? Infinity : input.readInt32LE(0);
    if (input.length < size) return 0;
    obey(connection, input.subarray(0, size));
    return size;
  },
});

module.exports = { serve };
