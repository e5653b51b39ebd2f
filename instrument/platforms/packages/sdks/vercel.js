'use strict';
// `@vercel/functions` and `@vercel/edge`.

const { EventEmitter } = require('node:events');
const values = require('../../../values');
const { keepSocketOpen } = require('../../answer');
const { CLIENT_IP } = require('../../http/request');
const { call, lookUp } = require('../../services');
const { withGuesses } = require('../support');

const REQUEST_CONTEXT = Symbol.for('@vercel/request-context');

/** @param {(socket: object) => unknown} connected */
async function upgradeWebSocket(connected) {
  keepSocketOpen();
  const socket = Object.assign(new EventEmitter(), { readyState: 1, OPEN: 1, send() {}, ping() {}, close() {} });
  await connected(socket);
  socket.emit('message', Buffer.from(values.jsonText('message')));
  return new Response(null, { status: 204 });
}

/** @param {string} specifier */
const create = (specifier) =>
  withGuesses(specifier, {
    // On another platform there is no context, and this does nothing.
    waitUntil: (/** @type {unknown} */ work) => Reflect.get(globalThis, REQUEST_CONTEXT)?.get().waitUntil(work),
    geolocation: () => values.open('geolocation', { city: 'Paris', country: 'FR' }),
    ipAddress: () => CLIENT_IP,
    getEnv: () => process.env,
    attachDatabasePool() {},
    upgradeWebSocket,
    experimental_upgradeWebSocket: upgradeWebSocket,
    next: () => new Response(null, { headers: { 'x-middleware-next': '1' } }),
    rewrite: (/** @type {unknown} */ url) => new Response(null, { headers: { 'x-middleware-rewrite': String(url) } }),
    getCache: () => ({
      get: () => lookUp('cache.get', values.value('cache.get')),
      ...Object.fromEntries(
        ['set', 'delete', 'expireTag'].map((name) => [name, () => call(`cache.${name}`, () => {})]),
      ),
    }),
  });

module.exports = { create };
