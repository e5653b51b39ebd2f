'use strict';
// Calls to a platform's own services, such as a KV namespace or a cache.

const operations = require('../kernel/operations');
const run = require('../kernel/run');
const values = require('../values');
const { withEveryName } = require('../packages/every-name');

/**
 * An operation that gives what `produce` returns, unless the explorer makes it fail.
 * @template T
 * @param {string} label
 * @param {() => T} produce
 */
const call = (label, produce) =>
  operations.promised({ label, evidence: 'modelled' }, ({ failure, canned }) => {
    if (failure) throw values.failure(label, new Error(`${label} failed`));
    return canned ? /** @type {T} */ (canned.body) : produce();
  });

/**
 * An operation whose result is whatever the code expects of it.
 * @param {string} label
 */
function callForValue(label) {
  const value = values.value(label);
  return call(label, () => value);
}

/**
 * A look-up that finds something, and in another run does not.
 * @template T
 * @param {string} label
 * @param {T} found
 */
const lookUp = (label, found) => call(label, () => (run.choose(label, ['found', 'not found']) === 0 ? found : null));

/**
 * `known`, on which any other method is an operation.
 * @template {object} T
 * @param {string} name
 * @param {T} known
 * @returns {T}
 */
const remote = (name, known) => withEveryName(known, (method) => () => callForValue(`${name}.${method}`));

/**
 * Another server's answer to a request.
 * @param {string} label
 */
const jsonResponse = (label) =>
  require('./http/web').withOpenJson(
    new Response(values.jsonText(label), { headers: { 'content-type': 'application/json' } }),
  );

/** What `next()` of an edge function gives: the answer of the site behind it. */
const callNextHandler = () => call('the next handler', () => jsonResponse('the next handler'));

module.exports = { call, callForValue, callNextHandler, jsonResponse, lookUp, remote };
