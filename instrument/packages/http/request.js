'use strict';
// request and its promise wrappers. A request is sent whether or not it has a callback.

const { isFunction } = require('../guess/mock-value');
const { METHODS, dataOf, exchange, optionsOf, statusError } = require('./exchange');

/** @typedef {import('../types').Bag} Bag */
/** @typedef {import('../types').Fn} Fn */

const SETTERS = ['auth', 'oauth', 'json', 'qs', 'jar', 'aws', 'multipart', 'setHeader'];

/**
 * @param {Bag} options
 * @param {Fn | undefined} callback
 * @returns {Bag} a stream of the response's body, into which a request's body may be written
 */
function send(options, callback) {
  const { method, baseUrl: base, uri, url = uri, qs: query, headers, json, form, formData, encoding } = options;
  const stream = new (require('node:stream').Duplex)({ read() {}, write: (_chunk, _encoding, next) => next() });
  let piped = false;
  stream.on('pipe', () => (piped = true));
  const body = options.body ?? form ?? formData ?? (json === true ? undefined : json);
  /** @type {Parameters<typeof exchange>[1]} */
  const respond = (error, received) => {
    if (error) return callback ? callback(error) : void stream.emit('error', error);
    const content = json ? dataOf(received) : encoding === null ? received.bytes : received.text;
    const fields = { statusCode: received.status, statusMessage: 'OK', headers: received.headers, body: content };
    const response = Object.assign(Object.create(stream), fields, {
      on: stream.on.bind(stream),
      pipe: stream.pipe.bind(stream),
    });
    stream.emit('response', response);
    stream.push(received.bytes);
    stream.push(null);
    stream.resume();
    callback?.(null, { ...fields, request: { uri: new URL(received.url) }, toJSON: () => fields }, content);
    stream.emit('complete', response, content);
  };
  const abort = exchange({ method, base, url: url?.href ?? url, query, headers, body }, (error, received) => {
    if (piped && !error && !stream.writableFinished) stream.on('finish', () => respond(null, received));
    else respond(error, received);
  });
  return Object.assign(stream, Object.fromEntries(SETTERS.map((name) => [name, () => stream])), {
    form: (/** @type {unknown} */ fields) => (fields ? stream : { append() {} }),
    abort,
  });
}

/**
 * @param {Bag} options
 * @param {Fn | undefined} callback
 * @param {PromiseConstructor} Type
 */
function sendForPromise(options, callback, Type) {
  /** @type {Bag} */
  let stream = {};
  const promise = new Type((resolve, reject) => {
    stream = send(options, (error, response, body) => {
      callback?.(error, response, body);
      if (error) return reject(Object.assign(error, { name: 'RequestError', error }));
      const { statusCode } = response;
      if (statusCode >= 300 && options.simple !== false) {
        const fields = { name: 'StatusCodeError', statusCode, error: body, response };
        return reject(statusError({ ...response, status: statusCode }, fields));
      }
      resolve(options.transform?.(body, response) ?? (options.resolveWithFullResponse ? response : body));
    });
  });
  return Object.assign(stream, {
    then: promise.then.bind(promise),
    catch: promise.catch.bind(promise),
    finally: promise.finally.bind(promise),
    promise: () => promise,
  });
}

/**
 * @param {typeof send} sender
 * @param {Bag} defaults
 * @returns {Bag}
 */
function client(sender, defaults) {
  /** @type {(method?: string) => Fn} */
  const withMethod =
    (method) =>
    (...args) =>
      sender({ ...defaults, ...optionsOf(args[0], args[1]), ...(method && { method }) }, args.findLast(isFunction));
  return Object.assign(withMethod(), Object.fromEntries(METHODS.map((method) => [method, withMethod(method)])), {
    del: withMethod('delete'),
    defaults: (/** @type {Bag} */ more) => client(sender, { ...defaults, ...more }),
    jar: () => ({ setCookie() {}, getCookies: () => [], getCookieString: () => '' }),
    cookie: String,
  });
}

/** @type {import('../types').Factory} */
function create(specifier) {
  if (specifier.endsWith('/errors')) {
    return { RequestError: class extends Error {}, StatusCodeError: class extends Error {} };
  }
  if (!specifier.includes('promise')) return client(send, {});
  const Type = specifier === 'request-promise' ? require('../utilities/bluebird').create() : Promise;
  return client((options, callback) => sendForPromise(options, callback, /** @type {any} */ (Type)), {});
}

module.exports = { create };
