'use strict';
// Whose a file is, and its text as it is on disk.

const { readFileSync } = require('node:fs');
const path = require('node:path');

const workingDir = process.cwd();

/** @param {string} file */
function isPackageFile(file) {
  const own = file.startsWith(workingDir + path.sep) ? file.slice(workingDir.length) : file;
  return own.includes(`${path.sep}node_modules${path.sep}`);
}

/** @param {string} file */
const readText = (file) => readFileSync(file, 'utf8').replace(/^\ufeff/, '');

module.exports = { isPackageFile, readText };
