'use strict';
// The rows or documents that a faked database finds.

const run = require('../../kernel/run');
const values = require('../../values');

/** @typedef {Record<string, unknown>} Row */

/**
 * The user's canned rows, if there are any.
 * @param {import('../../kernel/messages').CannedReply | undefined} canned
 * @returns {Row[] | undefined}
 */
const cannedRows = (canned) => canned && [canned.body ?? []].flat().map((row) => Object(row));

/**
 * A driver gives times as dates, not as text.
 * @param {Row} row
 */
function withDates(row) {
  const isTime = (/** @type {unknown} */ value) => typeof value === 'string' && /^\d{4}-\d\d-\d\dT/.test(value);
  return Object.fromEntries(
    Object.entries(row).map(([name, value]) => [name, isTime(value) ? new Date(String(value)) : value]),
  );
}

/**
 * Records with the fields that the code reads, or none if the explorer so chooses.
 * @param {string} label
 * @param {number} count
 * @param {string} [name] what the code would call them
 * @returns {Row[]}
 */
function found(label, count, name = 'rows') {
  const counts = count === 1 ? [1, 0] : [count, 0, 1];
  const length = counts[run.choose(`the number of ${name} from ${label}`, counts.map(String))];
  return Array.from({ length }, () => withDates(values.record(`${label}.${name}[]`, name)));
}

module.exports = { cannedRows, found };
