'use strict';
// Node's own cache of modules, emptied after each run.

const Module = require('node:module');
const path = require('node:path');
const run = require('../kernel/run');

const internals = /** @type {any} */ (Module);
/** @type {Record<string, NodeJS.Module>} */
const cache = internals._cache;
const OWN_DIR = path.dirname(__dirname) + path.sep;
/** @type {Map<string, { folder: string, searchPaths: string[] }>} */
const places = new Map();

/** @param {string} file */
const isOwnFile = (file) => file.startsWith(OWN_DIR);
const loadedFiles = () => Object.keys(cache).filter((file) => !isOwnFile(file));

/** `require.cache` without pgraph's own modules, as some packages empty it. */
const visibleCache = new Proxy(cache, { ownKeys: loadedFiles });

run.onReset(() => loadedFiles().forEach((file) => delete cache[file]));

/** @param {string} file */
function placeOf(file) {
  let place = places.get(file);
  if (place === undefined) {
    const folder = path.dirname(file);
    places.set(file, (place = { folder, searchPaths: internals._nodeModulePaths(folder) }));
  }
  return place;
}

/** The `module` of a file. Node's own constructor takes longer than many a module's body. */
class LoadedModule {
  exports = {};
  loaded = false;
  /** @type {unknown[]} */
  children = [];
  /** @type {NodeJS.Module | undefined} */
  parent;

  /**
   * @param {string} file
   * @param {NodeJS.Module} [parent]
   */
  constructor(file, parent) {
    const { folder, searchPaths } = placeOf(file);
    this.id = this.filename = file;
    this.path = folder;
    this.paths = searchPaths;
    this.parent = parent;
    parent?.children?.push(/** @type {any} */ (this));
  }
}
Object.setPrototypeOf(LoadedModule.prototype, Module.prototype);
LoadedModule.prototype.constructor = Module;

/** @type {(file: string, parent?: NodeJS.Module) => NodeJS.Module} */
const createModule = (file, parent) => /** @type {any} */ (new LoadedModule(file, parent));

module.exports = { cache, createModule, isOwnFile, visibleCache };
