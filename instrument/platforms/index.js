'use strict';
// Each platform's rules for finding a handler, calling it, and deciding when it has responded.

/** @type {Record<string, () => import('./types').Platform>} */
const ADAPTERS = {
  lambda: () => require('./lambda'),
  openwhisk: () => require('./openwhisk'),
  vercel: () => require('./vercel'),
  next: () => require('./vercel'),
  netlify: () => require('./netlify'),
  google: () => require('./google'),
  firebase: () => require('./firebase'),
  azure: () => require('./azure'),
  cloudflare: () => require('./cloudflare'),
};

/** @param {import('../kernel/messages').Handler} target */
const platformOf = (target) => ADAPTERS[target.platform]();

module.exports = { platformOf };
