'use strict';
// Loads the user's modules and their packages afresh for each run, with stand-ins for those that are missing.

const Module = require('node:module');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { isPackageFile } = require('../kernel/files');
const { stack } = require('../kernel/frames');
const { Probes } = require('../kernel/probes');
const run = require('../kernel/run');
const sandbox = require('../sandbox');
const { within } = require('../sandbox/work');
const values = require('../values');
const { builtin } = require('./builtins');
const { cache, createModule, isOwnFile, visibleCache } = require('./cache');
const { linksOf } = require('./links');
const { namespaceOf } = require('./namespace');
const { resolve } = require('./resolve');
const standIns = require('./stand-ins');
const { unitOf } = require('./units');

/** @typedef {NodeJS.Module & { isModule?: boolean, locals?: Record<string, () => unknown> }} Loaded */
/** @typedef {import('./links').Link} Link */
/** @typedef {import('./units').Unit} Unit */

const internals = /** @type {any} */ (Module);
const { _load: loadLikeNode } = internals;
const { require: requireLikeNode } = Module.prototype;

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
 * What `require` gives. An ES module may choose that with an export named `module.exports`.
 * @param {ReturnType<typeof load>} loaded
 */
const required = ({ exports, isModule }) =>
  isModule && 'module.exports' in exports ? exports['module.exports'] : exports;

/**
 * The `require` of a module. A rewritten `import` calls it too, with a prefix that src/rewrite/link.rs explains.
 * @param {Loaded} loaded
 * @param {Unit} unit
 */
function requireFor(loaded, unit) {
  const links = linksOf(loaded.filename);
  const loadingFrame = stack.top;
  /** @param {string} specifier */
  const require = (specifier) => {
    const marked = unit.markedImports.get(specifier);
    if (marked === undefined) {
      // A tracing package may have hooked either of these.
      const isDirect = loaded.require === requireLikeNode && internals._load === loadForNode;
      if (!isDirect || typeof specifier !== 'string' || specifier === '') return loaded.require(specifier);
      return required(load(links.to(specifier, false), loaded));
    }
    const link = links.to(marked.specifier, true);
    if (marked.moment === 'declared') return link.mayWait ? undefined : load(link, loaded);
    if (marked.moment === 'used' && link.mayWait) return within(loadingFrame, () => importLate(link, loaded, unit));
    return importNow(link, loaded, unit);
  };
  /** @type {(specifier: string, options?: object) => string} */
  require.resolve = (specifier, options) =>
    (options || Module.isBuiltin(specifier) ? null : resolve(specifier, loaded.filename, false)) ??
    internals._resolveFilename(specifier, loaded, false, options);
  require.cache = visibleCache;
  require.main = process.mainModule;
  require.extensions = {};
  return require;
}

/**
 * The `$pg` of a rewritten module.
 * @param {Loaded} loaded
 * @param {Unit} unit
 * @param {ReturnType<typeof requireFor>} require
 */
function probesFor(loaded, unit, require) {
  const { filename, path: dirname } = loaded;
  /** @type {object | undefined} */
  let meta;
  return Object.assign(new Probes(unit.base, unit.siteCount), {
    import: (/** @type {unknown} */ specifier) => importLater(String(specifier), loaded, unit),
    meta: () =>
      (meta ??= {
        url: pathToFileURL(filename).href,
        filename,
        dirname,
        // Vite supplies this when it builds.
        env: { MODE: 'production', PROD: true, DEV: false, SSR: true, __proto__: process.env },
        glob: () => ({}),
        server: true,
        // Deno runs a function's file as a program.
        main: filename === run.settings.target.file && run.settings.runtime === 'supabase',
        resolve: (/** @type {string} */ specifier) => pathToFileURL(require.resolve(specifier)).href,
      }),
    locals: (/** @type {Loaded['locals']} */ locals) => void (loaded.locals = locals),
    expose: (/** @type {string} */ name, /** @type {unknown} */ value) => {
      (loaded.locals ??= {})[name] = () => value;
      return value;
    },
  });
}

/**
 * Runs a module's body. The result is a promise if the body has a top-level `await`.
 * @param {Loaded} loaded
 */
