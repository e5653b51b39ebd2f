'use strict';
// Where a path really is. A path that the handler has made, changed or deleted is *owned*: the truth about it, and
// about all below it, is then in a mirror under the scratch folder. Every other path is read where it is.

const fs = require('node:fs');
const path = require('node:path');
const run = require('../../kernel/run');

const MIRROR = path.join(run.settings.scratch, 'files');
const TEMPORARY = path.resolve('/tmp');
const NULL_DEVICE = process.platform === 'win32' ? '\\\\.\\nul' : '/dev/null';
const MAX_LINKS = 40;

/** These read as missing, wherever they are. */
const CREDENTIALS = new RegExp(
  String.raw`/(?:\.(?:aws|azure|ssh|kube|docker|gnupg|config/(?:gcloud|gh|configstore))(?:/|$)` +
    String.raw`|\.(?:netrc|npmrc|pgpass|my\.cnf|wskprops|git-credentials)$)|^/proc/.*/environ$|^(?:/var)?/run/secrets/`,
);
/** These read as empty: their variables get placeholders, like any other that is not given. */
const DOT_ENV = /\/(?:\.env(?:\.(?!example$|sample$|template$|defaults$)[\w.-]+)?|\.dev\.vars)$/;
const STANDARD_STREAM = /^\/(?:dev\/(?:std(?:in|out|err)|tty|null)|(?:dev|proc\/[^/]+)\/fd\/\d+)$/;
/** Their content is no part of the project, so a cached result does not depend on it. */
const VOLATILE = /^\/(?:(?:dev|proc|sys)(?:\/|$)|tmp$|$)/;

const owned = run.perRun(
  () => /** @type {Set<string>} */ (new Set()),
  (paths) => paths.size > 0 && fs.rmSync(MIRROR, { recursive: true, force: true }),
);
/** Links exist only here: a real one in the mirror would lead a write out of it. */
const links = run.perRun(() => /** @type {Map<string, string>} */ (new Map()));

/** @param {string} file */
const mirrorOf = (file) => path.join(MIRROR, file.replace(/^(\w):/, '$1'));

/**
 * `file` and each folder above it, outermost first.
 * @param {string} file
 * @returns {string[]}
 */
const lineage = (file) => (path.dirname(file) === file ? [file] : [...lineage(path.dirname(file)), file]);

/** @param {string} file */
const isOwned = (file) => owned().size > 0 && lineage(file).some((above) => owned().has(above));

/**
 * The absolute form of anything that `fs` takes as a path.
 * @param {any} given
 * @param {boolean} [followLast] whether a link at the path itself is followed
 * @returns {string}
 */
function absolute(given, followLast = true) {
  const isUrl = typeof given?.href === 'string' && typeof given.protocol === 'string';
  const text = isUrl ? require('node:url').fileURLToPath(given) : Buffer.isBuffer(given) ? String(given) : given;
  let file = path.resolve(text);
  for (let followed = 0; links().size > 0 && followed < MAX_LINKS; followed++) {
    const link = lineage(file).find((above) => links().has(above) && (followLast || above !== file));
    if (link === undefined) break;
    file = path.resolve(path.dirname(link), String(links().get(link)), path.relative(link, file));
  }
  return file;
}

/** @param {string} file */
const holdsCredentials = (file) => CREDENTIALS.test(file.replaceAll('\\', '/'));

/** A function's temporary folder starts empty. The real one is shown only to a run whose effects are real. */
function hidesTemporary() {
  const { allow, target } = run.settings;
  return !allow.write && !allow.run && target.root !== TEMPORARY;
}

/**
 * Whether `file` is another program's, in this machine's temporary folder. An entry of that folder is the handler's
 * if its project or code is there, or if a variable that it was given leads there.
 * @param {string} file absolute
 */
