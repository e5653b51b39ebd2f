'use strict';
// `@netlify/functions`.

const { call } = require('../../services');
const { withGuesses } = require('../support');

/** @typedef {import('../../types').AnyFunction} AnyFunction */

/** @param {AnyFunction} handler gives a body that is a stream, which is sent to its end */
const stream =
  (handler) =>
  async (/** @type {unknown[]} */ ...args) => {
    const response = await handler(...args);
    if (typeof response?.body?.[Symbol.asyncIterator] !== 'function') return response;
    return { ...response, body: await require('../../http/web').readBody(response.body) };
  };

/** @param {string} specifier */
const create = (specifier) =>
  withGuesses(specifier, {
    stream,
    schedule: (/** @type {string} */ _cron, /** @type {AnyFunction} */ handler) => handler,
    builder: (/** @type {AnyFunction} */ handler) => handler,
    purgeCache: () => call('Netlify purgeCache', () => {}),
    getContext: () => Reflect.get(globalThis, 'Netlify')?.context,
  });

module.exports = { create };
