'use strict';
// The packages that give a `fetch`, and those built on one: node-fetch, undici and ky.

const sandboxFetch = require('../../sandbox/net/fetch');
const { guess } = require('../guess');
const { openModule } = require('../every-name');
const { METHODS, dataOf, exchanged, statusError, streamOf } = require('./exchange');

/** @typedef {import('../types').Bag} Bag */
/** @typedef {import('../types').Fn} Fn */

const BODY_READERS = ['json', 'text', 'arrayBuffer', 'blob', 'formData', 'bytes'];

class HTTPError extends Error {}
class TimeoutError extends Error {}

/**
 * Node loads the classes of `fetch` on first use, which is slow.
 * @template {object} T
 * @param {T} exports
 */
function withWebClasses(exports) {
  for (const name of ['Headers', 'Request', 'Response', 'FormData', 'Blob', 'File']) {
    Object.defineProperty(exports, name, { get: () => Reflect.get(globalThis, name), configurable: true });
  }
  return exports;
}

/** node-fetch's bodies are Node streams. */
function nodeFetch() {
  /** @type {(input: any, init?: Bag) => Promise<Bag>} */
  const fetch = async (input, init) => {
    const { method, headers, body } = init ?? {};
    const received = await exchanged({ method: method ?? input?.method, url: input?.url ?? input, headers, body });
    const { status, bytes, text, url } = received;
    /** @type {import('node:stream').Readable | undefined} */
    let stream;
    const fields = new Map(Object.entries(received.headers));
    return {
      status, url, ok: status < 300, statusText: received.ok ? 'OK' : 'Error', redirected: false,
      headers: Object.assign(fields, {
        get: (/** @type {string} */ name) => received.headers[name.toLowerCase()] ?? null,
        raw: () => received.headers,
      }),
      get body() {
        return (stream ??= streamOf(received));
      },
      text: async () => text,
      json: async () => JSON.parse(text),
      buffer: async () => bytes,
      arrayBuffer: async () => new Uint8Array(bytes).buffer,
      blob: async () => new Blob([bytes]),
      clone() {
        return this;
      },
    };
  };
  class FetchError extends Error {}
  class AbortError extends Error {}
  return withWebClasses(Object.assign(fetch, { fetch, FetchError, AbortError, default: fetch }));
}

function undici() {
  /** @type {(url: unknown, options?: Bag) => Promise<Bag>} */
  const request = async (url, options) => {
    const received = await exchanged({ ...options, url });
    const body = Object.assign(streamOf(received), {
      json: async () => dataOf(received),
      text: async () => received.text,
      arrayBuffer: async () => new Uint8Array(received.bytes).buffer,
      dump: async () => {},
    });
    return { statusCode: received.status, headers: received.headers, trailers: {}, body };
  };
  const other = guess('undici');
  return openModule(withWebClasses({ fetch: sandboxFetch.fetch, request }), (name) => other[name]);
}

/**
 * @param {Bag} [defaults]
 * @returns {Bag}
 */
function ky(defaults) {
  /** @type {Fn} */
  const request = (url, given) => {
    const { prefixUrl = '', json, ...options } = { ...defaults, ...given };
    const address = prefixUrl ? `${String(prefixUrl).replace(/\/$/, '')}/${url}` : url;
    const body = json === undefined ? options.body : JSON.stringify(json);
    /** @type {Bag} */
    const promise = sandboxFetch.fetch(address, { ...options, body }).then((response) => {
      if (response.ok || options.throwHttpErrors === false) return response;
      throw statusError(response, { name: 'HTTPError', response }, HTTPError);
    });
    for (const name of BODY_READERS) {
      promise[name] = () => promise.then((/** @type {Bag} */ response) => response[name]());
    }
    return promise;
  };
  const extend = (/** @type {Bag} */ more) => ky({ ...defaults, ...more });
  /** @type {Bag} */
  const client = Object.assign(request, { create: extend, extend, HTTPError, TimeoutError, default: request });
  for (const method of METHODS) {
    client[method] = (/** @type {string} */ url, /** @type {Bag} */ options) => request(url, { ...options, method });
  }
  return client;
}

/** @type {import('../types').Factory} */
function create(specifier) {
  const name = specifier.split('/')[0];
  if (name === 'undici') return undici();
  return name.startsWith('ky') ? ky() : nodeFetch();
}

module.exports = { create };
