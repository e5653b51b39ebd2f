'use strict';
// Cloud Functions for Firebase. `onRequest` has responded when `res` ends; every other kind, when its promise settles.

const { respondWith } = require('../answer');
const { exported, notFound } = require('../exports');
const { requestFor } = require('../http/request');
const { argumentsOf } = require('./arguments');
const { definitionOf, initializers } = require('./definitions');

/** @type {import('../types').Platform} */
module.exports = {
  find(loaded, target) {
    const found = exported(loaded, target.export) ?? exported(loaded, target.export.replaceAll('-', '.'));
    if (typeof found !== 'function') throw notFound(loaded, target.export);
    if (definitionOf(found)) return definitionOf(found);
    // A package's wrapper around a function takes what that function would.
    return {
      version: 2,
      provider: '',
      method: found.length === 2 ? 'onRequest' : 'onEvent',
      resource: '',
      call: found,
    };
  },

  /** @param {import('./definitions').Definition} definition */
  invoke(definition, source, host, target) {
    const start = () => {
      if (definition.method !== 'onRequest') {
        return respondWith(host, () => definition.call(...argumentsOf(definition, source, target)));
      }
      require('../http/node').serve(definition.call, requestFor(source, target), host, { leavesReplyOpen: true });
    };
    const pending = initializers().splice(0);
    if (pending.length === 0) return start();
    Promise.all(pending.map(async (initialize) => initialize())).then(start, (error) => host.respond({ error }));
  },
};
