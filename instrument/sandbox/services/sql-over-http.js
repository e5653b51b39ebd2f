'use strict';
// Databases whose drivers send each query as an HTTP request.

const { POSTGRES_TYPE_IDS, statementOf, textOf, typeOf } = require('./sql');

/** @typedef {import('./records').Row} Row */
/** @typedef {ReturnType<typeof statementOf>} Statement */

/** @param {unknown} value */
const cell = (value) => (value == null ? null : typeof value === 'boolean' ? String(value)[0] : textOf(value));

/** @param {Statement} statement */
function neonResult({ rows, verb, returnsRows }) {
  const found = rows();
  const columns = Object.entries(found[0] ?? {});
  return {
    command: verb,
    rowCount: returnsRows ? found.length : 1,
    fields: columns.map(([name, value]) => ({ name, dataTypeID: POSTGRES_TYPE_IDS[typeOf(value)] })),
    rows: found.map((row) => columns.map(([name]) => cell(row[name]))),
  };
}

/** @param {Statement} statement */
function planetScaleResult({ rows }) {
  const found = rows();
  const columns = Object.entries(found[0] ?? {});
  /** @param {Row} row */
  const pack = (row) => {
    const cells = columns.map(([name]) => Buffer.from(textOf(row[name])));
    return { lengths: cells.map(({ length }) => String(length)), values: Buffer.concat(cells).toString('base64') };
  };
  const fields = columns.map(([name, value]) => ({ name, type: typeOf(value) === 'number' ? 'FLOAT64' : 'VARCHAR' }));
  return { result: { fields, rows: found.map(pack), rowsAffected: '1', insertId: '1' } };
}

/**
 * @param {Statement} statement the one that the request is known by
 * @param {() => unknown} result
 * @returns {import('./web').ApiCall}
 */
const callFor = ({ label }, result) => ({
  label,
  failures: ['reject'],
  succeed: () => ({ body: JSON.stringify(result()) }),
  fail: () => ({ status: 500, body: '{"message":"internal error"}' }),
});

/**
 * @param {import('./web').Request} request
 * @param {'neon' | 'planetscale'} service
 * @returns {import('./web').ApiCall | undefined} nothing if it holds no query
 */
function callOf({ body }, service) {
  let sent;
  try {
    sent = JSON.parse(String(body));
  } catch {
    return undefined;
  }
  const system = service === 'neon' ? 'PostgreSQL' : 'MySQL';
  const queries = Array.isArray(sent?.queries) ? sent.queries : [sent];
  /** @type {Statement[]} */
  const statements = queries.map((/** @type {any} */ one) => statementOf(system, String(one?.query ?? '')));
  const [first] = statements;
  if (!first) return undefined;
  if (service === 'planetscale') return callFor(first, () => planetScaleResult(first));
  return callFor(first, () => (sent.queries ? { results: statements.map(neonResult) } : neonResult(first)));
}

module.exports = { callOf };
