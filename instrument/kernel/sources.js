'use strict';
// The text of the user's modules, for what only their types or their use of a name can tell.

const path = require('node:path');
const run = require('./run');
const { isPackageFile, readText } = require('./files');

const OWN_DIR = path.dirname(__dirname) + path.sep;
/** @type {Map<string, string>} */
const texts = new Map();
run.onNextHandler(() => texts.clear());

/** Those that have loaded in this run. */
function loadedSources() {
  const files = Object.keys(require.cache).filter((file) => !file.startsWith(OWN_DIR) && !isPackageFile(file));
  for (const file of files) if (!texts.has(file)) texts.set(file, readText(file));
  return files.map((file) => texts.get(file) ?? '');
}

module.exports = { loadedSources };
