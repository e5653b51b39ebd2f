'use strict';
// JSON over HTTP, with the stock runtime's answers to requests that it cannot read.

const http = require('node:http');

/** @typedef {{ status: number, json: string }} Reply */
/** @typedef {Record<string, (body: any) => Reply | Promise<Reply>>} Routes */

const MAX_BODY_BYTES = 48 * 1024 * 1024;
const JSON_TYPE = 'application/json; charset=utf-8';

/**
 * @param {number} status
 * @param {unknown} error
 * @returns {Reply}
 */
const failure = (status, error) => ({ status, json: JSON.stringify({ error }) });

const BAD_REQUEST = failure(500, 'Bad request.');

/**
 * @param {Buffer} bytes
 * @param {string} encoding
 */
function decompress(bytes, encoding) {
  if (encoding === 'identity') return bytes;
  if (encoding !== 'gzip' && encoding !== 'deflate') throw new Error(`unknown encoding ${encoding}`);
  return require('node:zlib').unzipSync(bytes, { maxOutputLength: MAX_BODY_BYTES });
}

/**
 * A body of another type counts as empty. That is the stock rule, and it keeps web pages from posting code here.
 * @param {Buffer} bytes
 * @param {http.IncomingHttpHeaders} headers
 */
function parseBody(bytes, headers) {
  if (bytes.length === 0 || !/^application\/json\s*(;|$)/i.test(headers['content-type'] ?? '')) return {};
  const text = decompress(bytes, headers['content-encoding']?.toLowerCase() ?? 'identity').toString();
  const body = JSON.parse(text.replace(/^\uFEFF/, ''));
  if (typeof body !== 'object' || body === null) throw new Error('the body is not an object');
  return body;
}

/**
 * @param {Routes} routes
 * @param {http.IncomingMessage} request
 * @param {Buffer} bytes
 */
function dispatch(routes, request, bytes) {
  const { url = '' } = request;
  const path = Object.hasOwn(routes, url) ? url : url.replace(/\/?(\?.*)?$/, '').toLowerCase();
  if (request.method !== 'POST' || !Object.hasOwn(routes, path)) return BAD_REQUEST;
  let body;
  try {
    body = parseBody(bytes, request.headers);
  } catch {
    return BAD_REQUEST;
  }
  try {
    return routes[path](body);
  } catch (error) {
    console.error(error);
    return failure(500, 'Internal error (exception).');
  }
}

/**
 * @param {http.ServerResponse} response
 * @param {Reply} reply
 */
function send(response, { status, json }) {
  response.sendDate = false;
  response.writeHead(status, ['Content-Type', JSON_TYPE, 'Content-Length', String(Buffer.byteLength(json))]).end(json);
}

/** @param {Routes} routes */
function createServer(routes) {
  // The invoker keeps its connection for as long as the container lives, pauses included.
  return http.createServer({ keepAliveTimeout: 0, requestTimeout: 0 }, (request, response) => {
    /** @type {Buffer[]} */
    const chunks = [];
    let size = 0;
    request.on('data', (/** @type {Buffer} */ chunk) => {
      size += chunk.length;
      if (size <= MAX_BODY_BYTES) chunks.push(chunk);
    });
    request.on('end', () => {
      const bytes = chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
      const reply = size > MAX_BODY_BYTES ? BAD_REQUEST : dispatch(routes, request, bytes);
      if ('status' in reply) send(response, reply);
      else void reply.then((ready) => send(response, ready));
    });
  });
}

module.exports = { createServer, failure };
