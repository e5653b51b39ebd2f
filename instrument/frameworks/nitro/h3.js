'use strict';
// h3's utilities. Those that are not here are guessed.

const { CLIENT_IP, cookiesOf, parsedBody } = require('../../platforms/http/request');
const { isGuessed } = require('../../platforms/packages/support');
const values = require('../../values');
const { redirectTo } = require('../outputs');

/** @typedef {InstanceType<typeof import('./event').H3Event>} Event */
/** @typedef {import('../../platforms/types').AnyFunction} AnyFunction */

class H3Error extends Error {
  statusCode = 500;
}

/** @param {any} input */
function createError(input) {
  const fields = typeof input === 'string' ? { message: input } : input;
  if (fields instanceof H3Error) return fields;
  const status = Number(fields.statusCode ?? fields.status);
  const { data, statusMessage, message = statusMessage } = fields;
  return Object.assign(new H3Error(message), {
    statusCode: status >= 400 && status < 600 ? status : 500,
    statusMessage,
    data,
  });
}

/** @param {any} definition a handler, or one with `onRequest` and `onBeforeResponse` hooks */
function defineEventHandler(definition) {
  if (typeof definition === 'function') return definition;
  return async (/** @type {Event} */ event) => {
    for (const hook of [definition.onRequest ?? definition.middleware ?? []].flat()) await hook(event);
    const body = event.handled ? undefined : await definition.handler(event);
    for (const hook of [definition.onBeforeResponse ?? []].flat()) await hook(event, { body });
    return body;
  };
}

/** @param {() => any} make */
const defineLazyEventHandler = (make) => async (/** @type {Event} */ event) => (await make())(event);

/** @param {Event} event a generated body is shaped by what the caller does with it */
const readBody = async ({ parts }) => (parts.generated ? values.open('body', {}) : parsedBody(parts));

/**
 * A schema's own `parse` is taken to accept a generated value, which only the user's reads of it have shaped.
 * @param {(event: Event) => unknown} read
 */
const validated = (read) => async (/** @type {Event} */ event, /** @type {any} */ validate) => {
  const value = await read(event);
  const isOwn = typeof validate === 'function' && !isGuessed(validate) && String(validate).includes('$pg');
  if (event.parts.generated && !isOwn) return /safe/i.test(validate.name) ? { success: true, data: value } : value;
  const result = await (validate.parse ?? validate)(value);
  if (result === false) throw createError({ statusCode: 400, message: 'Validation Error' });
  return result === true || result === undefined ? value : result;
};

/** @type {(event: Event, name: string) => string | undefined} */
const getHeader = (event, name) => event.headers.get(name) ?? undefined;
/** @type {(event: Event, name: string, value: unknown) => void} */
const setHeader = (event, name, value) => event.responseHeaders.set(name, encodeURI(String(value)));
/** @type {(event: Event, headers: object) => void} */
const setHeaders = (event, headers) =>
  Object.entries(headers).forEach(([name, value]) => setHeader(event, name, value));
/** @type {(event: Event, body?: unknown) => Promise<void>} */
const send = async (event, body) => event.send(body ?? '');
const getQuery = (/** @type {Event} */ event) => event.parts.query;
const getRouterParams = (/** @type {Event} */ event) => event.context.params;
const getHeaders = (/** @type {Event} */ event) => event.parts.headers;
const toWebRequest = (/** @type {Event} */ event) => event.request;
const nothing = () => {};

/** A session is kept in a cookie, so none of this is outside work. */
async function useSession() {
  const data = values.open('session.data', {});
  return {
    id: 'session',
    data,
    update: async (/** @type {object} */ fields) => Object.assign(data, fields),
    clear: async () => {},
  };
}

/** @type {(event: Event, target: string) => Promise<void>} */
const sendProxy = async (event, target) => event.send(await fetch(target, { method: event.method }));

