'use strict';
// The `fs` that the code under test gets. It has only what is listed here, so nothing can reach past the overlay.

const EventEmitter = require('node:events');
const fs = require('node:fs');
const { promisify } = require('node:util');
const { setup } = require('../work');
const { NAMES, perform } = require('./calls');
const { start, withReadBuffer } = require('./operation');
const overlay = require('./overlay');

/** @typedef {(...args: any[]) => any} Fn */

const real = /** @type {Record<string, any>} */ (fs);
const { F_OK, R_OK, W_OK, X_OK } = fs.constants;
const TRANSFERS = ['read', 'readv', 'write', 'writev'];

/** @type {(name: string) => Fn} */
const withCallback =
  (name) =>
  (...given) => {
    const callback = given.findLast((arg) => typeof arg === 'function');
    if (!callback && name !== 'close') {
      const message = 'The "cb" argument must be of type function. Received undefined';
      throw Object.assign(new TypeError(message), { code: 'ERR_INVALID_ARG_TYPE' });
    }
    const before = callback ? given.slice(0, given.lastIndexOf(callback)) : given;
    const args = name === 'read' ? withReadBuffer(before) : before;
    start(name, args, (error, result) => {
      if (error || result === undefined) callback?.(error);
      else if (TRANSFERS.includes(name)) callback(null, result, args[1]);
      else callback(null, result);
    });
  };

/** @param {unknown} file */
function existsSync(file) {
  try {
    return overlay.exists(overlay.absolute(file));
  } catch {
    return false;
  }
}

/** @type {Fn} */
const exists = (file, callback) => void setup('look for a file', () => callback(existsSync(file)));
Object.defineProperty(exists, promisify.custom, {
  value: (/** @type {unknown} */ file) => new Promise((resolve) => exists(file, resolve)),
});

/** Nothing changes behind a handler's back. */
function watch() {
  const watcher = new EventEmitter();
  return Object.assign(watcher, { close() {}, ref: () => watcher, unref: () => watcher });
}

/** @type {Record<string, any>} */
const files = {
  F_OK,
  R_OK,
  W_OK,
  X_OK,
  constants: fs.constants,
  Stats: fs.Stats,
  Dirent: fs.Dirent,
  _toUnixTimestamp: real._toUnixTimestamp,
  exists,
  existsSync,
  watch,
  watchFile: watch,
  unwatchFile() {},
  promises: require('./promises'),
  createReadStream: /** @type {Fn} */ ((...args) => require('./streams').createReadStream(...args)),
  createWriteStream: /** @type {Fn} */ ((...args) => require('./streams').createWriteStream(...args)),
  openAsBlob: /** @type {Fn} */ (async (file, options) => new Blob([perform('readFile', [file])], options)),
};

for (const name of NAMES) {
  files[`${name}Sync`] = (/** @type {unknown[]} */ ...args) => perform(name, args);
  files[name] = withCallback(name);
  // `util.promisify` finds the names of several results under a private symbol.
  for (const key of Object.getOwnPropertySymbols(real[name])) files[name][key] = real[name][key];
}
files.realpath.native = files.realpath;
files.realpathSync.native = files.realpathSync;

for (const name of /** @type {const} */ (['ReadStream', 'WriteStream'])) {
  const get = () => require('./streams')[name];
  /** @type {(this: object, value: unknown) => void} */
  const set = function (value) {
    Object.defineProperty(this, name, { value, writable: true });
  };
  for (const key of [name, `File${name}`]) {
    Object.defineProperty(files, key, { get, set, enumerable: true, configurable: true });
  }
}

module.exports = files;
