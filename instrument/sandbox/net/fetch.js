'use strict';
// The global `fetch`. Node's own takes longer to load than most handlers take to run, so it is faked as a function.

const operations = require('../../kernel/operations');
const run = require('../../kernel/run');
const web = require('../services/web');
const { FetchedResponse } = require('./response');

const EMPTY = Buffer.alloc(0);

/**
 * @param {any} given
 * @returns {Record<string, string>}
 */
function headersOf(given) {
  const entries = given?.[Symbol.iterator] ? [...given] : Object.entries(given ?? {});
  return Object.fromEntries(entries.map(([name, value]) => [String(name).toLowerCase(), String(value)]));
}

/** @param {any} body */
function bytesOf(body) {
  if (typeof body === 'string' || body instanceof URLSearchParams) return Buffer.from(String(body));
  if (ArrayBuffer.isView(body)) return Buffer.from(body.buffer, body.byteOffset, body.byteLength);
  return body instanceof ArrayBuffer ? Buffer.from(body) : EMPTY;
}

/**
 * @param {any} input
 * @param {any} init
 * @returns {import('../services/web').Request}
 */
function requestOf(input, init) {
  const given = typeof input?.url === 'string' ? input : { url: input };
  return {
    method: String(init?.method ?? given.method ?? 'GET').toUpperCase(),
    url: web.urlOf(String(given.url)),
    headers: headersOf(init?.headers ?? given.headers),
    body: bytesOf(init?.body),
    follows: (init?.redirect ?? given.redirect ?? 'follow') === 'follow',
    async whole() {
      const request = new Request(input, init);
      return { headers: headersOf(request.headers), body: Buffer.from(await request.arrayBuffer()) };
    },
  };
}

/**
 * Whatever feeds a streamed body must be able to finish.
 * @param {any} body
 */
async function drain(body) {
  const chunks = body[Symbol.asyncIterator]();
  while (!(await chunks.next()).done);
}

/**
 * @param {any} input
 * @param {any} [init]
 * @returns {Promise<any>}
 */
const fetch = (input, init) =>
  new Promise((resolve, reject) => {
    /** @type {AbortSignal | undefined} */
    const signal = init?.signal ?? input?.signal;
    if (signal?.aborted) return reject(signal.reason);
    const request = requestOf(input, init);
    const { description, perform, reply } = web.begin(request);
    const fail = (/** @type {unknown} */ cause) => reject(run.intended(new TypeError('fetch failed', { cause })));
    const abort = () => {
      operation.cancel();
      reject(signal?.reason);
    };
    const sent = !perform && init?.body?.[Symbol.asyncIterator] ? drain(init.body).catch(fail) : undefined;
    /** @param {operations.Operation} completed */
    const complete = (completed) => {
      signal?.removeEventListener?.('abort', abort);
      const outcome = reply(completed);
      if (outcome instanceof Error) return fail(outcome);
      const response = new FetchedResponse(request.url.href, outcome);
      resolve(sent ? sent.then(() => response) : response);
    };
    const operation = operations.start(description, complete, perform);
    signal?.addEventListener?.('abort', abort, { once: true });
  });

module.exports = { fetch };
