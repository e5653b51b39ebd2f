'use strict';
// superagent, whose requests are sent by `end`, `then` or `pipe`.

const operations = require('../../kernel/operations');
const { withEveryName } = require('../every-name');
const { promiseOf } = require('../service');
const { METHODS, dataOf, exchange, statusError, streamOf } = require('./exchange');

/** @typedef {import('../types').Bag} Bag */
/** @typedef {import('../types').Fn} Fn */

/**
 * @param {string} method
 * @param {unknown} url
 * @param {any[]} rest a body and a callback, each optional
 */
function request(method, url, rest) {
  /** @type {import('./exchange').Sent} */
  const sent = { method, url, body: rest.find((arg) => typeof arg !== 'function') };
  /** @type {Promise<unknown> | undefined} */
  let promise;
  const advice = 'await it, or call `.end()` on it';
  const markSent = operations.built(`${method.toUpperCase()} ${url}`, advice, 'modelled');
  const chained = () => builder;
  /** @type {import('../types').Methods} */
  const methods = {
    send(body) {
      sent.body = body;
      return builder;
    },
    abort: markSent,
    end(callback) {
      markSent();
      exchange(sent, (error, received) => {
        if (error) return callback?.(error);
        const { status, ok, headers, text } = received;
        const response = {
          status,
          statusCode: status,
          ok,
          headers,
          header: headers,
          text,
          body: dataOf(received),
          error: !ok,
        };
        callback?.(ok ? null : statusError(received, { status, response }), response);
      });
      return builder;
    },
    then: (fulfilled, rejected) => (promise ??= promiseOf(methods.end)).then(fulfilled, rejected),
    catch: (rejected) => methods.then(undefined, rejected),
    pipe(destination) {
      markSent();
      exchange(sent, (error, received) => (error ? destination.destroy(error) : streamOf(received).pipe(destination)));
      return destination;
    },
  };
  /** @type {Bag} */
  const builder = withEveryName(methods, () => chained);
  return typeof rest.at(-1) === 'function' ? methods.end(rest.at(-1)) : chained();
}

/** @returns {Bag} */
function create() {
  /** @type {(method: string) => Fn} */
  const withMethod =
    (method) =>
    (url, ...rest) =>
      request(method, url, rest);
  /** @type {Fn} */
  const superagent = (first, second) =>
    typeof second === 'string' ? request(first, second, []) : request('get', first, [second]);
  const methods = {
    ...Object.fromEntries(METHODS.map((method) => [method, withMethod(method)])),
    del: withMethod('delete'),
  };
  /** @type {Bag} */
  const agent = withEveryName(methods, () => () => agent);
  return Object.assign(superagent, methods, { agent: () => agent });
}

module.exports = { create };
