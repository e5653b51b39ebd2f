'use strict';
// A script holds what a package's row cannot say as data. A row names one as `script = "file.export"`.

/**
 * The same behaviour for each of the methods in `names`.
 * @param {string} names separated by spaces
 * @param {(call: import('../types').Call) => unknown} behaviour
 */
const each = (names, behaviour) => Object.fromEntries(names.split(' ').map((name) => [name, behaviour]));

module.exports = { each };
