'use strict';
// What each specifier in a file leads to. Every run loads the same files again, so this is worked out once.

const Module = require('node:module');
const { isPackageFile } = require('../kernel/files');
const run = require('../kernel/run');
const { mayWait } = require('./deferring');
const { resolve } = require('./resolve');
const standIns = require('./stand-ins');

/**
 * @typedef {object} Link
 * @property {string} specifier
 * @property {boolean} isBuiltin
 * @property {string | null} file none for a built-in module, and for one that is missing or is stood in for
 * @property {boolean} isPackage whether `file` belongs to an installed package
 * @property {boolean} mayWait whether it need not be loaded until one of its names is used
 */

class Links {
  /** @type {Map<string, Link>} */
  #required = new Map();
  /** @type {Map<string, Link>} */
  #imported = new Map();

  /** @param {string} file the one that asks */
  constructor(file) {
    this.file = file;
    this.isPackage = isPackageFile(file);
  }

  /**
   * @param {string} specifier
   * @param {boolean} isImport
   * @returns {Link}
   */
  to(specifier, isImport) {
    const known = isImport ? this.#imported : this.#required;
    let link = known.get(specifier);
    if (link === undefined) known.set(specifier, (link = this.#follow(specifier, isImport)));
    return link;
  }

  /**
   * @param {string} specifier
   * @param {boolean} isImport
   */
  #follow(specifier, isImport) {
    const isBuiltin = Module.isBuiltin(specifier);
    const isWithinPackage = this.isPackage && specifier[0] === '.';
    const hasNoFile = isBuiltin || (!isWithinPackage && standIns.replaces(specifier));
    const file = hasNoFile ? null : resolve(specifier, this.file, isImport);
    const isPackage = file !== null && isPackageFile(file);
    return { specifier, isBuiltin, file, isPackage, mayWait: isImport && isPackage && mayWait(file, this.isPackage) };
  }
}

/** @type {Map<string, Links>} */
const byFile = new Map();
// Each handler asks for itself, as its cached result depends on the answers.
run.onNextHandler(() => byFile.clear());

/** @param {string} file */
function linksOf(file) {
  let links = byFile.get(file);
  if (links === undefined) byFile.set(file, (links = new Links(file)));
  return links;
}

module.exports = { linksOf };
