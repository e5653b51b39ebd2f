'use strict';
// Packages that are one of Node's own modules with a little more.

const { callbackify } = require('node:util');
const sandbox = require('../../sandbox');
const { guess } = require('../guess');
const { isFunction } = require('../guess/mock-value');
const { openModule } = require('../every-name');

/** @typedef {import('../types').Bag} Bag */
/** @typedef {import('../types').Fn} Fn */

/**
 * A built-in module as the user's code would get it.
 * @param {string} name
 */
const builtIn = (name) => sandbox.guardBuiltin(name, require(`node:${name}`));

/** @type {(promised: Fn) => Fn} */
const eitherStyle =
  (promised) =>
  (...args) =>
    (isFunction(args.at(-1)) ? callbackify(promised) : promised)(...args);

/**
 * What fs-extra adds, over the promise or the synchronous form of `fs`.
 * @param {Bag} fs
 * @param {(value: any, next: Fn) => unknown} then
 * @returns {import('../types').Methods}
 */
function additions(fs, then) {
  const { dirname } = require('node:path');
  const ensureDir = (/** @type {string} */ dir) => fs.mkdir(dir, { recursive: true });
  const remove = (/** @type {string} */ path) => fs.rm(path, { recursive: true, force: true });
  /** @type {Fn} */
  const outputFile = (file, data) => then(ensureDir(dirname(file)), () => fs.writeFile(file, data));
  /** @type {Fn} */
  const outputJson = (file, data) => outputFile(file, JSON.stringify(data));
  /** @type {Fn} */
  const readJson = (file) => then(fs.readFile(file, 'utf8'), JSON.parse);
  return {
    ensureDir, mkdirp: ensureDir, mkdirs: ensureDir, remove, outputFile, outputJson, outputJSON: outputJson,
    readJson, readJSON: readJson, writeJson: outputJson, writeJSON: outputJson,
    emptyDir: (dir) => then(remove(dir), () => ensureDir(dir)),
    ensureFile: (file) => then(ensureDir(dirname(file)), () => fs.appendFile(file, '')),
    copy: (from, to) => fs.cp(from, to, { recursive: true }),
    move: (from, to) => fs.rename(from, to),
  };
}

/** @returns {Bag} */
function fsExtra() {
  const fs = builtIn('fs');
  const promises = builtIn('fs/promises');
  const synchronous = new Proxy({}, { get: (_, name) => fs[`${String(name)}Sync`] });
  const added = additions(promises, (promise, next) => promise.then(next));
  added.pathExists = added.exists = async (path) => fs.existsSync(path);
  const addedSync = { ...additions(synchronous, (value, next) => next(value)), pathExists: fs.existsSync };
  return openModule({}, (name) => {
    const promised = added[name] ?? (name !== 'watch' && typeof fs[name] === 'function' && promises[name]);
    if (!promised) return fs[name] ?? Reflect.get(addedSync, name.replace(/Sync$/, ''));
    return added[name]
      ? eitherStyle(promised)
      : (/** @type {unknown[]} */ ...args) => (isFunction(args.at(-1)) ? fs[name] : promised)(...args);
  });
}

/**
 * @param {string} name its own
 * @param {string} method of fs-extra
 */
function fileFunction(name, method) {
  const fs = fsExtra();
  const sync = fs[`${method}Sync`];
  return Object.assign(fs[method], { sync, [name]: fs[method], [`${name}Sync`]: sync });
}

/** @param {any[]} args streams, or a list of them, and perhaps a callback */
function pump(...args) {
  const callback = isFunction(args.at(-1)) ? args.pop() : () => {};
  return builtIn('stream').pipeline(...args.flat(), callback);
}

function memoryStream() {
  return class MemoryStream extends builtIn('stream').PassThrough {
    /**
     * @param {unknown} data
     * @param {Bag} [options]
     */
    constructor(data, options) {
      super({ objectMode: options?.objectMode });
      for (const chunk of [data ?? []].flat()) this.write(chunk);
      if (options?.writable === false) this.end();
    }
  };
}

function through2() {
  /** @type {(defaults: Bag) => Fn} */
  const maker =
    (defaults) =>
    (...args) => {
      const [options, transform, flush] = isFunction(args[0]) ? [{}, ...args] : args;
      return new (builtIn('stream').PassThrough)({ ...defaults, ...options, transform, flush });
    };
  return Object.assign(maker({}), { obj: maker({ objectMode: true }) });
}

/** @type {Record<string, (specifier: string) => unknown>} */
const PACKAGES = {
  'fs-extra': fsExtra,
  'graceful-fs': () => builtIn('fs'),
  mz: (specifier) => (specifier === 'mz/fs' ? fsExtra() : guess(specifier)),
  mkdirp: () => fileFunction('mkdirp', 'ensureDir'),
  rimraf: () => fileFunction('rimraf', 'remove'),
  'readable-stream': () => builtIn('stream'),
  pump: () => pump,
  memorystream: memoryStream,
  through2,
  eventemitter3: () => builtIn('events'),
  'follow-redirects': () => ({ http: builtIn('http'), https: builtIn('https') }),
  btoa: () => (/** @type {unknown} */ text) => Buffer.from(String(text), 'latin1').toString('base64'),
  atob: () => (/** @type {unknown} */ text) => Buffer.from(String(text), 'base64').toString('latin1'),
};

/** @type {import('../types').Factory} */
const create = (specifier) => PACKAGES[specifier.split('/')[0]](specifier);

module.exports = { create };
