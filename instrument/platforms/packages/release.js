'use strict';
// Which release of a package is stood in for, where their rules differ.

const path = require('node:path');
const run = require('../../kernel/run');
const { readText } = require('../../kernel/files');

/**
 * The major release that the function's `package.json` asks for; `NaN` if it does not say.
 * @param {string} name
 */
function releaseOf(name) {
  const manifest = path.join(run.settings.target.root, 'package.json');
  run.dependsOn(manifest);
  try {
    const { dependencies, devDependencies } = JSON.parse(readText(manifest));
    return Number(/\d+/.exec(dependencies?.[name] ?? devDependencies?.[name])?.[0]);
  } catch {
    return NaN;
  }
}

module.exports = { releaseOf };
