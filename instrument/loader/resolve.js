'use strict';
// From a specifier to a file. A package's `require` is Node's own business; the rest may need a bundler's rules.

const Module = require('node:module');
const path = require('node:path');
const { fileURLToPath } = require('node:url');
const channel = require('../kernel/channel');
const { isPackageFile } = require('../kernel/files');
const run = require('../kernel/run');

const { _resolveFilename: resolveLikeNode } = /** @type {any} */ (Module);

/** @type {Map<string, string | null>} */
const known = new Map();
// Each handler must ask for itself, as its cached result depends on the answers.
run.onNextHandler(() => known.clear());

/**
 * @param {string} specifier
 * @param {NodeJS.Module} parent
 * @param {boolean} isImport
 * @returns {string | null}
 */
function search(specifier, parent, isImport) {
  if (!isImport && isPackageFile(parent.filename)) {
    try {
      return resolveLikeNode.call(Module, specifier, parent);
    } catch {
      // It may be a package that has only an `import` entry.
    }
  }
  const asked = specifier.startsWith('file:') ? fileURLToPath(specifier) : specifier;
  return channel.ask({ type: 'resolve', specifier: asked, from: parent.filename, isImport });
}

/**
 * @param {string} specifier
 * @param {NodeJS.Module} parent
 * @param {boolean} isImport
 */
function resolve(specifier, parent, isImport) {
  // Each of the user's files asks for itself, as the answers tell what it can reach.
  const asker = isPackageFile(parent.filename) ? path.dirname(parent.filename) : parent.filename;
  const key = `${isImport}\0${asker}\0${specifier}`;
  let file = known.get(key);
  if (file === undefined) known.set(key, (file = search(specifier, parent, isImport)));
  return file;
}

module.exports = { resolve };
