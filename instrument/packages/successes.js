'use strict';
// Makes the value that a row of the table of facts describes, such as `{ rows = "$rows", command = "SELECT" }`.

const run = require('../kernel/run');
const values = require('../values');
const { rootPath } = require('../values/value-path');

/** @typedef {import('./types').Call} Call */

const ALPHABET = 'abcdefghijklmnopqrstuvwxyz0123456789';

/**
 * Gives data the methods that the package's objects have.
 * @param {unknown} data
 * @param {Call} call
 */
const withMethods = (data, { mock }) => require('./guess/reply').withMethods(data, mock.result());

/**
 * An object with `known` fields, those that the code reads, and the package's methods.
 * @param {Call} call
 * @param {object} [known]
 */
const record = (call, known = {}) => withMethods(values.open(call.label, known), call);

/** @param {Call} call */
const list = (call) => values.list(call.label).map((one) => withMethods(one, call));

/** @param {Call} call */
const rows = ({ label }) => values.list(`${label}.rows`);

/**
 * Whether a look-up finds what it looks for, which by default it does.
 * @param {Call} call
 */
function isFound({ label }) {
  const { origin } = rootPath(label);
  return run.choose(origin ? `${label} (${origin})` : label, ['finds it', 'finds nothing']) === 0;
}

/** @param {Call} call */
const succeeds = ({ label }) => run.choose(label, ['succeeds', 'fails']) === 0;

/** @param {number} length */
const randomText = (length) =>
  Array.from({ length }, () => ALPHABET[Math.floor(Math.random() * ALPHABET.length)]).join('');

/** @type {Record<string, (call: Call, error: unknown) => unknown>} */
const PLACEHOLDERS = {
  $record: (call) => record(call),
  $found: (call) => (values.value(call.label) === null ? null : record(call)),
  $list: list,
  $rows: rows,
  '$row-count': (call) => rows(call).length,
  $value: ({ label }) => values.value(label),
  $json: ({ label }) => values.jsonText(label),
  '$found-json': (call) => (isFound(call) ? values.jsonText(call.label) : null),
  '$json-bytes': ({ label }) => Buffer.from(values.jsonText(label)),
  $bytes: () => Buffer.from('bytes'),
  $exists: isFound,
  $succeeds: succeeds,
  $either: ({ label }) => run.choose(label, ['false', 'true']) === 1,
  $input: ({ args }) => args[0],
  '$second-input': ({ args }) => args[1],
  $handle: ({ mock }) => mock.result().value,
  $id: () => randomText(21),
  $uuid: () => [8, 4, 4, 4, 12].map((length) => randomText(length).replace(/[g-z]/g, 'a')).join('-'),
  $date: () => new Date(),
  '$iso-date': () => new Date().toISOString(),
  $now: () => Date.now(),
  $null: () => null,
  $error: (_, error) => error,
};

/**
 * @param {unknown} shape
 * @param {Call} call
 * @param {unknown} [error] for the shape of a failure
 * @returns {any}
 */
function make(shape, call, error) {
  if (typeof shape === 'string') return Object.hasOwn(PLACEHOLDERS, shape) ? PLACEHOLDERS[shape](call, error) : shape;
  if (Array.isArray(shape)) return shape.map((item) => make(item, call, error));
  if (typeof shape !== 'object' || shape === null) return shape;
  const fields = Object.fromEntries(Object.entries(shape).map(([key, field]) => [key, make(field, call, error)]));
  return error ? fields : record(call, fields);
}

module.exports = { isFound, list, make, record, rows, succeeds };