function isStray(file) {
  if (!file.startsWith(TEMPORARY + path.sep) || !hidesTemporary()) return false;
  const entry = lineage(file)[2];
  const isInside = (/** @type {string} */ known) => known === entry || known.startsWith(entry + path.sep);
  const { env, target } = run.settings;
  return !isInside(target.root) && ![...Object.values(env), ...run.facts.reads].some(isInside);
}

/**
 * What the cache keeps for `file`. For a missing one with a secret in its name, the folder that lacks it says as much.
 * @param {string} file absolute
 */
const withoutSecret = (file) =>
  run.secrets.mask(file) === file ? file : (lineage(file).findLast((above) => fs.existsSync(above)) ?? file);

/**
 * @param {string} file absolute
 * @returns {string} the real path to read
 */
function forReading(file) {
  if (isOwned(file) || holdsCredentials(file) || isStray(file)) return mirrorOf(file);
  const slashed = file.replaceAll('\\', '/');
  if (STANDARD_STREAM.test(slashed)) return NULL_DEVICE;
  if (DOT_ENV.test(slashed) && !fs.statSync(file, { throwIfNoEntry: false })?.isDirectory()) return NULL_DEVICE;
  if (!VOLATILE.test(slashed)) run.dependsOn(withoutSecret(file));
  return file;
}

/** @param {string} file absolute */
const exists = (file) => fs.existsSync(forReading(file));

/**
 * The entries of a folder, as the handler sees it.
 * @param {string} folder absolute
 */
function list(folder) {
  const startsEmpty = folder === TEMPORARY && !isOwned(folder) && hidesTemporary();
  const entries = startsEmpty ? [] : fs.readdirSync(forReading(folder), { withFileTypes: true });
  if (owned().size === 0 || isOwned(folder)) return entries;
  const isChanged = (/** @type {fs.Dirent} */ entry) => owned().has(path.join(folder, entry.name));
  const mirrored = fs.existsSync(mirrorOf(folder)) ? fs.readdirSync(mirrorOf(folder), { withFileTypes: true }) : [];
  const merged = [...entries.filter((entry) => !isChanged(entry)), ...mirrored.filter(isChanged)];
  return merged.sort((a, b) => (a.name < b.name ? -1 : 1));
}

/**
 * Takes a file over before it is changed. A folder that this machine lacks is made, as the platform may have it.
 * @param {string} file absolute
 * @returns {string} the real path to write
 */
function forWriting(file) {
  if (STANDARD_STREAM.test(file)) return NULL_DEVICE;
  if (run.settings.allow.write) return file;
  const mirror = mirrorOf(file);
  if (isOwned(file)) return mirror;
  const source = forReading(file);
  const stats = fs.statSync(source, { throwIfNoEntry: false });
  fs.mkdirSync(stats?.isDirectory() ? mirror : path.dirname(mirror), { recursive: true });
  if (stats?.isDirectory()) return mirror;
  if (stats?.isFile()) fs.writeFileSync(mirror, fs.readFileSync(source));
  owned().add(lineage(path.dirname(file)).find((above) => isStray(above) || !fs.existsSync(above)) ?? file);
  return mirror;
}

/** @param {string} file absolute; it and all below it cease to exist */
function remove(file) {
  links().delete(file);
  if (run.settings.allow.write) return fs.rmSync(file, { recursive: true, force: true });
  fs.rmSync(mirrorOf(file), { recursive: true, force: true });
  fs.mkdirSync(path.dirname(mirrorOf(file)), { recursive: true });
  owned().add(file);
}

/**
 * @param {string} file absolute
 * @param {string} target
 */
function link(file, target) {
  if (run.settings.allow.write) return fs.symlinkSync(target, file);
  fs.writeFileSync(forWriting(file), '', { flag: 'wx' });
  links().set(file, target);
}

/**
 * Text that mentions real paths, with those that the handler knows in their place.
 * @param {string} text
 */
const asSeen = (text) => text.replaceAll(MIRROR, '');

module.exports = {
  absolute,
  asSeen,
  exists,
  forReading,
  forWriting,
  holdsCredentials,
  lineage,
  link,
  links,
  list,
  remove,
};
