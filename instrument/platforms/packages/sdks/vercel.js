'use strict';
// `@vercel/functions` and `@vercel/edge`.

const shapes = require('../../../shapes');
const { call, lookUp } = require('../../services');
const { withGuesses } = require('../support');

const REQUEST_CONTEXT = Symbol.for('@vercel/request-context');

/** @param {string} specifier */
const create = (specifier) =>
  withGuesses(specifier, {
    // On another platform there is no context, and this does nothing.
    waitUntil: (/** @type {unknown} */ work) => Reflect.get(globalThis, REQUEST_CONTEXT)?.get().waitUntil(work),
    geolocation: () => shapes.open('geolocation', { city: 'Paris', country: 'FR' }),
    ipAddress: () => '203.0.113.1',
    getEnv: () => process.env,
    attachDatabasePool() {},
    next: () => new Response(null, { headers: { 'x-middleware-next': '1' } }),
    rewrite: (/** @type {unknown} */ url) => new Response(null, { headers: { 'x-middleware-rewrite': String(url) } }),
    getCache: () => ({
      get: () => lookUp('cache.get', shapes.value('cache.get')),
      ...Object.fromEntries(
        ['set', 'delete', 'expireTag'].map((name) => [name, () => call(`cache.${name}`, () => {})]),
      ),
    }),
  });

module.exports = { create };
