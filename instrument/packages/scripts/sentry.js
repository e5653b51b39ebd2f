'use strict';
// Sentry's links in a framework's chain of handlers.

/** @type {import('../types').Script} */
const sdk = {
  methods: {
    sentryHandle: () => (/** @type {import('../types').Bag} */ link) => link.resolve(link.event),
    handleErrorWithSentry: ({ args }) => args[0] ?? (() => {}),
  },
};

module.exports = { sdk };
