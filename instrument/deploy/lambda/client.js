'use strict';
// Watches the runtime's own client of the Runtime API, to learn which process is the runtime and which request the
// handler is about to get. The handler is not wrapped, so how it is found, its arity and its streaming marks all stay.

const { subscribe } = require('node:diagnostics_channel');
const { ClientRequest } = require('node:http');
const path = require('node:path');

/**
 * @typedef {object} Observer
 * @property {() => (requestId: string) => void} asksForNext runs in the chain that will call the handler, before the
 *   question is sent; what it returns is called when the request arrives
 * @property {() => void} asksUntracked the same for a client whose answer cannot be followed
 * @property {() => void} responded
 */

const REQUEST_ID = 'lambda-runtime-aws-request-id';
const NEXT = '/2018-06-01/runtime/invocation/next';
const RESULT = /^\/2018-06-01\/runtime\/invocation\/[^/]+\/(?:response|error)$/;

/**
 * @param {Record<string, Function>} client
 * @param {Observer} observer
 */
function watchNativeClient(client, observer) {
  const { next } = client;
  client.next = async () => {
    const arrived = observer.asksForNext();
    const request = await next.call(client);
    const headers = Object.entries(request.headers);
    arrived(headers.find(([name]) => name.toLowerCase() === REQUEST_ID)?.[1]);
    return request;
  };
  for (const name of ['done', 'error']) {
    const post = client[name];
    client[name] = (/** @type {unknown[]} */ ...args) => {
      observer.responded();
      return post.apply(client, args);
    };
  }
}

/**
 * A streamed response always goes through `node:http`, and the end of that request is the end of the stream.
 * @param {Observer} observer
 */
function watchHttpClient(observer) {
  const { end } = ClientRequest.prototype;
  ClientRequest.prototype.end = function (/** @type {unknown[]} */ ...args) {
    if (this.path === NEXT) {
      const arrived = observer.asksForNext();
      this.prependOnceListener('response', (response) => arrived(String(response.headers[REQUEST_ID])));
    } else if (RESULT.test(this.path)) {
      observer.responded();
    }
    return Reflect.apply(end, this, args);
  };
}

/** @param {Observer} observer */
function watchRuntimeClient(observer) {
  const { dlopen } = process;
  process.dlopen = (/** @type {any} */ addon, file, ...flags) => {
    dlopen.call(process, addon, file, ...flags);
    if (path.basename(file) === 'rapid-client.node') watchNativeClient(addon.exports, observer);
  };
  watchHttpClient(observer);
  subscribe('undici:request:create', (/** @type {any} */ { request }) => {
    if (request.path === NEXT) observer.asksUntracked();
  });
}

module.exports = { watchRuntimeClient };
