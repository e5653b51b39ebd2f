'use strict';
// The packages that stand between a platform and a handler: its SDK, and routers.

/**
 * Whether the stand-in is used even when the package is installed.
 * @param {string} _specifier
 */
const replaces = (_specifier) => false;

/**
 * @param {string} _specifier
 * @returns {unknown} nothing for a package that is not one of these
 */
const create = (_specifier) => undefined;

/**
 * @param {string} _specifier
 * @param {{ exports: any }} _loaded
 * @param {string} _file
 */
function adapt(_specifier, _loaded, _file) {}

module.exports = { adapt, create, replaces };
