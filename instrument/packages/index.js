'use strict';
// Stand-ins for packages that are not installed.

const run = require('../kernel/run');

const LAYER = /^\/opt\//;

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

module.exports = { LAYER, standInFor, standInForGenerated };
