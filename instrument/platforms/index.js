'use strict';
// Each platform's rules for finding a handler, calling it, and deciding when it has responded.

/** @type {Record<string, () => import('./types').Platform>} */
const ADAPTERS = {
  lambda: () => require('./lambda'),
  openwhisk: () => require('./openwhisk'),
};

/** @param {import('../kernel/types').Target} target */
const platformOf = (target) => (ADAPTERS[target.platform] ?? ADAPTERS.lambda)();

module.exports = { platformOf };
