'use strict';
// Node's own cache of modules, emptied after each run.

const Module = require('node:module');
const path = require('node:path');
const run = require('../kernel/run');

const internals = /** @type {any} */ (Module);
/** @type {Record<string, NodeJS.Module>} */
const cache = internals._cache;
const OWN_DIR = path.dirname(__dirname) + path.sep;
/** @type {Map<string, string[]>} */
const searchPaths = new Map();

/** @param {string} file */
const isOwnFile = (file) => file.startsWith(OWN_DIR);
const loadedFiles = () => Object.keys(cache).filter((file) => !isOwnFile(file));

/** `require.cache` without pgraph's own modules, as some packages empty it. */
const visibleCache = new Proxy(cache, { ownKeys: loadedFiles });

run.onReset(() => loadedFiles().forEach((file) => delete cache[file]));

/**
 * @param {string} file
 * @param {NodeJS.Module} [parent]
 * @returns {NodeJS.Module}
 */
function createModule(file, parent) {
  const dir = path.dirname(file);
  if (!searchPaths.has(dir)) searchPaths.set(dir, internals._nodeModulePaths(dir));
  return Object.assign(new Module(file, parent), { filename: file, paths: searchPaths.get(dir) });
}

/** @param {NodeJS.Module} loaded a module whose body is about to run */
function register(loaded) {
  run.dependsOn(loaded.filename);
  cache[loaded.filename] = loaded;
}

module.exports = { cache, createModule, isOwnFile, register, visibleCache };
