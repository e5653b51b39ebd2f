'use strict';
// Loads the user's modules and their packages afresh for each run, with stand-ins for those that are missing.

const Module = require('node:module');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { isPackageFile } = require('../kernel/files');
const { Probes } = require('../kernel/probes');
const run = require('../kernel/run');
const sandbox = require('../sandbox');
const values = require('../values');
const { builtin } = require('./builtins');
const { cache, createModule, isOwnFile, register, visibleCache } = require('./cache');
const { namespaceOf } = require('./namespace');
const { resolve } = require('./resolve');
const standIns = require('./stand-ins');
const { unitOf } = require('./units');

/** @typedef {NodeJS.Module & { isModule?: boolean, locals?: Record<string, () => unknown> }} Loaded */

const internals = /** @type {any} */ (Module);
const { _load: loadLikeNode } = internals;
/** The rewrite puts this before each specifier that was written in an `import` (src/rewrite/link.rs). */
const IMPORTED = 'import:';

const state = run.perRun(() => ({
  /** @type {Map<string, unknown>} */
  standIns: new Map(),
  /** @type {Map<string, Promise<unknown>>} modules that are, or wait for, a top-level `await` */
  evaluating: new Map(),
}));

/**
 * @param {string} specifier
 * @param {NodeJS.Module} parent
 */
function missing(specifier, parent) {
  const made = state().standIns;
  const exports = made.get(specifier) ?? standIns.create(specifier, parent.filename);
  if (exports === undefined) {
    throw Object.assign(new Error(`Cannot find module '${specifier}'`), { code: 'MODULE_NOT_FOUND' });
  }
  made.set(specifier, exports);
  return exports;
}

/**
 * @param {Loaded} loaded
 * @param {import('./units').Unit} unit
 */
function requireFor(loaded, unit) {
  /** @param {string} specifier */
  const require = (specifier) =>
    String(specifier).startsWith(IMPORTED)
      ? importNow(specifier.slice(IMPORTED.length), loaded, unit)
      : loaded.require(specifier);
  /** @type {(specifier: string, options?: object) => string} */
  const resolveFile = (specifier, options) =>
    (options || Module.isBuiltin(specifier) ? null : resolve(specifier, loaded, false)) ??
    internals._resolveFilename(specifier, loaded, false, options);
  const main = process.mainModule;
  return Object.assign(require, { resolve: resolveFile, cache: visibleCache, main, extensions: {} });
}

/**
 * Runs a module's body. The result is a promise if the body has a top-level `await`.
 * @param {Loaded} loaded
 */
function evaluate(loaded) {
  const { filename, exports } = loaded;
  const unit = unitOf(filename);
  const dirname = path.dirname(filename);
  const require = requireFor(loaded, unit);
  /** @type {object | undefined} */
  let meta;
  const probes = Object.assign(new Probes(unit.base, unit.siteCount), {
    import: (/** @type {unknown} */ specifier) => importLater(String(specifier), loaded, unit),
    meta: () =>
      (meta ??= {
        url: pathToFileURL(filename).href,
        filename,
        dirname,
        // Vite supplies this when it builds.
        env: { MODE: 'production', PROD: true, DEV: false, SSR: true, __proto__: process.env },
        resolve: (/** @type {string} */ specifier) => pathToFileURL(require.resolve(specifier)).href,
      }),
    locals: (/** @type {Loaded['locals']} */ locals) => void (loaded.locals = locals),
  });
  if (unit.hints) values.learn(unit.hints, unit.base);
  if (unit.isModule) Object.defineProperty(exports, '__esModule', { value: true, configurable: true });
  loaded.isModule = unit.isModule;
  register(loaded);
  try {
    const result = unit.evaluate.call(exports, exports, require, loaded, filename, dirname, probes);
    // TypeScript may mix `import` with `module.exports =`.
    loaded.isModule = unit.isModule && loaded.exports === exports;
    loaded.loaded = true;
    return result;
  } catch (error) {
    delete cache[filename];
    throw error;
  }
}

