'use strict';
// What an SQL statement is called, and which rows it gives.

const { cannedRows, found } = require('./records');

/** @typedef {import('./records').Row} Row */

const POSTGRES_TYPE_IDS = { boolean: 16, text: 25, json: 114, number: 701, date: 1114 };
/** In one pattern, as each may hold what would begin another. */
const STRINGS_AND_COMMENTS = /'[^']*'|\/\*[^]*?\*\/|--.*/g;
const NAME = String.raw`(?:[\w$]+|"[^"]+"|\`[^\`]+\`)`;
const TABLE = new RegExp(
  String.raw`\b(?:from|into|update|table(?: if(?: not)? exists)?|call)\s+((?:${NAME}\.)*${NAME})`,
  'i',
);
const INNERMOST_PARENTHESES = /\([^()]*\)/g;
const LAST_NAME = new RegExp(`(${NAME})$`);
const RETURNS_ROWS = /^\(*(?:select|show|with|values|table|describe|explain|call)\b|\breturning\b/i;
const ONE_ROW = /\blimit 1\b|\bwhere (?:\S+\.)?\W?id\W? ?=|\breturning\b/i;
const AGGREGATE = /^select (?:count|sum|min|max|avg|exists)\b(?!.*\bgroup by\b)/i;

/**
 * What drivers and ORMs send by themselves when they connect, and the rows that they need.
 * @type {[RegExp, Row[]][]}
 */
const HOUSEKEEPING = [
  [/^select version\(\) as/i, [{ version: '8.0.36' }]],
  [/^select version\(\)/i, [{ version: 'PostgreSQL 16.2 on x86_64-pc-linux-gnu' }]],
  [/^show server_version/i, [{ server_version: '16.2' }]],
  [/^select 1(?: ?\+ ?1)?(?: as \w+)?$/i, [{ result: 2 }]],
  [/^select (?:\* from )?current_schema\(\)/i, [{ current_schema: 'public' }]],
  [/^(?:set|use|discard|deallocate|listen|unlisten)\b|\bpg_type\b|^$/i, []],
];

/** @param {string} text */
const housekeepingRows = (text) => HOUSEKEEPING.find(([pattern]) => pattern.test(text))?.[1];

/**
 * The statement that a query is known by, on one line, with no strings or comments: the first that does any work.
 * @param {string} sql
 */
function mainStatement(sql) {
  const statements = sql
    .replace(STRINGS_AND_COMMENTS, ' ')
    .split(';')
    .map((text) => text.replace(/\s+/g, ' ').trim());
  return statements.find((text) => !housekeepingRows(text)) ?? statements[0];
}

/** @param {string} name */
const unquoted = (name) => name.replace(/["`]/g, '');

/**
 * The names of the columns that a statement asks for; `*` stands for any.
 * @param {string} text
 */
function columnsOf(text) {
  let flat = text;
  while (flat.search(INNERMOST_PARENTHESES) >= 0) flat = flat.replace(INNERMOST_PARENTHESES, '');
  const list = /\breturning (.*)|\bselect (?:distinct )?(.*?)(?: from |$)/i.exec(
    flat.replace(/^insert.*(?=\breturning)/i, ''),
  );
  const columns = (list?.[1] ?? list?.[2] ?? '*').split(',');
  return columns.map((column) => unquoted(LAST_NAME.exec(column.replace(/::\w+/g, '').trim())?.[1] ?? '*'));
}

/** @param {string} column */
function valueFor(column) {
  if (/^(?:id|count|sum|min|max|avg|total)$|_id$|Id$/.test(column)) return 1;
  return /_at$|At$/.test(column) ? new Date() : column;
}

/**
 * @param {string} system such as `PostgreSQL`
 * @param {string} sql
 */
function statementOf(system, sql) {
  const text = mainStatement(sql);
  const verb = /[a-z]+/i.exec(text)?.[0].toUpperCase() ?? '';
  const label = `${system} ${verb} ${unquoted(TABLE.exec(text)?.[1] ?? '')}`.trim();
  const fixed = housekeepingRows(text);
  const returnsRows = RETURNS_ROWS.test(text);
  const count = ONE_ROW.test(text) || AGGREGATE.test(text) ? 1 : 2;

  /** @param {Row} record */
  function project(record) {
    const columns = columnsOf(text);
    const named = columns
      .filter((column) => column !== '*')
      .map((column) => [column, record[column] ?? valueFor(column)]);
    return { ...(columns.includes('*') ? { id: 1, ...record } : {}), ...Object.fromEntries(named) };
  }

  /** @param {import('../../kernel/messages').CannedReply} [canned] */
  const rows = (canned) => fixed ?? (returnsRows ? (cannedRows(canned) ?? found(label, count).map(project)) : []);

  return { sql, verb, label, returnsRows, rows, setup: fixed !== undefined };
}

/**
 * A value as both databases write it in their text formats.
 * @param {unknown} value
 */
function textOf(value) {
  if (value instanceof Date) return value.toISOString().replace('T', ' ').replace('Z', '');
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

/** @param {unknown} value */
function typeOf(value) {
  if (value instanceof Date) return 'date';
  if (typeof value === 'number') return 'number';
  if (typeof value === 'boolean') return 'boolean';
  return typeof value === 'object' && value !== null ? 'json' : 'text';
}

module.exports = { POSTGRES_TYPE_IDS, statementOf, textOf, typeOf };
