'use strict';
// Each platform's rules for finding a handler, calling it, and deciding when it has responded.

/** @type {Record<string, () => import('./types').Platform>} */
const ADAPTERS = {
  lambda: () => require('./lambda'),
  openwhisk: () => require('./openwhisk'),
  vercel: () => require('./vercel'),
  netlify: () => require('./netlify'),
  google: () => require('./google'),
  firebase: () => require('./firebase'),
  azure: () => require('./azure'),
  cloudflare: () => require('./cloudflare'),
  supabase: () => require('./supabase'),
};

/** @param {import('../kernel/messages').Platform} runtime */
const platformOf = (runtime) => ADAPTERS[runtime]();

module.exports = { platformOf };
