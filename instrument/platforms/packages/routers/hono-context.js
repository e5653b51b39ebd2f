'use strict';
// The `c` that Hono's stand-in gives to a handler.

const run = require('../../../kernel/run');
const values = require('../../../values');
const web = require('../../http/web');

/** @typedef {import('../../types').AnyFunction} AnyFunction */

/** @param {Request} raw */
function createRequest(raw) {
  const url = new URL(raw.url);
  const origin = web.originOf(raw);
  const query = origin?.query ?? Object.fromEntries(url.searchParams);
  /** @type {Promise<string> | undefined} */
  let text;
  const req = {
    raw,
    url: raw.url,
    method: raw.method,
    path: url.pathname,
    routePath: url.pathname,
    params: /** @type {Record<string, string>} */ ({}),
    param: (/** @type {string} */ name) => (name ? req.params[name] : req.params),
    query: (/** @type {string} */ name) => (name ? (url.searchParams.get(name) ?? undefined) : query),
    queries: (/** @type {string} */ name) => [req.query(name) ?? []].flat(),
    header: (/** @type {string} */ name) =>
      name ? (raw.headers.get(name) ?? undefined) : Object.fromEntries(raw.headers),
    text: () => (text ??= raw.text()),
    json: async () => JSON.parse(origin?.bodyText ?? (await req.text())),
    arrayBuffer: () => raw.arrayBuffer(),
    blob: () => raw.blob(),
    formData: () => raw.formData(),
    parseBody: async () => values.open('form', {}),
    /** @param {string} part what a validator has passed */
    valid(part) {
      if (part === 'json' && origin) return JSON.parse(origin.bodyText || '{}');
      return { param: req.params, query }[part] ?? values.open(part, {});
    },
  };
  return req;
}

class Context {
  finalized = false;
  /** @type {unknown} */
  error;
  /** @type {Record<string, unknown>} middleware that is not installed would have set some */
  var = values.open('c.var', {});
  #status = 200;
  #headers = new Headers();
  /** @type {Response | undefined} */
  #res;
  #executionCtx;

  /**
   * @param {Request} request
   * @param {unknown} env
   * @param {unknown} executionCtx
   * @param {AnyFunction} notFound
   */
  constructor(request, env, executionCtx, notFound) {
    this.req = createRequest(request);
    this.env = env ?? {};
    this.#executionCtx = executionCtx;
    this.notFound = () => notFound(this);
  }

  get executionCtx() {
    if (!this.#executionCtx) throw new Error('This context has no ExecutionContext');
    return this.#executionCtx;
  }

  get res() {
    return this.#res ?? new Response(null, { headers: this.#headers });
  }

  set res(response) {
    this.#res = response;
    this.finalized = true;
  }

  get = (/** @type {string} */ name) => this.var[name];
  set = (/** @type {string} */ name, /** @type {unknown} */ value) => void (this.var[name] = value);
  status = (/** @type {number} */ status) => void (this.#status = status);
  header = (/** @type {string} */ name, /** @type {string} */ value) => this.#headers.set(name, value);

  /** @type {AnyFunction} */
  body = (body, init, headers) => {
    const status = typeof init === 'number' ? init : (init?.status ?? this.#status);
    return new Response(body, {
      status,
      headers: { ...Object.fromEntries(this.#headers), ...init?.headers, ...headers },
    });
  };

  newResponse = this.body;
  /** @type {AnyFunction} */
  json = (value, ...rest) => {
    this.header('content-type', 'application/json');
    return this.body(JSON.stringify(value), ...rest);
  };
  /** @type {AnyFunction} */
  text = (text, ...rest) => this.body(String(text), ...rest);
  html = this.text;
  render = this.text;
  setRenderer() {}
  /** @type {AnyFunction} */
  redirect = (url, status = 302) => this.body(null, status, { location: encodeURI(String(url)) });
}

/** `hono/streaming`: the body ends when the callback has. */
function streaming() {
  /** @type {AnyFunction} */
  const stream = (c, produce) => {
    const { readable, writable } = new TransformStream();
    const writer = writable.getWriter();
    const write = async (/** @type {unknown} */ chunk) => void writer.write(Buffer.from(String(chunk))).catch(() => {});
    const close = () => writer.close().catch(() => {});
    const api = {
      write,
      writeln: write,
      close,
      onAbort() {},
      aborted: false,
      writeSSE: (/** @type {{ data: unknown }} */ { data }) => write(`data: ${data}\n\n`),
      sleep: (/** @type {number} */ delay) => new Promise((resolve) => setTimeout(resolve, delay)),
      pipe: async (/** @type {any} */ body) => write(await new Response(body).text()),
    };
    (async () => produce(api))().catch(run.sawError).finally(close);
    return c.body(readable);
  };
  return { stream, streamText: stream, streamSSE: stream };
}

module.exports = { Context, streaming };
