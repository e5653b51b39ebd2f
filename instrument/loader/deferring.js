'use strict';
// Which imports wait until a run uses one of their names. Most runs touch few of the packages that a handler imports,
// and evaluating those is most of what a run costs. The user's own modules never wait, as their work at load counts.

const path = require('node:path');
const { readText } = require('../kernel/files');

const PACKAGE_FOLDER = /^.*[/\\]node_modules[/\\](?:@[^/\\]+[/\\])?[^/\\]+/;

/** @type {Map<string, boolean>} by the package's folder */
const effectFree = new Map();

/** @param {string} folder */
function declaresNoSideEffects(folder) {
  try {
    return JSON.parse(readText(path.join(folder, 'package.json'))).sideEffects === false;
  } catch {
    return false;
  }
}

/**
 * A package may rely on what loading its imports does, so those wait only where a bundler could leave them out.
 * @param {string} file an installed package's
 * @param {boolean} isFromPackage
 */
function mayWait(file, isFromPackage) {
  if (!isFromPackage) return true;
  const folder = PACKAGE_FOLDER.exec(file)?.[0] ?? file;
  if (!effectFree.has(folder)) effectFree.set(folder, declaresNoSideEffects(folder));
  return effectFree.get(folder) === true;
}

module.exports = { mayWait };
