'use strict';
// PostgreSQL's frontend/backend protocol, version 3.

const run = require('../../kernel/run');
const { onBehalfOfCaller } = require('../callers');
const { POSTGRES_TYPE_IDS, statementOf, textOf, typeOf } = require('./sql');
const { Reader, bigEndian, bytes, terminated } = require('./wire');

/** @typedef {import('./records').Row} Row */
/** @typedef {import('../../kernel/operations').Operation} Operation */
/** @typedef {ReturnType<typeof statementOf> & { columns?: Row }} Statement */
/** @typedef {(result: (statement: Statement) => Row[]) => Buffer} Step one message's part of a reply */

/** The types of the client's messages. */
const SENT = {
  QUERY: 'Q',
  PARSE: 'P',
  BIND: 'B',
  DESCRIBE: 'D',
  EXECUTE: 'E',
  CLOSE: 'C',
  SYNC: 'S',
  FLUSH: 'H',
  QUIT: 'X',
};
const COMPLETE = { PARSE: '1', BIND: '2', CLOSE: '3' };
const SSL_REQUEST = 80877103;

const PARAMETERS = {
  server_version: '16.2',
  client_encoding: 'UTF8',
  standard_conforming_strings: 'on',
  TimeZone: 'UTC',
};
const NOTHING = Buffer.alloc(0);

/**
 * @param {string} type
 * @param {import('./wire').Piece[]} parts
 */
function message(type, ...parts) {
  const body = bytes(...parts);
  return bytes(type, bigEndian(4, body.length + 4), body);
}

const FAILURE = message('E', ...['SERROR', 'CXX000', 'Minternal error', ''].map(terminated));
const WELCOME = bytes(
  message('R', bigEndian(4, 0)),
  ...Object.entries(PARAMETERS).map((pair) => message('S', ...pair.map(terminated))),
  message('K', bigEndian(4, 1), bigEndian(4, 1)),
  message('Z', 'I'),
);

/**
 * @param {Statement} statement
 * @param {Row[]} rows
 */
function describeRows(statement, rows) {
  if (!statement.returnsRows) return message('n');
  const fields = Object.entries((statement.columns ??= rows[0] ?? {})).map(([name, value]) => {
    const type = bigEndian(4, POSTGRES_TYPE_IDS[typeOf(value)]);
    return bytes(terminated(name), bigEndian(6, 0), type, bigEndian(6, -1), bigEndian(2, 0));
  });
  return message('T', bigEndian(2, fields.length), ...fields);
}

/** @param {unknown} value */
function cell(value) {
  if (value == null) return bigEndian(4, -1);
  const text = Buffer.from(typeof value === 'boolean' ? String(value)[0] : textOf(value));
  return bytes(bigEndian(4, text.length), text);
}

/**
 * @param {Statement} statement
 * @param {Row[]} rows
 */
function sendRows({ verb, returnsRows, columns = {} }, rows) {
  const names = Object.keys(columns);
  const data = rows.map((row) => message('D', bigEndian(2, names.length), ...names.map((name) => cell(row[name]))));
  const count = returnsRows ? rows.length : 1;
  const tag = verb === 'INSERT' ? `INSERT 0 ${count}` : /SELECT|UPDATE|DELETE/.test(verb) ? `${verb} ${count}` : verb;
  return bytes(...data, message('C', terminated(tag)));
}

class Session {
  #connection;
  #started = false;
  #status = 'I';
  /** @type {Map<string, Statement>} by `S` and a statement's name, or `P` and a portal's */
  #named = new Map();
  /** @type {Step[]} */
  #steps = [];
  /** @type {Statement | undefined} */
  #executed;

  /** @param {import('../net/connection').Connection} connection */
  constructor(connection) {
    this.#connection = connection;
  }

  /** @param {Buffer} input */
  read(input) {
    const start = this.#started ? 1 : 0;
    const end = input.length < start + 4 ? Infinity : start + input.readInt32BE(start);
    if (input.length < end) return 0;
    const body = new Reader(input.subarray(start + 4, end));
    if (this.#started) this.#take(String.fromCharCode(input[0]), body);
    else {
      this.#started = body.bigEndian(4) !== SSL_REQUEST;
      this.#connection.acknowledge(this.#started ? WELCOME : 'S');
    }
    return end;
  }

  /** @param {string} key */
  #find = (key) => this.#named.get(key) ?? statementOf('PostgreSQL', '');

  /**
   * @param {string} type
   * @param {Reader} body
   */
  #take(type, body) {
    /** @type {Record<string, () => unknown>} */
    const actions = {
      [SENT.QUERY]: () => this.#query(statementOf('PostgreSQL', body.terminated())),
      [SENT.PARSE]: () => {
        this.#named.set(`S${body.terminated()}`, statementOf('PostgreSQL', body.terminated()));
        this.#steps.push(() => message(COMPLETE.PARSE));
      },
      [SENT.BIND]: () => {
        this.#named.set(`P${body.terminated()}`, this.#find(`S${body.terminated()}`));
        this.#steps.push(() => message(COMPLETE.BIND));
      },
      [SENT.DESCRIBE]: () => this.#describe(body.terminated()),
      [SENT.EXECUTE]: () => this.#execute(this.#find(`P${body.terminated()}`)),
      [SENT.CLOSE]: () => this.#steps.push(() => message(COMPLETE.CLOSE)),
      [SENT.SYNC]: () => this.#answer(true),
      [SENT.FLUSH]: () => this.#answer(false),
      [SENT.QUIT]: () => this.#connection.hangUp(),
    };
    actions[type]?.();
  }

  /** @param {Statement} statement */
  #query(statement) {
    if (statement.verb === 'COPY') run.couldNotSee('the data of a PostgreSQL COPY');
    if (statement.returnsRows) this.#steps.push((result) => describeRows(statement, result(statement)));
    this.#execute(statement);
    this.#answer(true);
  }

  /** @param {string} key */
  #describe(key) {
    const statement = this.#find(key);
    const numbers = [...statement.sql.matchAll(/\$(\d+)/g)].map(([, number]) => Number(number));
    const count = Math.max(0, ...numbers);
    const types = Array.from({ length: count }, () => bigEndian(4, POSTGRES_TYPE_IDS.text));
    if (key.startsWith('S')) this.#steps.push(() => message('t', bigEndian(2, count), ...types));
    this.#steps.push((result) => describeRows(statement, result(statement)));
  }

  /** @param {Statement} statement */
  #execute(statement) {
    this.#executed = statement;
    this.#steps.push((result) => sendRows(statement, result(statement)));
    if (/BEGIN|START/.test(statement.verb)) this.#status = 'T';
    else if (/COMMIT|ROLLBACK|END/.test(statement.verb)) this.#status = 'I';
  }

  /** @param {boolean} isSync whether the client asks to be told that the server is ready */
  #answer(isSync) {
    const steps = this.#steps.splice(0);
    const ready = isSync ? message('Z', this.#status) : NOTHING;
    const { sql, label = 'PostgreSQL', setup = true } = this.#executed ?? {};
    this.#executed = undefined;
    /** @param {Operation} operation */
    const reply = ({ failure, canned }) =>
      failure
        ? bytes(FAILURE, ready)
        : bytes(...steps.map((step) => step((statement) => statement.rows(canned))), ready);
    const exchange = () => this.#connection.exchange({ label, setup }, reply);
    if (sql === undefined) exchange();
    else onBehalfOfCaller(sql, exchange);
  }
}

module.exports = {
  serve: (/** @type {import('../net/connection').Connection} */ connection) => new Session(connection),
};
