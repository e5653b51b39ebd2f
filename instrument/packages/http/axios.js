'use strict';
// axios, with instances and interceptors.

const { METHODS, dataOf, exchanged, optionsOf, statusError, streamOf } = require('./exchange');

/** @typedef {import('../types').Bag} Bag */
/** @typedef {import('../types').Fn} Fn */

const WITH_BODY = ['post', 'put', 'patch'];

class AxiosError extends Error {
  name = 'AxiosError';
  isAxiosError = true;

  toJSON() {
    return { name: this.name, message: this.message };
  }
}

class Interceptors {
  /** @type {([Fn, Fn] | undefined)[]} */
  handlers = [];

  /** @param {[Fn, Fn]} pair */
  use(...pair) {
    return this.handlers.push(pair) - 1;
  }

  /** @param {number} index */
  eject(index) {
    this.handlers[index] = undefined;
  }

  clear() {
    this.handlers = [];
  }
}

/** @param {Bag} config */
async function dispatch(config) {
  const { method, baseURL: base, url, params: query, headers, data: body, responseType } = config;
  const received = await exchanged({ method, base, url, query, headers, body }).catch((error) => {
    throw Object.assign(new AxiosError(error.message), { code: error.code, config, request: {} });
  });
  /** @type {Bag} */
  const readers = { stream: streamOf, arraybuffer: () => received.bytes, text: () => received.text };
  const data = (readers[responseType] ?? dataOf)(received);
  const { status } = received;
  const response = {
    status,
    statusText: received.ok ? 'OK' : 'Error',
    headers: received.headers,
    data,
    config,
    request: {},
  };
  if (config.validateStatus === null || (config.validateStatus?.(status) ?? status < 300)) return response;
  throw statusError(received, { code: 'ERR_BAD_RESPONSE', status, response, config, request: {} }, AxiosError);
}

/**
 * @param {Bag} [given] its defaults
 * @returns {Bag}
 */
function createInstance(given) {
  const defaults = { ...given, headers: { common: {}, get: {}, post: {}, put: {}, patch: {}, ...given?.headers } };
  const interceptors = { request: new Interceptors(), response: new Interceptors() };
  /** @type {Fn} */
  const request = (first, second) => {
    const options = optionsOf(first, second);
    const headers = { ...defaults.headers.common, ...defaults.headers, ...options.headers };
    Object.defineProperty(headers, 'set', {
      value: (/** @type {string} */ name, /** @type {string} */ value) => (headers[name] = value),
    });
    const steps = [...interceptors.request.handlers.toReversed(), [dispatch], ...interceptors.response.handlers];
    let chain = Promise.resolve({ method: 'get', ...defaults, ...options, headers });
    for (const step of steps) if (step) chain = chain.then(step[0], step[1]);
    return chain;
  };
  /** @type {Bag} */
  const instance = Object.assign(request, {
    request,
    defaults,
    interceptors,
    getUri: (/** @type {Bag} */ config) => config?.url,
  });
  for (const method of METHODS) {
    /** @type {Fn} */
    const withBody = (url, data, config) => request({ ...config, method, url, data });
    /** @type {Fn} */
    const withoutBody = (url, config) => request({ ...config, method, url });
    instance[method] = WITH_BODY.includes(method) ? withBody : withoutBody;
    if (WITH_BODY.includes(method)) instance[`${method}Form`] = withBody;
  }
  instance.create = (/** @type {Bag} */ more) => createInstance({ ...defaults, ...more });
  return instance;
}

/** @type {import('../types').Methods} */
const STATICS = {
  all: (promises) => Promise.all(promises),
  spread: (callback) => (/** @type {unknown[]} */ values) => callback(...values),
  isAxiosError: (error) => error?.isAxiosError === true,
  isCancel: () => false,
};

const HttpStatusCode = { Ok: 200, Created: 201, NoContent: 204, BadRequest: 400, Unauthorized: 401, NotFound: 404 };

function create() {
  const axios = createInstance();
  const CancelToken = Object.assign(class {}, { source: () => ({ token: {}, cancel() {} }) });
  return Object.assign(axios, STATICS, {
    AxiosError,
    AxiosHeaders: Object,
    CancelToken,
    HttpStatusCode,
    default: axios,
  });
}

module.exports = { create };