/**
 * @param {string} file
 * @param {NodeJS.Module} [parent]
 * @returns {Loaded}
 */
function loadFile(file, parent) {
  if (cache[file]) return cache[file];
  const loaded = createModule(file, parent);
  evaluate(loaded);
  return loaded;
}

/**
 * @param {string} specifier
 * @param {NodeJS.Module} parent
 * @param {boolean} isImport
 */
const fileOf = (specifier, parent, isImport) =>
  Module.isBuiltin(specifier) || standIns.replaces(specifier) ? null : resolve(specifier, parent, isImport);

/**
 * @param {string} specifier
 * @param {NodeJS.Module} parent
 * @param {boolean} isImport
 * @returns {{ exports: any, isModule?: boolean, isStandIn?: boolean }}
 */
function load(specifier, parent, isImport) {
  if (Module.isBuiltin(specifier)) return { exports: builtin(specifier) };
  const file = fileOf(specifier, parent, isImport);
  if (file === null) return { exports: missing(specifier, parent), isStandIn: true };
  const isNew = !cache[file];
  const loaded = loadFile(file, parent);
  if (isNew && isPackageFile(file)) {
    standIns.adapt(specifier, loaded, file);
    sandbox.adaptPackage(file, loaded);
  }
  return loaded;
}

/**
 * @param {string} specifier
 * @param {NodeJS.Module} parent
 * @param {import('./units').Unit} unit the importer's
 */
function importNow(specifier, parent, unit) {
  const { exports, isModule, isStandIn } = load(specifier, parent, true);
  return isModule ? exports : namespaceOf(exports, unit.nodeInterop && !isStandIn);
}

/**
 * The ES modules that `file` imports, itself last, in the order in which they are evaluated.
 * @param {string} file
 * @param {Set<string>} seen
 * @returns {string[]}
 */
function staticGraph(file, seen) {
  if (seen.has(file) || cache[file]?.loaded) return [];
  seen.add(file);
  const parent = /** @type {NodeJS.Module} */ ({ filename: file });
  const imported = unitOf(file).imports.map((specifier) => fileOf(specifier, parent, true));
  return [...imported.flatMap((found) => (found === null ? [] : staticGraph(found, seen))), file];
}

/**
 * Evaluates, in order, the modules below `file` that have a top-level `await`; the rest load as they are imported.
 * @param {string} file
 */
async function settleAwaits(file) {
  const { evaluating } = state();
  for (const below of staticGraph(file, new Set())) {
    if (unitOf(below).awaits && !cache[below]) evaluating.set(below, evaluate(createModule(below)));
    if (evaluating.has(below)) await evaluating.get(below);
  }
  if (evaluating.has(file)) await evaluating.get(file);
}

/**
 * `import()`.
 * @param {string} specifier
 * @param {NodeJS.Module} parent
 * @param {import('./units').Unit} unit the importer's
 */
async function importLater(specifier, parent, unit) {
  const file = fileOf(specifier, parent, true);
  await (file === null ? undefined : settleAwaits(file));
  return importNow(specifier, parent, unit);
}

/**
 * The handler's module. `locals` reads the top-level functions of a file that exports nothing.
 * @param {string} file
 * @returns {Promise<Loaded>}
 */
async function loadEntry(file) {
  // On a platform the main module is its own runtime, whose `require` is guarded like any other.
  process.mainModule = createModule(path.join(run.settings.target.root, 'runtime'));
  await settleAwaits(file);
  return loadFile(file);
}

function install() {
  internals._load = (/** @type {string} */ specifier, /** @type {NodeJS.Module | undefined} */ parent) =>
    !parent?.filename || isOwnFile(parent.filename)
      ? loadLikeNode.call(Module, specifier, parent)
      : load(specifier, parent, false).exports;
  if ('getBuiltinModule' in process) {
    process.getBuiltinModule = (/** @type {string} */ name) => (Module.isBuiltin(name) ? builtin(name) : undefined);
  }
}

module.exports = { install, loadEntry };
