'use strict';
// Stand-ins for packages that are not installed, and what the table of facts changes for those that are.

const run = require('../kernel/run');
const { factsOf, packageName } = require('../kernel/facts');

const LAYER = /^\/opt\//;

/** @param {string} specifier */
function standInFor(specifier) {
  const name = LAYER.test(specifier) ? specifier : packageName(specifier);
  const facts = factsOf(specifier);
  run.usedStandIn(name, !facts);
  if (facts?.written) return require(`./${facts.written}`).create(specifier);
  const exports = require('./guess').guess(specifier, { isMissing: true });
  // `date-fns/format` is the function that `date-fns` exports as `format`.
  const member = specifier.slice(name.length + 1).replace(/\.js$/, '');
  const isMember = member && require('./profile').profileOf(specifier).success('returns', `.${member}`) !== undefined;
  return isMember ? exports[member] : exports;
}

/** @param {string} specifier */
function standInForGenerated(specifier) {
  const like = /prisma/i.test(specifier) ? '@prisma/client' : undefined;
  const name = specifier.replace(/^(?:\.\.?\/)+/, '');
  run.usedStandIn(name, !like);
  return require('./guess').guess(name, { like, isMissing: true });
}

/**
 * Whether the package gets a stand-in even when it is installed.
 * @param {string} specifier of a package
 */
function cannotRun(specifier) {
  const obstacle = factsOf(specifier)?.replaced;
  const { net, write } = run.settings.allow;
  return Boolean(obstacle) && !(obstacle === 'network' && net) && !(obstacle === 'files' && write);
}

/** @param {string} specifier of an installed package that has just been loaded */
function applyFacts(specifier) {
  const facts = factsOf(specifier);
  if (facts?.lazyClasses.length) require('./lazy').watch(facts);
}

module.exports = { LAYER, applyFacts, cannotRun, standInFor, standInForGenerated };