/**
 * The same function under several names.
 * @param {string} names
 * @param {AnyFunction} value
 */
const named = (names, value) => Object.fromEntries(names.split(' ').map((name) => [name, value]));

module.exports = {
  H3Error,
  createError,
  HTTPError: function (/** @type {any} */ input, /** @type {object} */ details) {
    return createError(typeof input === 'string' ? { message: input, ...details } : input);
  },
  isError: (/** @type {unknown} */ value) => value instanceof H3Error,
  ...named('defineEventHandler eventHandler defineHandler defineMiddleware', defineEventHandler),
  ...named('defineCachedEventHandler cachedEventHandler defineCachedHandler', defineEventHandler),
  ...named('defineRequestMiddleware defineResponseMiddleware', defineEventHandler),
  ...named('defineLazyEventHandler lazyEventHandler', defineLazyEventHandler),
  fromWebHandler: (/** @type {AnyFunction} */ handler) => (/** @type {Event} */ event) => handler(event.request),

  readBody,
  getQuery,
  getRouterParams,
  readValidatedBody: validated(readBody),
  getValidatedQuery: validated(getQuery),
  getValidatedRouterParams: validated(getRouterParams),
  readRawBody: async (/** @type {Event} */ { parts }, /** @type {unknown} */ encoding) =>
    encoding === false ? Buffer.from(parts.bodyText) : parts.bodyText,
  readFormData: (/** @type {Event} */ event) => event.request.formData(),
  readMultipartFormData: async () => [
    { name: 'file', filename: 'sample.png', type: 'image/png', data: Buffer.from('sample') },
  ],
  getRouterParam: (/** @type {Event} */ event, /** @type {string} */ name) => event.context.params[name],
  ...named('getHeader getRequestHeader', getHeader),
  ...named('getHeaders getRequestHeaders getProxyRequestHeaders', getHeaders),
  ...named('toWebRequest toRequest', toWebRequest),
  getMethod: (/** @type {Event} */ event) => event.method,
  isMethod: (/** @type {Event} */ event, /** @type {string | string[]} */ methods) => methods.includes(event.method),
  getRequestURL: (/** @type {Event} */ event) => new URL(event.url),
  getRequestPath: (/** @type {Event} */ event) => event.path,
  getRequestHost: (/** @type {Event} */ event) => event.url.host,
  getRequestProtocol: () => 'https',
  getRequestIP: () => CLIENT_IP,
  getCookie: (/** @type {Event} */ event, /** @type {string} */ name) => event.cookies.get(name)?.value,
  parseCookies: (/** @type {Event} */ event) => cookiesOf(event.parts),
  useSession,
  ...named('getSession updateSession', useSession),

  ...named('setHeader setResponseHeader appendHeader appendResponseHeader', setHeader),
  ...named('setHeaders setResponseHeaders appendHeaders appendResponseHeaders', setHeaders),
  getResponseHeader: (/** @type {Event} */ event, /** @type {string} */ name) => event.responseHeaders.get(name),
  getResponseStatus: (/** @type {Event} */ event) => event.status,
  setResponseStatus: (/** @type {Event} */ event, /** @type {number} */ status) => void (event.status = status),
  ...named('setCookie deleteCookie clearSession removeResponseHeader clearResponseHeaders defaultContentType', nothing),
  ...named('assertMethod handleCors handleCacheHeaders appendCorsHeaders appendCorsPreflightHeaders', nothing),
  ...named('send sendStream sendWebResponse', send),
  ...named('sendProxy proxyRequest', sendProxy),
  sendNoContent: (/** @type {Event} */ event) => event.send(new Response(null, { status: 204 })),
  sendRedirect: (/** @type {Event} */ event, /** @type {string} */ location, status = 302) =>
    send(event, redirectTo(location, status)),
  sendError: (/** @type {Event} */ event, /** @type {unknown} */ error) =>
    event.send(new Response(null, { status: createError(error).statusCode })),
};