function evaluate(loaded) {
  const { filename, exports, path: dirname } = loaded;
  run.dependsOn(filename);
  const unit = unitOf(filename);
  const require = requireFor(loaded, unit);
  const probes = unit.isRewritten ? probesFor(loaded, unit, require) : undefined;
  if (unit.hints) values.learn(unit.hints, unit.base);
  if (unit.isModule) Object.defineProperty(exports, '__esModule', { value: true, configurable: true });
  loaded.isModule = unit.isModule;
  cache[filename] = loaded;
  stack.modules++;
  try {
    const result = unit.evaluate.call(exports, exports, require, loaded, filename, dirname, probes);
    // TypeScript may mix `import` with `module.exports =`.
    loaded.isModule = unit.isModule && loaded.exports === exports;
    loaded.loaded = true;
    return result;
  } catch (error) {
    delete cache[filename];
    throw error;
  } finally {
    stack.modules--;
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
  run.facts.needsLoadingAhead ||= unitOf(file).awaits;
  evaluate(loaded);
  return loaded;
}

/**
 * @param {Link} link
 * @param {NodeJS.Module} parent
 * @returns {{ exports: any, isModule?: boolean, isStandIn?: boolean }}
 */
function load({ specifier, isBuiltin, file, isPackage }, parent) {
  if (isBuiltin) return { exports: builtin(specifier) };
  if (file === null) return { exports: missing(specifier, parent), isStandIn: true };
  if (cache[file]) return cache[file];
  const loaded = loadFile(file, parent);
  if (isPackage) {
    standIns.adapt(specifier, loaded, file);
    sandbox.adaptPackage(file, loaded);
  }
  return loaded;
}

/**
 * @param {Link} link
 * @param {NodeJS.Module} parent
 * @param {Unit} unit the importer's
 */
function importNow(link, parent, unit) {
  const { exports, isModule, isStandIn } = load(link, parent);
  return isModule ? exports : namespaceOf(exports, unit.nodeInterop && !isStandIn);
}

/**
 * An import that has waited for its first use. A `catch` around that use must not hide that it fails.
 * @type {typeof importNow}
 */
function importLate(link, parent, unit) {
  try {
    return importNow(link, parent, unit);
  } catch (error) {
    run.couldNotSee(`${link.specifier} cannot be loaded: ${run.describe(error).message.split('\n')[0]}`);
    throw error;
  }
}

/**
 * Few packages have a top-level `await`, and to look for one means to read all their files, used or not.
 * @param {string} file
 */
function declaredLinks(file) {
  const links = unitOf(file).imports.map((specifier) => linksOf(file).to(specifier, true));
  return run.plan.loadsAhead ? links : links.filter((link) => !link.mayWait);
}

/** @type {(file: string) => string[]} */
const importsOf = (file) => declaredLinks(file).flatMap((link) => link.file ?? []);

/** @type {Map<string, boolean>} */
const awaitingGraphs = new Map();
run.onNextHandler(() => awaitingGraphs.clear());

/**
 * Whether `file`, or an ES module below it, has a top-level `await`.
 * @param {string} file
 */
function awaitsBelow(file) {
  const key = `${run.plan.loadsAhead} ${file}`;
  if (!awaitingGraphs.has(key)) {
    const below = new Set([file]);
    for (const next of below) for (const imported of importsOf(next)) below.add(imported);
    awaitingGraphs.set(key, [...below].filter((next) => unitOf(next).awaits).length > 0);
  }
  return awaitingGraphs.get(key);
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
  return [...importsOf(file).flatMap((imported) => staticGraph(imported, seen)), file];
}

/**
 * Evaluates, in order, the modules below `file` up to the last that has a top-level `await`. The rest load as they
 * are imported.
 * @param {string} file
 */
async function settleAwaits(file) {
  if (!awaitsBelow(file)) return;
  const { evaluating } = state();
  const order = staticGraph(file, new Set());
  const links = order.flatMap((importer) => (isPackageFile(importer) ? [] : declaredLinks(importer)));
  const last = order.map((below) => unitOf(below).awaits).lastIndexOf(true);
  for (const [index, below] of order.slice(0, last + 1).entries()) {
    const link = links.find((it) => it.file === below && !it.mayWait);
    const closesCycle = importsOf(below).some((imported) => order.indexOf(imported) > index);
    if (unitOf(below).awaits && !cache[below]) evaluating.set(below, evaluate(createModule(below)));
    else if (link && !closesCycle) load(link, /** @type {NodeJS.Module} */ (process.mainModule));
    if (evaluating.has(below)) await evaluating.get(below);
  }
  if (evaluating.has(file)) await evaluating.get(file);
}

/**
 * `import()`.
 * @param {string} specifier
 * @param {NodeJS.Module} parent
 * @param {Unit} unit the importer's
 */
async function importLater(specifier, parent, unit) {
  const link = linksOf(parent.filename).to(specifier, true);
  await (link.file === null ? undefined : settleAwaits(link.file));
  return importNow(link, parent, unit);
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

/** @type {(specifier: string, parent?: NodeJS.Module) => unknown} */
const loadForNode = (specifier, parent) =>
  !parent?.filename || isOwnFile(parent.filename)
    ? loadLikeNode.call(Module, specifier, parent)
    : required(load(linksOf(parent.filename).to(specifier, false), parent));

function install() {
  internals._load = loadForNode;
  if ('getBuiltinModule' in process) {
    process.getBuiltinModule = (/** @type {string} */ name) => (Module.isBuiltin(name) ? builtin(name) : undefined);
  }
}

module.exports = { install, loadEntry };
