'use strict';
// got, as promises and as streams.

const { METHODS, dataOf, exchange, exchanged, optionsOf, statusError } = require('./exchange');

/** @typedef {import('../types').Bag} Bag */
/** @typedef {import('../types').Fn} Fn */
/** @typedef {import('./exchange').Received} Received */

class RequestError extends Error {}
class HTTPError extends RequestError {}
class TimeoutError extends RequestError {}

/** @param {Bag} options */
const sentOf = ({ method, prefixUrl, baseUrl, url, searchParams, query, headers, json, form, body }) => ({
  method, base: prefixUrl || baseUrl, url, query: searchParams ?? query, headers,
  body: body ?? form ?? json,
});

/** @param {Bag} options */
function promiseOf(options) {
  const received = exchanged(sentOf(options)).then((reply) => {
    if (reply.ok || options.throwHttpErrors === false) return reply;
    throw statusError(
      reply,
      { name: 'HTTPError', statusCode: reply.status, response: responseOf(reply, options) },
      HTTPError,
    );
  });
  const promise = received.then((reply) =>
    options.resolveBodyOnly ? bodyOf(reply, options) : responseOf(reply, options),
  );
  const reading = (/** @type {(reply: Received) => unknown} */ read) => () => promise.then(() => received).then(read);
  return Object.assign(promise, {
    json: reading(dataOf),
    text: reading(({ text }) => text),
    buffer: reading(({ bytes }) => bytes),
    on: () => promise,
    cancel() {},
  });
}

/**
 * @param {Received} received
 * @param {Bag} options
 */
function bodyOf(received, { responseType, json, encoding }) {
  if (responseType === 'json' || json === true) return dataOf(received);
  return responseType === 'buffer' || encoding === null ? received.bytes : received.text;
}

/**
 * @param {Received} received
 * @param {Bag} options
 */
function responseOf(received, options) {
  const { status: statusCode, ok, headers, url, bytes: rawBody } = received;
  return { statusCode, ok, headers, url, rawBody, body: bodyOf(received, options) };
}

/** @param {Bag} options */
function streamOf(options) {
  const stream = new (require('node:stream').Duplex)({ read() {}, write: (_chunk, _encoding, next) => next() });
  exchange(sentOf(options), (error, received) => {
    if (error) return void stream.destroy(error);
    stream.emit('response', responseOf(received, options));
    stream.push(received.bytes);
    stream.push(null);
  });
  return stream;
}

/**
 * @param {(options: Bag) => unknown} send
 * @param {Bag} defaults
 */
function withMethods(send, defaults) {
  /** @type {(method?: string) => Fn} */
  const sender = (method) => (first, second) =>
    send({ ...defaults, ...optionsOf(first, second), ...(method && { method }) });
  return Object.assign(sender(), Object.fromEntries(METHODS.map((method) => [method, sender(method)])));
}

/**
 * @param {Bag} defaults
 * @returns {Bag}
 */
function client(defaults) {
  const got = withMethods((options) => (options.isStream ? streamOf(options) : promiseOf(options)), defaults);
  const extend = (/** @type {Bag} */ more) => client({ ...defaults, ...more });
  const errors = { RequestError, HTTPError, TimeoutError };
  return Object.assign(got, errors, { extend, stream: withMethods(streamOf, defaults), got, default: got });
}

module.exports = { create: () => client({}) };
