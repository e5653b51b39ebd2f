'use strict';
// Watches the runtime's own client of the Runtime API, to learn which request the handler is about to get.
// The handler is not wrapped, so how it is found, its arity and its streaming marks all stay as they are.

const path = require('node:path');

/**
 * @typedef {object} Observer
 * @property {() => (requestId: string) => void} asksForNext runs in the chain that will call the handler; what it
 *   returns is called when the request arrives
 * @property {() => void} responded
 */

const REQUEST_ID = 'lambda-runtime-aws-request-id';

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

/** @param {Observer} observer */
function watchHttpClient(observer) {
  const http = require('node:http');
  const { request } = http;
  http.request = (/** @type {any[]} */ ...args) => {
    const sent = Reflect.apply(request, http, args);
    if (sent.path === '/2018-06-01/runtime/invocation/next') {
      const arrived = observer.asksForNext();
      sent.once('response', (/** @type {any} */ response) => arrived(response.headers[REQUEST_ID]));
    }
    return sent;
  };
}

/** @param {Observer} observer */
function watchRuntimeClient(observer) {
  const { dlopen } = process;
  process.dlopen = (/** @type {any} */ addon, file, ...flags) => {
    dlopen.call(process, addon, file, ...flags);
    if (path.basename(file) === 'rapid-client.node') watchNativeClient(addon.exports, observer);
  };
  if (process.env.AWS_LAMBDA_NODEJS_USE_ALTERNATIVE_CLIENT_1 === 'true') watchHttpClient(observer);
}

module.exports = { watchRuntimeClient };
