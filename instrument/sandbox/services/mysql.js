'use strict';
// MySQL's client/server protocol, version 10, with text and prepared statements.

const { onBehalfOfCaller } = require('../callers');
const { statementOf, textOf, typeOf } = require('./sql');
const { bytes, littleEndian, terminated } = require('./wire');

/** @typedef {import('./records').Row} Row */
/** @typedef {ReturnType<typeof statementOf>} Statement */

const COMMAND = { QUIT: 0x01, QUERY: 0x03, PREPARE: 0x16, EXECUTE: 0x17, SEND_DATA: 0x18, CLOSE: 0x19 };
const TYPE = { boolean: 1, number: 5, date: 12, json: 245, text: 253 };
const UTF8 = 45;
const AUTOCOMMIT = littleEndian(2, 2);
/** All of the lower capabilities but compression, and then multiple results and authentication plug-ins. */
const CAPABILITIES = [littleEndian(2, 0xffdf), littleEndian(2, 0x000f)];
const TLS_REQUEST_SIZE = 32;
const NULL = 0xfb;

const GREETING = bytes(
  ...[[10], terminated('8.0.36'), littleEndian(4, 1), terminated('a'.repeat(8))],
  ...[CAPABILITIES[0], [UTF8], AUTOCOMMIT, CAPABILITIES[1], [21], Buffer.alloc(10)],
  ...[terminated('a'.repeat(12)), terminated('mysql_native_password')],
);
const END = bytes([0xfe, 0, 0], AUTOCOMMIT);
const FAILURE = bytes([0xff], littleEndian(2, 1105), '#HY000Unknown error');

/** @param {number} changed also the id that an insert made */
const ok = (changed) => bytes([0, changed, changed], AUTOCOMMIT, [0, 0]);

/** @param {number} value */
const count = (value) => (value < NULL ? bytes([value]) : bytes([0xfd], littleEndian(3, value)));

/** @param {string} text */
const counted = (text) => bytes(count(Buffer.byteLength(text)), text);

/**
 * @param {number} sequence of the first
 * @param {Buffer[]} payloads
 */
const packets = (sequence, payloads) =>
  Buffer.concat(payloads.map((payload, index) => bytes(littleEndian(3, payload.length), [sequence + index], payload)));

/**
 * @param {string} name
 * @param {number} type
 */
const column = (name, type) =>
  bytes(...['def', '', '', '', name, name].map(counted), [12, UTF8, 0], littleEndian(4, 255), [type, 0, 0, 0, 0, 0]);

/** @param {unknown} value */
const textCell = (value) =>
  value == null ? [NULL] : counted(textOf(typeof value === 'boolean' ? Number(value) : value));

/** @param {unknown} value */
function binaryCell(value) {
  if (typeof value === 'boolean') return [Number(value)];
  if (typeof value === 'number') return Buffer.from(Float64Array.of(value).buffer);
  if (!(value instanceof Date)) return counted(textOf(value));
  return bytes([4], littleEndian(2, value.getUTCFullYear()), [value.getUTCMonth() + 1, value.getUTCDate()]);
}

/** @param {unknown[]} values */
function binaryRow(values) {
  // The first two bits of the map of nulls are reserved.
  const nulls = Buffer.alloc((values.length + 9) >> 3);
  values.forEach((value, index) => value == null && (nulls[(index + 2) >> 3] |= 1 << ((index + 2) % 8)));
  return bytes([0], nulls, ...values.filter((value) => value != null).map(binaryCell));
}

/**
 * @param {Row[]} rows
 * @param {boolean} isBinary
 */
function resultSet(rows, isBinary) {
  const fields = Object.entries({ ...(Object.keys(rows[0] ?? {}).length === 0 && { id: 1 }), ...rows[0] });
  const data = rows.map((row) => fields.map(([name]) => row[name]));
  const columns = fields.map(([name, value]) => column(name, TYPE[typeOf(value)]));
  const encoded = data.map((values) => (isBinary ? binaryRow(values) : bytes(...values.map(textCell))));
  return [count(fields.length), ...columns, END, ...encoded, END];
}

/**
 * @param {number} id
 * @param {string} sql
 */
function prepared(id, sql) {
  const parameters = (sql.replace(/'[^']*'/g, '').match(/\?/g) ?? []).map(() => column('?', TYPE.text));
  const head = bytes([0], littleEndian(4, id), [0, 0], littleEndian(2, parameters.length), [0, 0, 0]);
  return [head, ...parameters, ...(parameters.length > 0 ? [END] : [])];
}

/**
 * @param {import('../net/connection').Connection} connection
 * @returns {import('.').Service}
 */
function serve(connection) {
  /** @type {Statement[]} */
  const statements = [];
  let loggedIn = false;

  /**
   * @param {Statement} statement
   * @param {boolean} isBinary
   */
  function execute({ sql, verb, label, setup, returnsRows, rows }, isBinary) {
    /** @param {import('../../kernel/operations').Operation} operation */
    const result = ({ failure, canned }) => {
      if (failure) return [FAILURE];
      return returnsRows ? resultSet(rows(canned), isBinary) : [ok(Number(/INSERT|UPDATE|DELETE|REPLACE/.test(verb)))];
    };
    onBehalfOfCaller(sql, () => connection.exchange({ label, setup }, (operation) => packets(1, result(operation))));
  }

  /** @param {Buffer} payload */
  function obey(payload) {
    const [command] = payload;
    const statement = () => statementOf('MySQL', payload.toString('utf8', 1));
    if (command === COMMAND.QUERY) execute(statement(), false);
    else if (command === COMMAND.EXECUTE) execute(statements[payload.readUInt32LE(1) - 1], true);
    else if (command === COMMAND.QUIT) connection.hangUp();
    else if (command === COMMAND.PREPARE) {
      connection.acknowledge(packets(1, prepared(statements.push(statement()), payload.toString('utf8', 1))));
    } else if (command !== COMMAND.CLOSE && command !== COMMAND.SEND_DATA) connection.acknowledge(packets(1, [ok(0)]));
  }

  connection.acknowledge(packets(0, [GREETING]));
  return {
    read(input) {
      const end = input.length < 4 ? Infinity : 4 + input.readUIntLE(0, 3);
      if (input.length < end) return 0;
      if (loggedIn) obey(input.subarray(4, end));
      else if (end - 4 !== TLS_REQUEST_SIZE) {
        loggedIn = true;
        connection.acknowledge(packets(input[3] + 1, [ok(0)]));
      }
      return end;
    },
  };
}

module.exports = { serve };
