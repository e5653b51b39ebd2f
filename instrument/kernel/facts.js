'use strict';
// Asks for a package's row in the table of facts (src/base/facts).

const channel = require('./channel');

/** @type {Map<string, import('./messages').PackageFacts | null>} the same for every handler of a process */
const known = new Map();

/**
 * @param {string} specifier such as `zod` or `drizzle-orm/d1`
 * @returns {import('./messages').PackageFacts | undefined} nothing if the package is unknown
 */
function factsOf(specifier) {
  if (!known.has(specifier)) known.set(specifier, channel.ask({ type: 'facts', specifier }));
  return known.get(specifier) ?? undefined;
}

/** @param {string} specifier */
const packageName = (specifier) => specifier.split('/', /^[@.]/.test(specifier) ? 2 : 1).join('/');

module.exports = { factsOf, packageName };
