'use strict';
// An HTTP request as plain parts, from the user's event or generated.

const run = require('../../kernel/run');
const values = require('../../values');
const { withEveryName } = require('../../packages/every-name');
const routes = require('./routes');

/** @typedef {import('../types').HttpRequest} HttpRequest */
/** @typedef {import('../../kernel/messages').Handler} Target */

const ORIGIN = 'https://app.example.com';
const CLIENT_IP = '203.0.113.1';
const COOKIE = 'sample';
const FORM_TYPE = 'application/x-www-form-urlencoded';
const PARTS = ['method', 'httpMethod', 'url', 'path', 'rawPath', 'headers', 'query', 'queryStringParameters', 'body'];

/** The request of the running invocation, with the cookies and the form that have been made up for it. */
const current = run.perRun(() => ({
  request: /** @type {HttpRequest | undefined} */ (undefined),
  cookies: /** @type {Set<string>} */ (new Set()),
  form: /** @type {Record<string, unknown> | undefined} */ (undefined),
}));

/** @param {string} method */
const hasBody = (method) => method !== 'GET' && method !== 'HEAD';

/**
 * Reads an API Gateway event, or `{ method, url, headers, query, body }`. Anything else is the body of a POST.
 * @param {any} event
 * @param {{ method?: string | null, path?: string }} [route] what the event may leave out
 * @returns {HttpRequest}
 */
function fromEvent(event, route = {}) {
  const parts = Object(event) === event && PARTS.some((part) => part in event) ? event : { body: event };
  const { body } = parts;
  const url = new URL(parts.rawPath ?? parts.path ?? parts.url ?? route.path ?? '/', ORIGIN);
  const method = parts.method ?? parts.httpMethod ?? parts.requestContext?.http?.method ?? route.method;
  const named = Object.entries(parts.headers ?? {}).map(([name, value]) => [name.toLowerCase(), String(value)]);
  const text = typeof body === 'string' ? body : body == null ? '' : JSON.stringify(body);
  const bodyText = parts.isBase64Encoded ? Buffer.from(text, 'base64').toString() : text;
  const type = /^\s*[{[]/.test(bodyText) ? { 'content-type': 'application/json' } : {};
  return {
    method: String(method ?? (bodyText ? 'POST' : 'GET')).toUpperCase(),
    path: url.pathname,
    query: { ...Object.fromEntries(url.searchParams), ...(parts.query ?? parts.queryStringParameters) },
    headers: { host: url.host, ...type, ...Object.fromEntries(named) },
    bodyText,
    generated: false,
  };
}

/**
 * @param {Target} target
 * @param {Partial<import('../types').Route>} [route]
 * @returns {HttpRequest}
 */
function generate(target, route) {
  return (current().request = { ...require('../../values/events').httpRequest(target, route), generated: true });
}

/**
 * Makes a generated request the invocation's event, in the form that `fromEvent` reads.
 * @param {import('../types').EventSource | undefined} source
 * @param {HttpRequest} request
 */
function announce(source, request) {
  const { method, path, query, headers, bodyText } = request;
  const state = current();
  source?.named(`a generated request, ${method} ${path}`);
  values.asEvent({
    method, path, query,
    get headers() {
      const cookie = [...state.cookies].map((name) => `${name}=${COOKIE}`).join('; ');
      return { ...headers, ...(cookie && { cookie }), ...(state.form && { 'content-type': FORM_TYPE }) };
    },
    get body() {
      if (state.form) return String(new URLSearchParams(textEntries(state.form)));
      return hasBody(method) ? bodyText : undefined;
    },
  });
  return request;
}

/** The fields of a generated request's form: whichever the code asks for. */
const formFields = () => (current().form = values.open('form', /** @type {Record<string, unknown>} */ ({})));

/**
 * The request that an invocation begins with.
 * @param {import('../types').EventSource} source
 * @param {Target} target
 * @param {string} [method] the one that the handler's name says
 * @returns {HttpRequest}
 */
function requestFor(source, target, method) {
  if (source.given) {
    const [trigger] = target.triggers;
    const path = require('./paths').examplePath(trigger?.path ?? '/');
    return (current().request = fromEvent(source.given.value, { method: method ?? trigger?.method, path }));
  }
  const request = announce(source, generate(target, { method }));
  routes.allowSteering(source);
  return request;
}

/**
 * The parameters of the route that the handler's manifest or place gives it. A catch-all's is a list.
 * @param {HttpRequest} request
 * @param {Target} target
 * @returns {Record<string, any>}
 */
function routeParams({ path, generated }, { triggers }) {
  const pattern = triggers[0]?.path ?? '/';
  const matched = Object.entries(require('./paths').matchPath(pattern, path)?.params ?? {});
  const params = matched.map(([name, value]) => [name, pattern.includes(`{${name}+}`) ? value.split('/') : value]);
  return generated ? values.open('params', Object.fromEntries(params)) : Object.fromEntries(params);
}

/**
 * The path with its query string.
 * @param {HttpRequest} request
 */
function pathAndQuery({ path, query }) {
  const search = String(new URLSearchParams(textEntries(query)));
  return search ? `${path}?${search}` : path;
}

/**
 * @param {Record<string, unknown>} fields
 * @returns {[string, string][]}
 */
const textEntries = (fields) =>
  Object.entries(fields).flatMap(([name, value]) => (value == null ? [] : [[name, String(value)]]));

/**
 * The body as a platform or a body parser hands it over.
 * @param {Pick<HttpRequest, 'headers' | 'bodyText'>} request
 */
function parsedBody({ headers, bodyText }) {
  const type = String(headers['content-type'] ?? '');
  try {
    return JSON.parse(bodyText || '{}');
  } catch {
    return type.includes('urlencoded') ? Object.fromEntries(new URLSearchParams(bodyText)) : bodyText;
  }
}

/** @returns {Record<string, string>} */
const anyCookies = () =>
  withEveryName({}, (name) => {
    if (run.choose(`cookie ${name}`, ['present', 'absent'], { field: name }) !== 0) return undefined;
    current().cookies.add(name);
    return COOKIE;
  });

/**
 * The request's cookies; a generated request has whichever the code reads.
 * @param {Pick<HttpRequest, 'headers' | 'generated'>} request
 * @returns {Record<string, string>}
 */
function cookiesOf({ headers, generated }) {
  if (generated) return anyCookies();
  const pairs = String(headers.cookie ?? '').matchAll(/([^=;\s]+)=([^;]*)/g);
  return Object.fromEntries([...pairs].map(([, name, value]) => [name, value]));
}

module.exports = {
  CLIENT_IP,
  ORIGIN,
  announce,
  cookiesOf,
  formFields,
  fromEvent,
  generate,
  hasBody,
  parsedBody,
  pathAndQuery,
  requestFor,
  routeParams,
  textEntries,
  currentRequest: () => current().request,
};
