'use strict';
// What the profiles of well-known packages are written with.

const run = require('../../kernel/run');
const shapes = require('../../shapes');
const { withMethods } = require('../guess/reply');
const { BEGIN } = require('../guess/work');

/** @typedef {import('../types').Call} Call */

/**
 * Matches a call of any of the methods in `names`, where `*` stands for any letters.
 * @param {string} names separated by white space
 */
const methods = (names) =>
  new RegExp(`\\.(?:${names.trim().split(/\s+/).join('|').replaceAll('$', '\\$').replaceAll('*', '\\w*')})$`);

/** The verbs of a client that mirrors a REST API. */
const API_VERBS = `get* list* create* update* delete* del remove* send* post* put* patch* add* retrieve* search* query
  find* fetch* upsert* insert* upload* download* cancel* publish* trigger* execute* invoke* generate* request`;

/**
 * An object with `known` fields, those that the code reads, and the package's methods.
 * @param {Call} call
 * @param {object} [known]
 */
const item = ({ part, label }, known = {}) => withMethods(shapes.open(label, known), part.result());

/** @param {Call} call */
const items = ({ part, label }) => shapes.list(label).map((one) => withMethods(one, part.result()));

/**
 * Whether a look-up finds what it looks for, which by default it does.
 * @param {Call} call
 */
const isFound = ({ label }) => run.choose(label, ['finds it', 'finds nothing']) === 0;

/** @param {Call} call */
const itemOrNull = (call) => (isFound(call) ? item(call) : null);

/**
 * The same behaviour for each of the methods in `names`.
 * @param {string} names separated by white space
 * @param {(call: Call) => unknown} behaviour
 */
const each = (names, behaviour) =>
  Object.fromEntries(
    names
      .trim()
      .split(/\s+/)
      .map((name) => [name, behaviour]),
  );

/** @param {Call} call */
function download(call) {
  const stream = new (require('node:stream').PassThrough)();
  BEGIN.work(call, (error) => (error ? stream.destroy(error) : stream.end(shapes.jsonText(call.label))));
  return stream;
}

/** @param {Call} call */
const upload = (call) =>
  new (require('node:stream').Writable)({
    write: (_chunk, _encoding, next) => next(),
    final: (done) => BEGIN.work(call, (error) => done(error)),
  });

module.exports = { API_VERBS, download, each, isFound, item, itemOrNull, items, methods, upload };
