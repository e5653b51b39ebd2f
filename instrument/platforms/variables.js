'use strict';
// Settings that a platform hands over by its own API, in place of `process.env`.

const values = require('../values');

/**
 * @param {string} name
 * @returns {string | undefined}
 */
const variable = (name) => process.env[name] ?? values.variable(String(name));

module.exports = { variable };
