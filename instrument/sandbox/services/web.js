'use strict';
// What an HTTP request is called and how it is answered, whichever client or version of HTTP sent it.

const run = require('../../kernel/run');
const values = require('../../values');
const { cannedFor, cannedText, systemError } = require('../work');
const { wellKnown } = require('./well-known');

/** @typedef {import('../../kernel/operations').Operation} Operation */

/**
 * @typedef {object} Request
 * @property {string} method
 * @property {URL} url
 * @property {Record<string, string>} headers with names in lower case
 * @property {Buffer} body
 * @property {string} [socketPath]
 * @property {object} [tls] the options of its socket
 * @property {() => Promise<Partial<Request>>} [whole] for a body that cannot be read at once
 * @property {boolean} [follows] whether the client follows redirects by itself
 */

/** @typedef {{ status: number, headers: Record<string, string | string[]>, body: Buffer }} Reply */
/** @typedef {{ status?: number, headers?: Record<string, string>, body?: string | Buffer }} Draft */

/**
 * A faked API's view of one request.
 * @typedef {object} ApiCall
 * @property {string} label
 * @property {import('../../kernel/messages').FailureKind[]} failures
 * @property {boolean} [setup]
 * @property {() => Draft} succeed
 * @property {(data: any) => Draft} [encode] writes the user's canned data, for an API that is not plain JSON
 * @property {() => Draft} fail
 */

const NO_CONTENT = [204, 205, 304];
const MAX_SHOWN_BODY = 1 << 16;

/**
 * A URL that is made of placeholders may not parse, and the request is work all the same.
 * @param {string} text
 */
function urlOf(text) {
  if (URL.canParse(text)) return new URL(text);
  return new URL(`https://example.com/${text.replace(/^\w+:\/\/[^/]*|^[^/]*(?=\/)/, '').replace(/^\//, '')}`);
}

/**
 * @param {Request} request
 * @returns {ApiCall}
 */
function plainCall(request) {
  const label = `${request.method} ${request.url.pathname}`;
  const { fields, headers, text, setup, status } = wellKnown(request);
  return {
    label,
    setup,
    failures: ['reject', 'status'],
    succeed: () => ({ status, headers, body: text ?? values.jsonText(label, fields) }),
    fail: () => ({ status: 500, headers, body: '{"error":"internal_error","message":"Internal Server Error"}' }),
  };
}

/**
 * @param {Request} request
 * @returns {ApiCall | undefined} nothing unless it is in a protocol that is faked in full
 */
function callOfProtocol(request) {
  const { headers, url } = request;
  if (headers.authorization?.startsWith('AWS') || 'x-amz-target' in headers) return require('./aws').callOf(request);
  if ('neon-connection-string' in headers) return require('./sql-over-http').callOf(request, 'neon');
  return url.pathname.startsWith('/psdb.') ? require('./sql-over-http').callOf(request, 'planetscale') : undefined;
}

/**
 * @param {ApiCall} call
 * @param {Operation} operation
 * @returns {Draft}
 */
function draftOf(call, { failure, canned }) {
  if (failure) return call.fail();
  if (!canned) return call.succeed();
  const isData = typeof canned.body === 'object' && canned.body !== null && (canned.status ?? 200) < 300;
  const draft = isData && call.encode ? call.encode(canned.body) : { body: cannedText(canned) };
  const given = Object.entries(canned.headers ?? {}).map(([name, value]) => [name.toLowerCase(), value]);
  return { ...draft, status: canned.status ?? 200, headers: { ...draft.headers, ...Object.fromEntries(given) } };
}

/**
 * The operation that a request is. With `--allow-net`, `perform` really sends it.
 * @param {Request} request
 */
function begin(request) {
  const { method, url, body } = request;
  const call = callOfProtocol(request) ?? plainCall(request);
  const { label, failures, setup } = call;
  /** @type {Reply | Error | undefined} */
  let real;
  /** @param {() => void} finished */
  const perform = (finished) =>
    require('../net/outside').request(request, (outcome) => {
      real = outcome;
      finished();
    });
  const shownBody = body.toString('utf8', 0, MAX_SHOWN_BODY);
  return {
    description: { label, failures, setup, host: url.hostname, method, url: url.href, body: shownBody },
    perform: run.settings.allow.net && !cannedFor(label, url.href) ? perform : undefined,
    /**
     * @param {Operation} operation
     * @returns {Reply | Error}
     */
    reply(operation) {
      if (real) return real;
      if (operation.failure === 'reject') return systemError('ECONNRESET', 'read');
      const draft = draftOf(call, operation);
      const { status = 200 } = draft;
      const content = method === 'HEAD' || NO_CONTENT.includes(status) ? '' : (draft.body ?? '');
      return { status, headers: { 'content-type': 'application/json', ...draft.headers }, body: Buffer.from(content) };
    },
  };
}

module.exports = { begin, urlOf };
