'use strict';
// What the profiles of well-known packages are written with.

const run = require('../../kernel/run');
const values = require('../../values');
const { rootPath } = require('../../values/value-path');
const { isFunction } = require('../guess/mock-value');
const { withMethods } = require('../guess/reply');
const { BEGIN } = require('../guess/work');

/** @typedef {import('../types').Call} Call */

/** How the names of methods end that only derive something, such as `getBlobClient` and `generateSecuredApiKey`. */
const DERIVED = `Client Service Sender Receiver Transport Builder Credential Credentials Instance String Key Url URL Uri
  Token Signature Path Name Options Config Headers Parameters Model Stream Listener Listeners Handler Middleware Hook`;
const NOT_DERIVED = `(?!\\w*(?:${DERIVED.split(/\s+/).join('|')})$)\\w*`;

/**
 * Matches a call of any of the methods in `names`. A `*` stands for any letters; a last one, for none of `DERIVED`.
 * @param {string} names separated by white space
 */
function methods(names) {
  const patterns = names
    .trim()
    .split(/\s+/)
    .map((name) => name.replaceAll('$', '\\$').replace(/\*(.?)/g, (_, next) => (next ? `\\w*${next}` : NOT_DERIVED)));
  return new RegExp(`\\.(?:${patterns.join('|')})$`);
}

/** @param {RegExp[]} patterns */
const either = (...patterns) => new RegExp(patterns.map(({ source }) => source).join('|'));

/** The verbs of a client that mirrors a REST API. */
const API_VERBS = `get* list* create* update* delete* del remove* send* post* put* patch* add* retrieve* search* query
  find* fetch* upsert* insert* upload* download* cancel* publish* trigger* execute* invoke* generate* request
  submit* enqueue* notify* purge* archive* invite* refund* revoke* unpublish* describe* lookup* batchGet* batchCreate*
  batchUpdate* batchDelete* bulkCreate* bulkUpdate* bulkDelete*`;

/** A getter of a reply, such as `getName` in `client.getUser().getName()`, reads what has already come. */
const READS_REPLY = /\)\.(?:\w+\.)*(?:get|list|find|fetch|create|retrieve|search)\w*\(\).*\.get\w*$/;

/**
 * An object with `known` fields, those that the code reads, and the package's methods.
 * @param {Call} call
 * @param {object} [known]
 */
const item = ({ mock, label }, known = {}) => withMethods(values.open(label, known), mock.result());

/** @param {Call} call */
const items = ({ mock, label }) => values.list(label).map((one) => withMethods(one, mock.result()));

/**
 * Whether a look-up finds what it looks for, which by default it does.
 * @param {Call} call
 */
function isFound({ label }) {
  const { origin } = rootPath(label);
  return run.choose(origin ? `${label} (${origin})` : label, ['finds it', 'finds nothing']) === 0;
}

/** @param {Call} call */
const itemOrNull = (call) => (values.value(call.label) === null ? null : item(call));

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

/**
 * Runs a function inside a span. With no function, the span is the result.
 * @param {Call} call
 */
function traced({ mock, args }) {
  const job = args.findLast(isFunction);
  return job ? job(mock.argument().value, mock.argument().value) : mock.result().value;
}

/** @param {Call} call */
function download(call) {
  const stream = new (require('node:stream').PassThrough)();
  BEGIN.work(call, (error) => (error ? stream.destroy(error) : stream.end(values.jsonText(call.label))));
  return stream;
}

/** @param {Call} call */
const upload = (call) =>
  new (require('node:stream').Writable)({
    write: (_chunk, _encoding, next) => next(),
    final: (done) => BEGIN.work(call, (error) => done(error)),
  });

/**
 * Leaves a downloaded file where the code will look for it.
 * @param {string} file
 * @param {Buffer} content
 */
function saveFile(file, content) {
  const fs = require('../../sandbox').guardBuiltin('fs', require('node:fs'));
  fs.mkdirSync(require('node:path').dirname(file), { recursive: true });
  fs.writeFileSync(file, content);
}

module.exports = {
  API_VERBS,
  READS_REPLY,
  download,
  each,
  either,
  isFound,
  item,
  itemOrNull,
  items,
  methods,
  saveFile,
  traced,
  upload,
};
