'use strict';
// The Web form: a `Request` in, a `Response` out. The function lives until the response's body has been sent.

const restore = require('../../kernel/restore');
const run = require('../../kernel/run');
const sites = require('../../kernel/sites');
const demands = require('../../values/demand');
const { owningHost, respondWith } = require('../answer');
const { override } = require('../members');
const { ORIGIN, currentRequest, formFields, hasBody, pathAndQuery, textEntries } = require('./request');
const routes = require('./routes');

/** @typedef {import('../types').HttpRequest} HttpRequest */

const MAX_CHUNKS = 10;
const ASKS = /^(?:get|has|header|query|queries)$/;

/** @type {WeakMap<object, HttpRequest>} what each `Request` was made from */
const origins = new WeakMap();

/**
 * Lets `get` and `has` of headers, a query or a form fall back on an open value.
 * @template {Headers | URLSearchParams | FormData} T
 * @param {T} fields
 * @param {(name: string) => unknown} lookUp
 */
function fallBack(fields, lookUp) {
  const own = Object.getPrototypeOf(fields).get.bind(fields);
  const get = (/** @type {string} */ name) => own(name) ?? lookUp(String(name)) ?? null;
  override(fields, { get, has: (/** @type {string} */ name) => get(name) !== null });
  return fields;
}

/**
 * The text of an open value's field.
 * @param {Record<string, unknown>} open
 * @param {string} name
 */
function textOf(open, name) {
  if (open[name] != null) return String(open[name]);
  // The hints know only names that are written out in a call of `get`.
  const isAsked = ASKS.test(sites.currentCall()?.callee ?? '') && demands.namedInAnyCase(name).starts.length === 0;
  return isAsked && run.choose(`request ${name}`, ['present', 'absent'], { field: name }) === 0 ? 'sample' : undefined;
}

/** @param {HttpRequest} request */
const searchParamsOf = ({ query, generated }) =>
  fallBack(new URLSearchParams(textEntries(query)), (name) => (generated ? textOf(query, name) : undefined));

/** A form that has whichever fields the code asks for. */
function openForm() {
  const fields = formFields();
  return fallBack(new FormData(), (name) => fields[name]);
}

/**
 * Node parses a body's JSON with its own copy of `JSON.parse`, which gives no open value.
 * @template {Request | Response} T
 * @param {T} message
 */
function withOpenJson(message) {
  override(message, { json: async () => JSON.parse(await message.text()) });
  return message;
}

/** Makes `new URL(request.url).searchParams` of a generated request open too. */
const openQueries = run.perRun(() => {
  restore.save(URL);
  const native = /** @type {() => URLSearchParams} */ (
    Object.getOwnPropertyDescriptor(URL.prototype, 'searchParams')?.get
  );
  Object.defineProperty(URL.prototype, 'searchParams', {
    get() {
      const request = currentRequest();
      const isRequest = request?.generated && this.origin === ORIGIN && this.pathname === request.path;
      return isRequest ? fallBack(native.call(this), (name) => textOf(request.query, name)) : native.call(this);
    },
  });
});

/**
 * Carries over what a platform has added, such as `cf`. Node 20 keeps a request's own state under symbols.
 * @param {Request} from
 * @param {Request} to
 */
const withFieldsOf = (from, to) => Object.assign(to, Object.fromEntries(Object.entries(from)));

/**
 * @param {HttpRequest} request
 * @param {typeof Request} [Type]
 * @returns {Request}
 */
function createRequest(request, Type = Request) {
  const { method, headers, bodyText, generated } = request;
  if (generated) openQueries();
  const made = new Type(ORIGIN + pathAndQuery(request), {
    method,
    headers: textEntries(headers),
    body: hasBody(method) ? bodyText : undefined,
  });
  origins.set(made, request);
  if (!generated) return made;
  fallBack(made.headers, (name) => textOf(headers, name.toLowerCase()));
  override(made, {
    json: async () => JSON.parse(bodyText),
    formData: async () => openForm(),
    clone: () => withFieldsOf(made, createRequest(request, Type)),
  });
  return made;
}

/**
 * What a router does first with a request: a generated one is turned to one of its routes.
 * @param {Request} given
 * @param {() => import('../types').Route[]} list
 */
function enterApp(given, list) {
  const request = routes.steer(list);
  return request ? withFieldsOf(given, createRequest(request)) : given;
}

/**
 * A `Response` as plain data, once its body has ended. Anything else is left as it is.
 * @param {unknown} response
 */
function present(response) {
  if (typeof response === 'function') return require('../packages/support').streamGuessed(response);
  if (!(response instanceof Response)) return response;
  const head = { status: response.status, headers: Object.fromEntries(response.headers) };
  if (response.body === null || response.bodyUsed || response.body.locked) return { ...head, body: '' };
  return readBody(response.body).then((body) => ({ ...head, body }));
}

/**
 * A body that may never end, such as a stream of server-sent events, is given in part; the function lives on.
 * @param {AsyncIterable<Uint8Array | string>} body
 * @returns {Promise<string>}
 */
function readBody(body) {
  const host = owningHost();
  return new Promise((resolve, reject) => {
    /** @type {Buffer[]} */
    const chunks = [];
    let release = () => {};
    const answer = () => resolve(Buffer.concat(chunks).toString());
    const read = async () => {
      for await (const chunk of body) {
        if (chunks.push(Buffer.from(chunk)) !== MAX_CHUNKS) continue;
        release = host?.keepAlive() ?? release;
        answer();
      }
    };
    read()
      .then(answer, reject)
      .finally(() => release());
  });
}

/**
 * A response in a platform's plain form, with the text of its body where that is a stream.
 * @param {any} response
 */
function withBodyRead(response) {
  if (typeof response?.body?.[Symbol.asyncIterator] !== 'function') return response;
  return readBody(response.body).then((body) => ({ ...response, body }));
}

module.exports = {
  createRequest,
  enterApp,
  openForm,
  present,
  searchParamsOf,
  withBodyRead,
  withOpenJson,
  /** @param {object} request */
  originOf: (request) => origins.get(request),
  /**
   * @param {import('../../kernel/host').Host} host
   * @param {() => unknown} call gives the `Response`
   */
  serve: (host, call) => respondWith(host, call, present),
};
