'use strict';
// What the loader asks about packages: which are stood in for, and what to change in those that are installed.

/**
 * Whether the stand-in is used even when the package is installed.
 * @param {string} _specifier
 */
const replaces = (_specifier) => false;

/**
 * The exports of a module that cannot be found, made once in each run; `undefined` lets the load fail.
 * @param {string} _specifier
 * @param {{ fromPackage: boolean }} _importer
 * @returns {unknown}
 */
const create = (_specifier, _importer) => undefined;

/**
 * Called when a package's file has been loaded, once in each run.
 * @param {string} _specifier as it was first asked for
 * @param {{ exports: any }} _loaded
 * @param {string} _file
 */
function adapt(_specifier, _loaded, _file) {}

module.exports = { adapt, create, replaces };
