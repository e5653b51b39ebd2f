'use strict';
// What the loader asks about packages: which are stood in for, and what to change in those that are installed.

const path = require('node:path');
const channel = require('../kernel/channel');
const run = require('../kernel/run');
const { isPackageFile } = require('../loader/resolve');
const platformPackages = require('../platforms/packages');
const { needsStandIn } = require('../sandbox/unfaked');

const RELATIVE = /^\.\.?(?:[/\\]|$)/;
const LAYER = /^\/opt\//;
const LAYER_PACKAGE = /^\/opt\/(?:nodejs\/(?:node\d+\/)?)?node_modules\//;
const ABSOLUTE = /^(?:[/\\]|[A-Za-z]:[/\\]|file:)/;
/** Code that a build step writes, and that a repository seldom holds. */
const GENERATED = /^[.@~#].*[/._]generated(?:_*(?:[/.]|$))/;
const SETTINGS = /(?:config|settings|secrets?|credentials?|creds|keys?|\benv|aws-exports)\b[^/]*$|\/config\/[^/]+$/i;
const AWS_SDK_FILE = /[/\\]aws-sdk[/\\]lib[/\\](?:(core)|s3[/\\]managed_upload)\.js$/;

/**
 * Whether the stand-in is used even when the package is installed.
 * @param {string} specifier
 */
const replaces = (specifier) => platformPackages.replaces(specifier) || needsStandIn(specifier);

/** @param {string} specifier */
function standInFor(specifier) {
  const { packageName, profileOf, writtenStandIn } = require('./catalogue');
  const name = LAYER.test(specifier) ? specifier : packageName(specifier);
  const written = writtenStandIn(name);
  const profile = written ? undefined : profileOf(name);
  run.usedStandIn(name, !written && !profile);
  if (written) return written(specifier);
  const exports = require('./guess').guess(specifier, profile);
  // `uuid/v4` is the function that `uuid` exports as `v4`.
  const member = specifier.slice(name.length + 1).replace(/\.js$/, '');
  return member && profile?.methods && Object.hasOwn(profile.methods, member) ? exports[member] : exports;
}

/** @param {string} specifier */
function standInForGenerated(specifier) {
  const profile = /prisma/i.test(specifier) ? require('./catalogue').profileOf('@prisma/client') : undefined;
  const name = specifier.replace(/^(?:\.\.?\/)+/, '');
  run.usedStandIn(name, !profile);
  return require('./guess').guess(name, profile);
}

/**
 * Whether it names settings that each developer keeps out of the repository.
 * @param {string} specifier
 * @param {string} from the file that asks
 */
const isLocalSettings = (specifier, from) =>
  RELATIVE.test(specifier) &&
  SETTINGS.test(specifier) &&
  channel.ask({ type: 'isIgnored', module: path.resolve(path.dirname(from), specifier) }) === true;

/**
 * The exports of a module that cannot be found, made once in each run; `undefined` lets the load fail.
 * @param {string} asked
 * @param {string} [from] the file that asks, unless pgraph does
 * @returns {unknown}
 */
function create(asked, from) {
  const specifier = asked.replace(LAYER_PACKAGE, '').replace(/^npm:(@?[^@]+)(?:@[^/]*)?/, '$1');
  // A package probes for its optional dependencies, and has a way to do without. The platform supplies these, though.
  const isSupplied = /^(?:aws-sdk|@aws-sdk\/(?:client|lib)-[\w-]+)(?:\/clients\/|$)/.test(specifier);
  if (from && isPackageFile(from) && !isSupplied && !replaces(specifier)) return undefined;
  const ofPlatform = platformPackages.create(specifier);
  if (ofPlatform !== undefined) return ofPlatform;
  if (specifier.endsWith('.json') || (from && isLocalSettings(specifier, from))) {
    run.usedStandIn(specifier, false);
    return require('../shapes').open(specifier.replace(/^.*[/\\]/, ''), {});
  }
  if (GENERATED.test(specifier)) return standInForGenerated(specifier);
  const isOwnCode = RELATIVE.test(specifier) || (ABSOLUTE.test(specifier) && !LAYER.test(specifier));
  return isOwnCode || specifier.startsWith('node:') ? undefined : standInFor(specifier);
}

/**
 * Called when a package's file has been loaded, once in each run.
 * @param {string} specifier as it was first asked for
 * @param {{ exports: any }} loaded
 * @param {string} file
 */
function adapt(specifier, loaded, file) {
  platformPackages.adapt(specifier, loaded);
  const match = AWS_SDK_FILE.exec(file);
  if (match) require('./aws/installed-v2')[match[1] ? 'watchRequests' : 'watchUploads'](loaded.exports);
}

module.exports = { adapt, create, replaces };
