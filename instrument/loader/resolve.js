'use strict';
// From a specifier to a file. A package's `require` is Node's own business; the rest may need a bundler's rules.

const { existsSync } = require('node:fs');
const Module = require('node:module');
const path = require('node:path');
const { fileURLToPath } = require('node:url');
const channel = require('../kernel/channel');
const { isPackageFile } = require('../kernel/files');
const run = require('../kernel/run');
const { createModule } = require('./cache');

const { _resolveFilename: resolveLikeNode } = /** @type {any} */ (Module);
const PACKAGE_NAME = /^(?:@[^/]+\/)?[^./#][^/]*/;

/**
 * What packages import depends only on the handler's runtime, so it is kept for the whole process.
 * @type {Map<string, { file: string | null, deciding: string[] }>}
 */
const betweenPackages = new Map();
/** @type {Map<string, boolean>} */
const existing = new Map();

/** @param {string} folder */
function exists(folder) {
  if (!existing.has(folder)) existing.set(folder, existsSync(folder));
  return existing.get(folder);
}

/** @type {(specifier: string, from: string, isImport: boolean) => string} */
const keyOf = (specifier, from, isImport) => `${isImport}\0${from}\0${specifier}`;

/** @type {Map<string, string | null>} */
const foreseen = new Map();
run.onNextHandler(() => foreseen.clear());

/**
 * Takes the answers that came with a module.
 * @param {string} from
 * @param {import('../kernel/messages').ResolvedImport[]} imports
 */
function foresee(from, imports) {
  for (const { specifier, isImport, file } of imports) {
    if (!specifier.startsWith('file:')) foreseen.set(keyOf(specifier, from, isImport), file);
  }
}

/** @type {(specifier: string, from: string, isImport: boolean) => string | null} */
function ask(specifier, from, isImport) {
  const answer = foreseen.get(keyOf(specifier, from, isImport));
  if (answer !== undefined) return answer;
  const asked = specifier.startsWith('file:') ? fileURLToPath(specifier) : specifier;
  return channel.ask({ type: 'resolve', specifier: asked, from, isImport });
}

/** @type {(specifier: string, parent: NodeJS.Module, isImport: boolean) => string | null} */
function searchFromPackage(specifier, parent, isImport) {
  try {
    if (!isImport) return resolveLikeNode.call(Module, specifier, parent);
  } catch {
    // It may be a package that has only an `import` entry.
  }
  return ask(specifier, parent.filename, isImport);
}

/**
 * The paths at which a change could make a package's import lead to another file than `found`.
 * @param {string} specifier
 * @param {NodeJS.Module} parent
 * @param {string | null} found
 */
function decidingPaths(specifier, parent, found) {
  const name = PACKAGE_NAME.exec(specifier)?.[0];
  if (name === undefined) {
    const written = path.resolve(parent.path, specifier);
    const isDirect = specifier[0] === '#' || found === written || found === `${written}.js`;
    return isDirect ? [] : [written, `${written}.js`, path.join(written, 'package.json')];
  }
  const tried = [];
  for (const folder of parent.paths) {
    const candidate = path.join(folder, name);
    if (exists(candidate)) return [...tried, candidate, path.join(candidate, 'package.json')];
    tried.push(exists(folder) ? candidate : folder);
  }
  return tried;
}

/** @type {(specifier: string, from: string, isImport: boolean) => string | null} */
function resolve(specifier, from, isImport) {
  if (!isPackageFile(from)) return ask(specifier, from, isImport);
  const key = `${run.settings.conditions}\0${keyOf(specifier, from, isImport)}`;
  let known = betweenPackages.get(key);
  if (known === undefined) {
    const parent = createModule(from);
    const file = searchFromPackage(specifier, parent, isImport);
    betweenPackages.set(key, (known = { file, deciding: decidingPaths(specifier, parent, file) }));
  }
  for (const file of known.deciding) run.dependsOn(file);
  return known.file;
}

module.exports = { foresee, resolve };
