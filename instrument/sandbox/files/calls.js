'use strict';
// Each call of `fs`, done at once on the overlay. The other forms of the API are built from these.

const fs = require('node:fs');
const path = require('node:path');
const { stack } = require('../../kernel/frames');
const run = require('../../kernel/run');
const values = require('../../values');
const { log } = require('../output');
const { callingPackage, systemError } = require('../work');
const overlay = require('./overlay');

/** @typedef {(...args: any[]) => any} Fn */

const { absolute, forReading, forWriting } = overlay;
const real = /** @type {Record<string, Fn>} */ (/** @type {unknown} */ (fs));
const { O_WRONLY, O_RDWR, O_CREAT, O_TRUNC, O_APPEND } = fs.constants;
const LOG_PATH = /^\/dev\/(?:stdout|stderr|fd\/[12])$/;

/** The path of each descriptor that the handler has open. */
const descriptors = run.perRun(
  () => /** @type {Map<number, string>} */ (new Map()),
  (open) => open.forEach((_, fd) => fs.closeSync(fd)),
);

/** Stands for the standard streams. */
const nullDevice = run.perRun(() => /** @type {number} */ (calls.open('/dev/null', 'r+')));

/** @param {any} file a path, a descriptor or a file handle */
const descriptorOf = (file) => (typeof file === 'number' ? file : file?.fd);

/**
 * The path behind the first argument of a call, as it was written.
 * @param {any} file
 */
function nameOf(file) {
  const fd = descriptorOf(file);
  return fd === undefined ? String(file?.pathname ?? file) : (descriptors().get(fd) ?? `/dev/fd/${fd}`);
}

/** @param {any} file */
const isLog = (file) => LOG_PATH.test(nameOf(file));

/** @param {string | number} [flags] */
const writes = (flags = 'r') =>
  typeof flags === 'number' ? (flags & (O_WRONLY | O_RDWR | O_CREAT | O_TRUNC | O_APPEND)) !== 0 : /[wa+]/.test(flags);

/**
 * What the real call gets in place of `file`. Descriptors that the handler did not open belong to pgraph.
 * @param {any} file
 * @param {(file: string) => string} locate
 */
function locateAny(file, locate) {
  const fd = descriptorOf(file);
  if (fd === undefined) return locate(absolute(file));
  if (descriptors().has(fd)) return fd;
  if (fd >= 0 && fd <= 2) return nullDevice();
  throw systemError('EBADF', 'fstat');
}

/** @type {(name: string) => Fn} */
const reading =
  (name) =>
  (file, ...rest) =>
    real[`${name}Sync`](locateAny(file, forReading), ...rest);

/** @type {(name: string) => Fn} */
const writing =
  (name) =>
  (file, data, ...rest) => {
    if (isLog(file)) [data].flat().forEach(log);
    return real[`${name}Sync`](locateAny(file, forWriting), data, ...rest);
  };

/**
 * Modes, owners and times are kept only for real writes; a mode could lock pgraph out of its scratch folder.
 * @type {(name: string) => Fn}
 */
const stamping =
  (name) =>
  (file, ...rest) => {
    const place = locateAny(file, forReading);
    if (run.settings.allow.write) real[`${name}Sync`](place, ...rest);
    else if (typeof place === 'string') fs.accessSync(place);
  };

/** @param {any} file */
const lstat = (file) => fs.lstatSync(forReading(absolute(file, false)));

/** @type {Fn} */
function readdir(folder, options) {
  const { recursive = false, withFileTypes = false, encoding = options } = options ?? {};
  /** @type {(inner: string) => (string | fs.Dirent)[]} */
  const walk = (inner) => {
    const parentPath = path.join(nameOf(folder), inner);
    return overlay.list(absolute(parentPath)).flatMap((entry) => {
      const name = path.join(inner, entry.name);
      const listed = withFileTypes ? Object.defineProperty(entry, 'parentPath', { value: parentPath }) : name;
      return [listed, ...(recursive && entry.isDirectory() ? walk(name) : [])];
    });
  };
  return walk('').map((entry) => (encoding === 'buffer' && typeof entry === 'string' ? Buffer.from(entry) : entry));
}

/** @type {Fn} */
function mkdir(given, options) {
  const folder = absolute(given);
  if (!options?.recursive) {
    if (overlay.exists(folder)) throw systemError('EEXIST', 'mkdir', folder);
    return fs.mkdirSync(forWriting(folder));
  }
  const first = overlay.lineage(folder).find((above) => !overlay.exists(above));
  if (first !== undefined) fs.mkdirSync(forWriting(folder), { recursive: true });
  return first;
}

/** @type {Fn} */
function mkdtemp(prefix) {
  const folder = nameOf(prefix) + Math.random().toString(36).slice(2, 8);
  if (overlay.exists(absolute(folder))) return mkdtemp(prefix);
  mkdir(folder);
  return folder;
}

/** @type {Fn} */
function rm(given, { force = false, recursive = false } = {}) {
  const file = absolute(given, false);
  if (force && !fs.lstatSync(forReading(file), { throwIfNoEntry: false })) return;
  if (lstat(file).isDirectory() && !recursive) throw systemError('EISDIR', 'unlink', file);
  overlay.remove(file);
}

/** @type {Fn} */
function rmdir(folder, options) {
  if (readdir(folder).length > 0 && !options?.recursive) throw systemError('ENOTEMPTY', 'rmdir', nameOf(folder));
  overlay.remove(absolute(folder, false));
}

/** @type {Fn} */
function copyFile(from, to, mode = 0) {
  const flag = mode & fs.constants.COPYFILE_EXCL ? 'wx' : 'w';
  const content = fs.readFileSync(forReading(absolute(from)));
  fs.writeFileSync(forWriting(absolute(to)), content, { flag });
}

