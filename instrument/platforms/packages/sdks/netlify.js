'use strict';
// `@netlify/functions`.

const { streamingReply } = require('../../lambda/streaming');
const { call } = require('../../services');
const { withGuesses } = require('../support');

/** @typedef {import('../../types').AnyFunction} AnyFunction */

/** @param {string} specifier */
const create = (specifier) =>
  withGuesses(specifier, {
    stream: streamingReply,
    schedule: (/** @type {string} */ _cron, /** @type {AnyFunction} */ handler) => handler,
    builder: (/** @type {AnyFunction} */ handler) => handler,
    purgeCache: () => call('Netlify purgeCache', () => {}),
    getContext: () => Reflect.get(globalThis, 'Netlify')?.context,
  });

module.exports = { create };
