#!/usr/bin/env node
// Starts the binary that the package for this platform carries.
'use strict';

const { spawn } = require('node:child_process');
const { signals } = require('node:os').constants;

const FAILURE = 2;
const platform = `${process.platform}-${process.arch}`;

/** @param {string} message @returns {never} */
function fail(message) {
  console.error(`pgraph: ${message}`);
  process.exit(FAILURE);
}

/** @returns {string} */
function findBinary() {
  const file = process.platform === 'win32' ? 'pgraph.exe' : 'pgraph';
  // A musl build is static, so it runs on any Linux.
  for (const name of [`pgraph-${platform}-musl`, `pgraph-${platform}`]) {
    try {
      return require.resolve(`${name}/${file}`);
    } catch {
      continue;
    }
  }
  return fail(`the package pgraph-${platform}, which carries the binary, is not installed; install it beside pgraph`);
}

const binary = findBinary();
const child = spawn(binary, process.argv.slice(2), { stdio: 'inherit' });
for (const signal of /** @type {const} */ (['SIGINT', 'SIGTERM', 'SIGHUP'])) {
  // On Windows the console tells the child itself, and `kill` would cut its clean-up short.
  process.on(signal, () => process.platform === 'win32' || child.kill(signal));
}
child.on('error', (error) => fail(`cannot start ${binary}: ${error.message}`));
child.on('exit', (code, signal) => process.exit(signal ? 128 + signals[signal] : (code ?? FAILURE)));
