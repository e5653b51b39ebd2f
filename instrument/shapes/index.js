'use strict';
// Values that take the shape of what the user's code reads from them and compares them with.

/** Called once for the process, before the globals are saved. */
function install() {}

/**
 * Takes in what src/rewrite/hints found in one of the user's modules, before that module runs.
 * @param {unknown} _hints
 */
function learn(_hints) {}

/**
 * `known`, with the further fields that the code reads appearing as they are read, at any depth.
 * @template {object} T
 * @param {string} _path what findings call it: `event`, `DynamoDB GetItem`
 * @param {T} known
 * @returns {T}
 */
const open = (_path, known) => known;

/**
 * A whole value, of the kind that the code expects of the call that is running: an object, a list, text.
 * @param {string} _path
 * @returns {any}
 */
const value = (_path) => ({});

/**
 * A list of two open items, which the explorer may also make empty.
 * @param {string} _path
 * @returns {any[]}
 */
const list = (_path) => [{}, {}];

/**
 * Plain data with the fields that the code reads from the value named `name`, for a wire format that is not JSON.
 * @param {string} _path
 * @param {string} _name such as `Items` or `rows`
 * @returns {Record<string, unknown>}
 */
const record = (_path, _name) => ({ id: '1' });

/**
 * JSON text that `JSON.parse` turns into an open value.
 * @param {string} _path
 * @param {object} [known]
 */
const jsonText = (_path, known = {}) => JSON.stringify(known);

/**
 * The object for `process.env`: `known`, with a placeholder for each other variable that the user's code reads.
 * @param {Record<string, string>} known
 * @returns {NodeJS.ProcessEnv}
 */
const environment = (known) => known;

/**
 * Gives an injected error the `name`, `code` or status that the code compares errors with, as the explorer chooses.
 * @template {Error} E
 * @param {string} _path
 * @param {E} error
 */
const failure = (_path, error) => error;

module.exports = { environment, failure, install, jsonText, learn, list, open, record, value };
