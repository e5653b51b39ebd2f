'use strict';
// A file as a function that can be run again and again. Compiling is done once for the process; state is not kept.

const { readFileSync } = require('node:fs');
const path = require('node:path');
const { compileFunction } = require('node:vm');
const channel = require('../kernel/channel');
const { saveAssignedGlobals } = require('../kernel/restore');
const run = require('../kernel/run');
const sites = require('../kernel/sites');

/**
 * @typedef {object} Unit
 * @property {Function} evaluate takes `PARAMETERS`
 * @property {boolean} isModule whether it was written as an ES module
 * @property {boolean} nodeInterop whether a default import of CommonJS is all of it, even when it has `__esModule`
 * @property {boolean} awaits whether it has a top-level `await`
 * @property {string[]} imports
 * @property {unknown} [hints]
 * @property {number} base
 * @property {number} siteCount
 */

const PARAMETERS = ['exports', 'require', 'module', '__filename', '__dirname', '$pg'];
const DYNAMIC_IMPORT = /\bimport\s*\(/;
const { parse } = JSON;

/** @type {Map<string, Unit>} */
const units = new Map();

// Sites are numbered anew for each handler; a package has none, so its compiled code serves them all.
run.onNextHandler(() => units.forEach((unit, file) => unit.base !== 0 && units.delete(file)));

/** @param {string} file */
const readText = (file) => readFileSync(file, 'utf8').replace(/^\ufeff/, '');

/**
 * @param {string} code
 * @param {string} filename
 */
function compile(code, filename) {
  saveAssignedGlobals(code);
  return compileFunction(code.replace(/^#!/, '//'), PARAMETERS, { filename });
}

/** @param {Function} evaluate */
const plain = (evaluate) => ({ evaluate, isModule: false, nodeInterop: true, awaits: false, imports: [], base: 0, siteCount: 0 });

/**
 * The user's files get their probes. A package's ES modules are only lowered, so that each run loads them afresh.
 * @param {string} file
 * @returns {Unit}
 */
function rewritten(file) {
  const { error, code, calls, ...unit } = channel.ask({ type: 'rewrite', file });
  if (error) throw Object.assign(new SyntaxError(error), { name: '' });
  sites.add(unit.base, calls);
  return { ...unit, evaluate: compile(code, file) };
}

/** @param {string} file */
function fromPackage(file) {
  const code = readText(file);
  if (DYNAMIC_IMPORT.test(code) || file.endsWith('.mjs') || /\.[cm]?tsx?$/.test(file)) return rewritten(file);
  try {
    return plain(compile(code, file));
  } catch {
    return rewritten(file);
  }
}

/** @param {string} file a manifest stands for the code that is written inside it */
const isInline = (file) => file === run.settings.target.file && run.settings.target.inlineSource !== null;

/** @param {string} file */
function fromJson(file) {
  const text = readText(file);
  return plain((/** @type {unknown} */ _exports, /** @type {unknown} */ _require, /** @type {NodeJS.Module} */ module) => {
    try {
      module.exports = parse(text);
    } catch (error) {
      throw new SyntaxError(`${file}: ${/** @type {Error} */ (error).message}`);
    }
  });
}

/**
 * @param {string} file
 * @param {boolean} isPackage
 * @returns {Unit}
 */
function unitOf(file, isPackage) {
  let unit = units.get(file);
  if (unit) return unit;
  if (path.extname(file) === '.json' && !isInline(file)) unit = fromJson(file);
  else unit = isPackage ? fromPackage(file) : rewritten(file);
  units.set(file, unit);
  return unit;
}

module.exports = { isInline, readText, unitOf };
