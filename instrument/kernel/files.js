'use strict';
// Whose a file is, its text as it is on disk, and which files are on the real stack.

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

/**
 * The files of the caller and of its own callers, innermost first. A stack trace is slow, so this is for rare events.
 * @param {number} depth
 */
function callingFiles(depth) {
  const { prepareStackTrace, stackTraceLimit } = Error;
  Error.stackTraceLimit = depth + 1;
  Error.prepareStackTrace = (_, sites) => sites;
  const sites = /** @type {NodeJS.CallSite[]} */ (/** @type {unknown} */ (new Error().stack));
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  return sites.slice(1).flatMap((site) => site.getFileName() || []);
}

module.exports = { callingFiles, isPackageFile, readText };
