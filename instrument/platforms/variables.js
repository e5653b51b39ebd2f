'use strict';
// Settings that a platform hands over by its own API, in place of `process.env`.

const values = require('../values');

/**
 * @param {string} name
 * @returns {string | undefined}
 */
const variable = (name) => process.env[name] ?? values.variable(String(name));

/** `Netlify.env` and `Deno.env`. */
const variables = {
  get: variable,
  has: (/** @type {string} */ name) => variable(name) !== undefined,
  set: (/** @type {string} */ name, /** @type {string} */ value) => void (process.env[name] = value),
  delete: (/** @type {string} */ name) => void delete process.env[name],
  toObject: () => ({ ...process.env }),
};

module.exports = { variable, variables };
