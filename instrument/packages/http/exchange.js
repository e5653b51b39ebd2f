'use strict';
// One HTTP request for any client's stand-in. The sandbox names and answers it, as it does a real client's.

const { isProxy } = require('node:util').types;
const { stack } = require('../../kernel/frames');
const operations = require('../../kernel/operations');
const run = require('../../kernel/run');
const web = require('../../sandbox/services/web');
const { within } = require('../../sandbox/work');
const { takeStreams } = require('../guess/inputs');
const { Pending } = require('../guess/mock-value');

/** @typedef {import('../types').Bag} Bag */
/** @typedef {{ method?: unknown, base?: unknown, url: unknown, query?: unknown, headers?: Bag, body?: any }} Sent */
/** @typedef {{ status: number, ok: boolean, headers: Bag, bytes: Buffer, text: string, url: string }} Received */

const METHODS = ['get', 'post', 'put', 'patch', 'delete', 'head', 'options'];

/** @param {any} body */
function bytesOf(body) {
  if (body == null || typeof body.pipe === 'function') return Buffer.alloc(0);
  if (Buffer.isBuffer(body)) return body;
  try {
    return Buffer.from(
      typeof body === 'string' || body instanceof URLSearchParams ? String(body) : JSON.stringify(body),
    );
  } catch {
    return Buffer.alloc(0);
  }
}

/** @param {Sent} sent */
function addressOf({ base, url = '', query }) {
  const isRelative = base != null && !/^\w+:\/\//.test(String(url));
  const address = web.urlOf(
    isRelative ? `${String(base).replace(/\/$/, '')}/${String(url).replace(/^\//, '')}` : String(url),
  );
  if (query && !isProxy(query)) {
    new URLSearchParams(/** @type {any} */ (query)).forEach((value, name) => address.searchParams.append(name, value));
  }
  return address;
}

/**
 * Starts a request once the streams in its body have been read, as the sandbox does for a real client.
 * @param {unknown} body
 * @param {() => { cancel: () => void }} start
 * @returns {() => void} aborts it
 */
function afterBody(body, start) {
  const caller = stack.top;
  /** @type {Set<Pending>} */
  const streams = new Set();
  takeStreams([body], streams);
  /** @type {ReturnType<typeof start> | undefined} */
  let operation;
  let aborted = false;
  Pending.after(streams, () => {
    if (!aborted) operation = within(caller, start);
  });
  return () => {
    aborted = true;
    operation?.cancel();
  };
}

/**
 * @param {Sent} sent
 * @param {(error: Error | null, received: Received) => void} callback
 * @returns {() => void} aborts it
 */
function exchange(sent, callback) {
  const url = addressOf(sent);
  const fields = Object.entries(sent.headers ?? {}).filter(([, value]) => typeof value !== 'object');
  const headers = Object.fromEntries(fields.map(([name, value]) => [name.toLowerCase(), String(value)]));
  const method = String(sent.method ?? 'GET').toUpperCase();
  const { description, perform, reply } = web.begin({ method, url, headers, body: bytesOf(sent.body), follows: true });
  /** @param {operations.Operation} operation */
  const complete = (operation) => {
    const outcome = reply(operation);
    if (outcome instanceof Error) return callback(run.intended(outcome), /** @type {any} */ (undefined));
    const { status, body: bytes } = outcome;
    const text = bytes.toString();
    callback(null, { status, ok: status < 400, headers: outcome.headers, bytes, text, url: url.href });
  };
  return afterBody(sent.body, () => operations.start({ ...description, evidence: 'modelled' }, complete, perform));
}

/**
 * @param {Sent} sent
 * @returns {Promise<Received>}
 */
const exchanged = (sent) =>
  new Promise(
    (resolve, reject) => void exchange(sent, (error, received) => (error ? reject(error) : resolve(received))),
  );

/** @param {Received} received */
function dataOf({ text }) {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** @param {Received} received */
const streamOf = ({ bytes }) => require('node:stream').Readable.from([bytes], { objectMode: false });

/**
 * @param {Received} received
 * @param {Bag} fields
 * @param {new (message: string) => Error} [Type]
 */
const statusError = ({ status }, fields, Type = Error) =>
  run.intended(Object.assign(new Type(`Request failed with status code ${status}`), fields));

/**
 * The arguments `(url, options)` or `(options)` as options.
 * @param {any} first
 * @param {any} [second]
 * @returns {Bag}
 */
function optionsOf(first, second) {
  const rest = typeof second === 'object' ? second : undefined;
  return typeof first === 'object' && !(first instanceof URL) ? { ...first, ...rest } : { ...rest, url: first };
}

module.exports = { METHODS, dataOf, exchange, exchanged, optionsOf, statusError, streamOf };
