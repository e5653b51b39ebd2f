'use strict';
// The text of the user's modules, for what only their types or their use of a name can tell.

const run = require('../kernel/run');
const { isPackageFile } = require('../loader/resolve');
const { readText } = require('../loader/units');

/** @type {Map<string, string>} */
const texts = new Map();

/** Those that have loaded in this run. */
function loadedSources() {
  const files = [...run.facts.reads].filter((file) => file in require.cache && !isPackageFile(file));
  for (const file of files) if (!texts.has(file)) texts.set(file, readText(file));
  return files.map((file) => texts.get(file) ?? '');
}

module.exports = { loadedSources };