/** @type {Fn} */
function cp(from, to, options = {}) {
  const [source, target] = [absolute(from, false), absolute(to)];
  if (options.filter && !options.filter(source, target)) return;
  const stats = lstat(source);
  if (stats.isSymbolicLink() || overlay.links().has(source)) {
    rm(target, { force: true });
    return overlay.link(target, path.resolve(path.dirname(source), calls.readlink(source)));
  }
  mkdir(stats.isDirectory() ? target : path.dirname(target), { recursive: true });
  if (!stats.isDirectory()) return copyFile(source, target);
  if (overlay.lineage(target).includes(source)) throw systemError('EINVAL', 'cp', source);
  for (const name of readdir(source)) cp(path.join(source, name), path.join(target, name), options);
}

/** @type {Fn} */
function rename(from, to) {
  const [source, target] = [absolute(from, false), absolute(to, false)];
  if (run.settings.allow.write) return fs.renameSync(source, target);
  if (source === target) return;
  cp(source, target);
  overlay.remove(source);
}

/** @type {Fn} */
function opendir(folder) {
  const entries = readdir(folder, { withFileTypes: true });
  const answer = (/** @type {unknown} */ value, /** @type {Fn | undefined} */ callback) =>
    callback ? process.nextTick(callback, null, value) : Promise.resolve(value);
  return {
    path: nameOf(folder),
    readSync: () => entries.shift() ?? null,
    read: (/** @type {Fn} */ callback) => answer(entries.shift() ?? null, callback),
    closeSync() {},
    close: (/** @type {Fn} */ callback) => answer(undefined, callback),
    async *[Symbol.asyncIterator]() {
      yield* entries.splice(0);
    },
  };
}

/** @type {(names: string[], make: (name: string) => Fn) => Record<string, Fn>} */
const each = (names, make) =>
  Object.fromEntries(names.filter((name) => real[`${name}Sync`]).map((name) => [name, make(name)]));

/** @type {Record<string, Fn>} */
const calls = {
  ...each(['access', 'stat', 'statfs', 'fstat', 'read', 'readv'], reading),
  ...each(['writeFile', 'appendFile', 'write', 'writev', 'truncate', 'ftruncate'], writing),
  ...each(['chmod', 'fchmod', 'lchmod', 'chown', 'fchown', 'lchown', 'utimes', 'futimes', 'lutimes'], stamping),
  ...each(['fsync', 'fdatasync'], stamping),
  ...each(['glob'], () => (pattern, options) => real.globSync(pattern, { cwd: process.cwd(), ...options })),
  copyFile,
  cp,
  mkdir,
  mkdtemp,
  opendir,
  readdir,
  rename,
  rm,
  rmdir,
  unlink: (file) => rm(file),
  link: (from, to) => copyFile(from, to, fs.constants.COPYFILE_EXCL),
  symlink: (target, file) => overlay.link(absolute(file, false), nameOf(target)),
  readlink: (file) => overlay.links().get(absolute(file, false)) ?? fs.readlinkSync(forReading(absolute(file, false))),
  lstat: (file, options) => fs.lstatSync(forReading(absolute(file, false)), options),
  realpath: (file) => overlay.asSeen(fs.realpathSync(forReading(absolute(file)))),
  readFile: (file, options) =>
    fs.readFileSync(locateAny(file, writes(options?.flag) ? forWriting : forReading), options),
  open(file, flags) {
    const fd = fs.openSync((writes(flags ?? 'r') ? forWriting : forReading)(absolute(file)), flags ?? 'r');
    descriptors().set(fd, nameOf(file));
    return fd;
  },
  close(fd) {
    if (descriptors().delete(fd)) fs.closeSync(fd);
    else if (fd > 2) throw systemError('EBADF', 'close');
  },
};

/**
 * A file that is missing here may be there once deployed: in a layer, from a build, or from an earlier invocation.
 * @param {string} name of the call
 * @param {any[]} args
 * @param {() => boolean} isUsers whether the user's own code makes the call
 */
function supplyMissingFile(name, [file, flags], isUsers) {
  const reads = name === 'readFile' || (name === 'open' && !writes(flags ?? 'r'));
  if (!reads || descriptorOf(file) !== undefined || run.settings.allow.write) return;
  if (overlay.exists(absolute(file)) || overlay.holdsCredentials(absolute(file)) || !isUsers()) return;
  const base = path.basename(nameOf(file));
  // A module that cannot load leaves nothing to explore, and a stream that fails hides the work that it feeds.
  const options = stack.top.invocation === 0 || name === 'open' ? ['present', 'missing'] : ['missing', 'present'];
  if (options[run.choose(`the file ${base}`, options)] === 'missing') return;
  run.usedStandIn(base, false);
  mkdir(path.dirname(absolute(file)), { recursive: true });
  fs.writeFileSync(forWriting(absolute(file)), values.jsonText(base));
}

/**
 * Makes the call `name`. Its error names the path that the handler gave.
 * @param {string} name
 * @param {any[]} args
 * @param {() => boolean} [isUsers]
 */
function perform(name, args, isUsers = () => callingPackage() === '') {
  try {
    supplyMissingFile(name, args, isUsers);
    return calls[name](...args);
  } catch (/** @type {any} */ error) {
    if (typeof error.path === 'string') {
      Object.assign(error, { message: overlay.asSeen(error.message), path: overlay.asSeen(error.path) });
    }
    throw error;
  }
}

module.exports = { NAMES: Object.keys(calls), isLog, nameOf, perform };
