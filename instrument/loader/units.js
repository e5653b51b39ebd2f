'use strict';
// A file as a function that can be run again and again. Compiling is done once for the process; state is not kept.

const path = require('node:path');
const { compileFunction } = require('node:vm');
const channel = require('../kernel/channel');
const { isPackageFile, readText } = require('../kernel/files');
const { saveAssignedGlobals } = require('../kernel/restore');
const run = require('../kernel/run');
const sites = require('../kernel/sites');
const assets = require('./assets');
const { foresee } = require('./resolve');

/**
 * @typedef {object} Unit
 * @property {Function} evaluate takes `PARAMETERS`
 * @property {boolean} isModule whether it was written as an ES module
 * @property {boolean} nodeInterop whether a default import of CommonJS is all of it, even when it has `__esModule`
 * @property {boolean} awaits whether it has a top-level `await`
 * @property {boolean} isRewritten whether it uses `$pg`
 * @property {string[]} imports
 * @property {Map<string, MarkedImport>} markedImports by the text that its `import`s pass to `require`
 * @property {unknown} [hints]
 * @property {number} base
 * @property {number} siteCount
 */

/** @typedef {import('../kernel/messages').CodeUnit} CodeUnit */
/** @typedef {{ specifier: string, moment: string }} MarkedImport */

/** The prefixes of src/rewrite/link.rs. */
const MOMENTS = ['import', 'declared', 'used'];
const PARAMETERS = ['exports', 'require', 'module', '__filename', '__dirname', '$pg'];
const DYNAMIC_IMPORT = /\bimport\s*\(/;
const { parse } = JSON;
const clone = structuredClone;

/** @type {Map<string, Unit>} */
const units = new Map();

/**
 * The user's modules as they were compiled for earlier handlers.
 * @type {Map<string, { version: string, calls: CodeUnit['calls'], unit: Omit<Unit, 'base'> }>}
 */
const compiledModules = new Map();

// Sites are numbered anew for each handler, so each asks for the user's modules again. A package has no sites, and an
// addon cannot be loaded again.
run.onNextHandler(() => {
  for (const file of units.keys()) if (!isPackageFile(file) && !file.endsWith('.node')) units.delete(file);
});

/**
 * @param {string} code
 * @param {string} filename
 */
function compile(code, filename) {
  saveAssignedGlobals(code);
  return compileFunction(code.replace(/^#!/, '//'), PARAMETERS, { filename });
}

/** @type {Omit<Unit, 'evaluate'>} */
const PLAIN = {
  isModule: false,
  isRewritten: false,
  nodeInterop: true,
  awaits: false,
  imports: [],
  markedImports: new Map(),
  base: 0,
  siteCount: 0,
};

/** @param {Function} evaluate */
const plain = (evaluate) => ({ ...PLAIN, evaluate });

/** @param {string[]} imports */
const marksOf = (imports) =>
  new Map(imports.flatMap((specifier) => MOMENTS.map((moment) => [`${moment}:${specifier}`, { specifier, moment }])));

/** @param {(loaded: NodeJS.Module) => unknown} make gives the exports of a file that holds no JavaScript */
const exporting = (make) =>
  plain((/** @type {unknown} */ _exports, /** @type {unknown} */ _require, /** @type {NodeJS.Module} */ loaded) => {
    loaded.exports = make(loaded);
  });

/**
 * @param {CodeUnit} rewrite
 * @param {string} file
 */
function prepare({ version, code, calls, ...facts }, file) {
  /** @type {Function | undefined} not compiled before it runs, as many a package's file never does */
  let compiled;
  /** @type {(this: unknown, ...args: unknown[]) => unknown} */
  const evaluate = function (...args) {
    return (compiled ??= compile(code, file)).apply(this, args);
  };
  return { version, calls, unit: { ...facts, isRewritten: true, markedImports: marksOf(facts.imports), evaluate } };
}

/**
 * The user's files get their probes. A package's ES modules are only lowered, so that each run loads them afresh.
 * @param {string} file
 * @returns {Unit}
 */
function rewritten(file) {
  const kept = compiledModules.get(file);
  /** @type {import('../kernel/messages').Rewritten} */
  const answer = channel.ask({ type: 'rewrite', file, kept: kept?.version ?? null });
  if (answer.kind === 'unreadable') throw Object.assign(new SyntaxError(answer.error), { name: '' });
  if (answer.kind === 'data') return exporting(() => clone(answer.value));
  const compiled = answer.unit ? prepare(answer.unit, file) : /** @type {NonNullable<typeof kept>} */ (kept);
  compiledModules.set(file, compiled);
  sites.add(answer.base, compiled.calls);
  foresee(file, answer.imports);
  return { ...compiled.unit, base: answer.base };
}

/** @param {string} file */
function fromPackage(file) {
  const code = readText(file);
  if (DYNAMIC_IMPORT.test(code) || file.endsWith('.mjs') || /\.(?:[cm]?tsx?|ya?ml)$/.test(file)) return rewritten(file);
  try {
    return plain(compile(code, file));
  } catch {
    return rewritten(file);
  }
}

/** @param {string} file */
function fromJson(file) {
  const text = readText(file);
  return exporting(() => {
    try {
      return parse(text);
    } catch (error) {
      throw new SyntaxError(`${file}: ${/** @type {Error} */ (error).message}`);
    }
  });
}

/** @param {string} file an addon, which can be loaded only once in a process */
function fromAddon(file) {
  /** @type {NodeJS.Module | undefined} */
  let first;
  return exporting((loaded) => {
    if (!first) process.dlopen(loaded, path.toNamespacedPath(file));
    return (first ??= loaded).exports;
  });
}

/** @param {string} file a manifest stands for the code that is written inside it */
const isInline = (file) => file === run.settings.target.file && run.settings.target.inlineSource !== null;

/** @param {string} file */
function create(file) {
  if (isInline(file)) return rewritten(file);
  if (file.endsWith('.json')) return fromJson(file);
  if (file.endsWith('.node')) return fromAddon(file);
  if (assets.isText(file)) return exporting(() => readText(file));
  if (assets.isOpaque(file)) return exporting(() => file);
  return isPackageFile(file) ? fromPackage(file) : rewritten(file);
}

/**
 * @param {string} file
 * @returns {Unit}
 */
function unitOf(file) {
  let unit = units.get(file);
  if (!unit) units.set(file, (unit = create(file)));
  return unit;
}

module.exports = { unitOf };
