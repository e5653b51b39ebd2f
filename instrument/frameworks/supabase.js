'use strict';
// Supabase Edge Functions are called by their runtime itself (platforms/supabase.js). This adds the parts of Deno's
// standard library that they start with.

const { find, invoke } = require('../platforms/supabase');

const serve = (/** @type {unknown[]} */ ...args) => Reflect.get(globalThis, 'Deno').serve(...args).finished;

/** @type {import('./types').Framework} */
module.exports = {
  find,
  invoke,
  exportsOf: (specifier) => (specifier.startsWith('@std/http') ? { serve } : { crypto }),
};
