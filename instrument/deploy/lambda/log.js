'use strict';
// The layer's own lines in the function's log.

const fs = require('node:fs');

/**
 * Writes at once, from any thread: the process may be frozen or killed right after.
 * @param {string} message
 */
function log(message) {
  fs.writeSync(2, `pgraph: ${message}\n`);
}

module.exports = { log };
