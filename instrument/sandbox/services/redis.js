'use strict';
// Redis, in RESP 2 and 3. It stores nothing: every key is there, unless the explorer chooses otherwise.

const run = require('../../kernel/run');
const values = require('../../values');
const { onBehalfOfCaller } = require('../callers');

/** @typedef {import('../net/connection').Connection} Connection */
/** @typedef {(label: string, args: string[], connection: Connection) => unknown} Answer */

const LINE = '\r\n';
const HOUSEKEEPING =
  /^(?:AUTH|CLIENT|CLUSTER|COMMAND|CONFIG|HELLO|INFO|PING|QUIT|READONLY|SELECT|[PS]?(?:UN)?SUBSCRIBE)$/;
/** BullMQ writes a queue's settings by itself, each time that the queue is constructed. */
const QUEUE_SETTINGS = /^HM?SET \S+:meta (?:opts\.|version)/;
const INFO = [
  '# Server',
  'redis_version:7.2.4',
  'loading:0',
  'role:master',
  'cluster_state:ok',
  'maxmemory_policy:noeviction',
];

/** A reply of one line, such as `+OK`. */
class Status extends String {}

/** @param {string} label */
const stored = (label) => (run.choose(`${label} key`, ['present', 'absent']) ? null : values.jsonText(label));

/** @param {string} label */
function hash(label) {
  const fields = run.choose(`${label} key`, ['present', 'absent']) ? {} : values.record(label, 'hgetall');
  const asText = (/** @type {unknown} */ value) => (typeof value === 'string' ? value : JSON.stringify(value));
  return new Map(Object.entries(fields).map(([name, value]) => [name, asText(value)]));
}

/** @param {string} label */
const two = (label) => [values.jsonText(`${label}[]`), values.jsonText(`${label}[]`)];

/**
 * The first that matches the command counts; every other command is answered with 1.
 * @type {[RegExp, Answer][]}
 */
const ANSWERS = [
  [
    /^HELLO$/,
    (_, [proto = 2]) => new Map(Object.entries({ server: 'redis', version: '7.2.4', proto: Number(proto), id: 1 })),
  ],
  [/^INFO$/, () => INFO.join(LINE) + LINE],
  [/^PING$/, () => new Status('PONG')],
  [
    /^CLUSTER$/,
    (_, [what], { address }) =>
      /slots/i.test(what) ? [[0, 16383, [address.host, address.port, 'node']]] : INFO.join(LINE),
  ],
  [/^(?:COMMAND|CONFIG)$/, () => []],
  [
    /^(?:AUTH|CLIENT|QUIT|READONLY|SELECT|MULTI|DISCARD|(?:UN)?WATCH|FLUSH\w+|RENAME|L(?:SET|TRIM))$/,
    () => new Status('OK'),
  ],
  [/^(?:SET|P?SETEX|H?MSET|JSON\.SET|XGROUP)$/, () => new Status('OK')],
  [/^(?:GET(?:DEL|EX|SET)?|HGET|[LRS]POP|LINDEX|RPOPLPUSH|LMOVE|JSON\.GET)$/, stored],
  [/^MGET$/, (label, keys) => keys.map(() => stored(label))],
  [/^HMGET$/, (label, [, ...fields]) => fields.map(() => stored(label))],
  [/^HGETALL$/, hash],
  [/^(?:KEYS|HKEYS)$/, () => ['first', 'second']],
  [/^[HSZ]?SCAN$/, () => ['0', ['first', 'second']]],
  [/^(?:HVALS|LRANGE|S(?:MEMBERS|INTER|UNION|DIFF)|Z(?:REV)?RANGE\w*)$/, two],
  [/^B[LR]POP$/, (label, [key]) => [key, values.jsonText(label)]],
  [/^(?:XREAD\w*|BZ\w+)$/, () => null],
  [/^X(?:REV)?RANGE$/, () => []],
  [/^(?:XADD|SCRIPT|ZSCORE|ZINCRBY|H?INCRBYFLOAT)$/, () => '1'],
  [/^(?:EXISTS|HEXISTS|SISMEMBER|SETNX)$/, (label) => 1 - run.choose(label, ['1', '0'])],
];

/**
 * @param {unknown} value
 * @param {boolean} isResp3
 * @returns {string}
 */
function encode(value, isResp3) {
  const all = (/** @type {unknown[]} */ items) => items.map((item) => encode(item, isResp3)).join('');
  if (value == null) return isResp3 ? `_${LINE}` : `$-1${LINE}`;
  if (value instanceof Status) return `+${value}${LINE}`;
  if (Number.isInteger(value)) return `:${value}${LINE}`;
  if (Array.isArray(value)) return `*${value.length}${LINE}${all(value)}`;
  if (value instanceof Map) {
    return `${isResp3 ? `%${value.size}` : `*${2 * value.size}`}${LINE}${all([...value].flat())}`;
  }
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  return `$${Buffer.byteLength(text)}${LINE}${text}${LINE}`;
}

/**
 * The words of the first command and its size; nothing if it has not all arrived.
 * @param {Buffer} input
 */
function parse(input) {
  let at = 0;
  const header = () => {
    const end = input.indexOf(LINE, at);
    const number = end < 0 ? Infinity : Number(input.toString('latin1', at + 1, end));
    at = end + LINE.length;
    return number;
  };
  const words = [];
  for (let left = header(); left > 0; left--) {
    const size = left === Infinity ? left : header();
    if (at + size + LINE.length > input.length) return undefined;
    words.push(input.toString('utf8', at, at + size));
    at += size + LINE.length;
  }
  return { words, size: at };
}

/**
 * @param {Connection} connection
 * @returns {import('.').Service}
 */
function serve(connection) {
  let isResp3 = false;
  /** @type {(() => unknown)[] | undefined} the commands of an open transaction */
  let queued;

  /**
   * @param {string} name
   * @param {string[]} args
   */
  function obey(name, args) {
    const label = `Redis ${name}`;
    const setup = HOUSEKEEPING.test(name) || QUEUE_SETTINGS.test(`${name} ${args[0]} ${args[1]}`);
    if (name === 'HELLO') isResp3 = args[0] === '3';
    if (setup && name.endsWith('SUBSCRIBE')) {
      const confirm = (/** @type {string | null} */ channel) =>
        encode([name.toLowerCase(), channel, Number(!name.includes('UN'))], isResp3);
      const confirmations = (args.length > 0 ? args : [null]).map(confirm);
      return connection.acknowledge(confirmations.map((one) => (isResp3 ? one.replace('*', '>') : one)).join(''));
    }
    const answer = ANSWERS.find(([pattern]) => pattern.test(name))?.[1] ?? (() => 1);
    let value = () => answer(label, args, connection);
    const transaction = queued;
    if (name === 'EXEC') value = () => transaction?.map((command) => command());
    else if (transaction && name !== 'DISCARD') {
      transaction.push(value);
      return connection.acknowledge(`+QUEUED${LINE}`);
    }
    queued = name === 'MULTI' ? [] : undefined;
    connection.exchange({ label, setup: setup || name === 'MULTI' }, ({ failure, canned }) =>
      failure ? `-ERR internal error${LINE}` : encode(canned ? canned.body : value(), isResp3),
    );
    if (name === 'QUIT') connection.hangUp();
  }

  return {
    read(input) {
      const command = parse(input);
      if (!command) return 0;
      const [name, ...args] = command.words;
      onBehalfOfCaller(`${name.toUpperCase()} ${args[0] ?? ''}`, () => obey(name.toUpperCase(), args));
      return command.size;
    },
  };
}

module.exports = { serve };
