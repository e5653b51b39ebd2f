'use strict';
// What the loader asks about packages: which are stood in for, and what to change in those that are installed.

const path = require('node:path');
const frameworks = require('../frameworks');
const channel = require('../kernel/channel');
const run = require('../kernel/run');
const { isPackageFile } = require('../kernel/files');
const { LAYER, applyFacts, cannotRun, standInFor, standInForGenerated } = require('../packages');
const platformPackages = require('../platforms/packages');
const { namesAsset } = require('./assets');
const { resolve } = require('./resolve');

const RELATIVE = /^\.\.?(?:[/\\]|$)/;
const LAYER_PACKAGE = /^\/opt\/(?:nodejs\/(?:node\d+\/)?)?node_modules\//;
const ABSOLUTE = /^(?:[/\\]|[A-Za-z]:[/\\]|file:)/;
/** Code that a build step writes, and that a repository seldom holds. A framework's routes are checked on their own. */
const GENERATED = /^[.@~#].*(?:[/._]generated_*(?:[/.]|$)|\/\.(?:open-next|svelte-kit|output)\/)/;
const SETTINGS = /(?:config|settings|secrets?|credentials?|creds|keys?|\benv|aws-exports)\b[^/]*$|\/config\/[^/]+$/i;
const AWS_SDK_FILE = /[/\\]aws-sdk[/\\]lib[/\\](?:(core)|s3[/\\]managed_upload)\.js$/;

/** @param {string} specifier */
const namesPackage = (specifier) => !RELATIVE.test(specifier) && !ABSOLUTE.test(specifier);

/**
 * Whether the stand-in is used even when the package is installed.
 * @param {string} specifier
 */
const replaces = (specifier) =>
  frameworks.replaces(specifier) ||
  platformPackages.replaces(specifier) ||
  (namesPackage(specifier) && cannotRun(specifier));

/**
 * A package that cannot run is stood in for only where it is installed, so that a probe for it still fails.
 * @param {string} specifier
 * @param {string} from the package's file that asks
 */
const isReplacedFor = (specifier, from) =>
  replaces(specifier) && (!cannotRun(specifier) || resolve(specifier, from, false) !== null);

/**
 * Whether it names settings that each developer keeps out of the repository.
 * @param {string} specifier
 * @param {string} from the file that asks
 */
const isLocalSettings = (specifier, from) =>
  RELATIVE.test(specifier) &&
  SETTINGS.test(specifier) &&
  channel.ask({ type: 'isIgnored', module: path.resolve(path.dirname(from), specifier) }) === true;

/** @type {Map<string, string | null>} */
const causes = new Map();

/**
 * What to tell the user, if the specifier names code of the project's own, such as an alias or a build's output.
 * @param {string} specifier
 * @param {string} from the file that asks
 */
function whyMissing(specifier, from) {
  const key = `${from}\0${specifier}`;
  if (!causes.has(key)) causes.set(key, channel.ask({ type: 'whyMissing', specifier, from, isImport: true }));
  return causes.get(key);
}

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
  if (from && isPackageFile(from) && !isSupplied && !isReplacedFor(specifier, from)) return undefined;
  const ofPlatform = frameworks.create(specifier) ?? platformPackages.create(specifier);
  if (ofPlatform !== undefined) return ofPlatform;
  if (specifier.endsWith('.json') || (from && isLocalSettings(specifier, from))) {
    run.usedStandIn(specifier, false);
    return require('../values').open(specifier.replace(/^.*[/\\]/, ''), {});
  }
  if (namesAsset(specifier)) return specifier;
  if (GENERATED.test(specifier)) return standInForGenerated(specifier);
  const cause = from && whyMissing(asked, from);
  if (cause) {
    run.couldNotSee(cause);
    return standInForGenerated(specifier);
  }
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
  if (namesPackage(specifier)) applyFacts(specifier);
  const match = AWS_SDK_FILE.exec(file);
  if (match) require('../packages/aws/installed-v2')[match[1] ? 'watchRequests' : 'watchUploads'](loaded.exports);
}

module.exports = { adapt, create, replaces };
