'use strict';
// From a specifier to a file. A package's `require` is Node's own business; the rest may need a bundler's rules.

const Module = require('node:module');
const { fileURLToPath } = require('node:url');
const channel = require('../kernel/channel');
const { isPackageFile } = require('../kernel/files');
const { createModule } = require('./cache');

const { _resolveFilename: resolveLikeNode } = /** @type {any} */ (Module);

/**
 * What packages import does not depend on the handler, so it is kept for the whole process.
 * @type {Map<string, string | null>}
 */
const betweenPackages = new Map();

/** @type {(specifier: string, from: string, isImport: boolean) => string | null} */
function ask(specifier, from, isImport) {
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

/** @type {(specifier: string, from: string, isImport: boolean) => string | null} */
function resolve(specifier, from, isImport) {
  if (!isPackageFile(from)) return ask(specifier, from, isImport);
  const key = `${isImport}\0${from}\0${specifier}`;
  let file = betweenPackages.get(key);
  if (file === undefined) betweenPackages.set(key, (file = searchFromPackage(specifier, createModule(from), isImport)));
  return file;
}

module.exports = { resolve };
