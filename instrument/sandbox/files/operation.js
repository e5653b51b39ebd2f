'use strict';
// An asynchronous file call as an operation. It takes effect when it completes, so a held write is not yet there.

const path = require('node:path');
const operations = require('../../kernel/operations');
const { abortError, callingPackage, isPackage, systemError } = require('../work');
const { isLog, nameOf, perform } = require('./calls');
const { holdsCredentials } = require('./overlay');

/** @type {Record<string, string>} */
const VERBS = {
  appendFile: 'append to',
  copyFile: 'copy',
  cp: 'copy',
  mkdir: 'create',
  mkdtemp: 'create',
  readFile: 'read',
  readdir: 'list',
  readv: 'read',
  rm: 'delete',
  rmdir: 'delete',
  unlink: 'delete',
  writeFile: 'write',
  writev: 'write',
};

const LOOKS = /^(?:access|[fl]?stat|statfs|read(?:File|dir|link)|realpath|opendir)$/;

/**
 * Opening and closing are like connecting. So is a package's look for its settings, which changes nothing;
 * a package inside a bundle is known only by the file that it looks for.
 * @param {string} name
 * @param {any} file
 */
const isSetup = (name, file) =>
  name === 'open' ||
  name === 'close' ||
  isLog(file) ||
  (LOOKS.test(name) && (holdsCredentials(nameOf(file)) || isPackage(callingPackage())));

/** @param {string} file */
function shown(file) {
  const folder = process.cwd() + path.sep;
  return file.startsWith(folder) ? file.slice(folder.length) : file;
}

/**
 * Makes a call now, and gives its outcome to `done`.
 * @param {string} name of the call
 * @param {any[]} args
 * @param {boolean} isUsers whether the user's own code makes it
 * @param {(error: unknown, result?: any) => void} done
 */
function performThen(name, args, isUsers, done) {
  let result;
  try {
    result = perform(name, args, () => isUsers);
  } catch (error) {
    return done(error);
  }
  done(null, result);
}

/**
 * @param {string} name of the call
 * @param {any[]} args
 * @param {(error: unknown, result?: any) => void} done
 * @param {boolean} [setup]
 */
function start(name, args, done, setup = isSetup(name, args[0])) {
  const [file] = args;
  const label = `${VERBS[name] ?? name} ${shown(nameOf(file))}`;
  /** @type {AbortSignal | undefined} */
  const signal = args.slice(1).find((arg) => arg?.signal?.aborted !== undefined)?.signal;
  if (signal?.aborted) return process.nextTick(done, abortError(signal));
  const abort = () => {
    operation.cancel();
    done(abortError(/** @type {AbortSignal} */ (signal)));
  };
  const operation = operations.start({ label, setup }, ({ failure }) => {
    signal?.removeEventListener('abort', abort);
    if (failure) done(systemError('EIO', name, nameOf(file)));
    else performThen(name, args, !setup, done);
  });
  signal?.addEventListener('abort', abort, { once: true });
}

/**
 * @param {string} name of the call
 * @param {any[]} args
 * @returns {Promise<any>}
 */
const promised = (name, args) =>
  new Promise((resolve, reject) => start(name, args, (error, result) => (error ? reject(error) : resolve(result))));

/**
 * The arguments of `read`, with the buffer that Node supplies when none is given.
 * @param {any[]} args
 */
function withReadBuffer([fd, ...rest]) {
  if (ArrayBuffer.isView(rest[0])) return [fd, ...rest];
  return [fd, rest[0]?.buffer ?? Buffer.alloc(16384), rest[0] ?? {}];
}

module.exports = { performThen, promised, start, withReadBuffer };
