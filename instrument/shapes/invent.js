'use strict';
// Makes up the value at a spot, and offers the explorer the others that the code can tell from it.

const { checksOf, passes } = require('./checks');
const { marshal } = require('./attributes');
const json = require('./json');
const { encodingOf, kindOf } = require('./kinds');
const names = require('./names');
const { openAt, snapshot } = require('./open');
const { numbers, optionsOf, texts } = require('./scalars');
const { signatureOptions } = require('./signatures');
const { Lazy, option } = require('./spot');

/** @typedef {import('./spot').Spot} Spot */
/** @typedef {import('./spot').Option<unknown>} Option */

/** Below this, nothing is made, so that code which walks a tree comes to its leaves. */
const MAX_DEPTH = 14;
/** How often a reply may keep a loop going. */
const MAX_TURNS = 2;
const SIZES = ['empty', 'one item', 'two items', 'three items'];

/** @param {Spot} spot */
const presenceTests = ({ demand }) => demand.tests.filter(({ check }) => check === 'truthy');

/**
 * @param {Spot} spot
 * @returns {Option[]}
 */
function listOptions(spot, item = new Lazy((at) => present(at))) {
  const length = spot.demand.at('<length>');
  const checks = checksOf(length);
  const sized = (/** @type {number} */ size) => ({
    label: SIZES[size],
    make: () => openAt(spot, Array(size).fill(item), invent),
  });
  if (spot.repeats(spot.name)) return [sized(0)];
  const tested = presenceTests(spot.demanding(length));
  const met = (/** @type {number} */ size) =>
    checks.filter((check) => passes(check, size) === check.want).length + tested.filter(({ want }) => want === size > 0).length;
  const isNamed = (/** @type {number} */ size) => checks.some((check) => passes(check, size) !== passes(check, 2));
  const sizes = [2, ...[1, 3].filter(isNamed)].sort((a, b) => met(b) - met(a));
  const prefersNone = names.isFault(spot.name) || (met(0) > met(sizes[0]) && !spot.demand.keys.has('<item>'));
  if (spot.demand.isBlank) return [sized(prefersNone ? 0 : 2)];
  return (prefersNone ? [0, ...sizes] : [...sizes, 0]).map(sized);
}

/**
 * Text or bytes that decode, in the steps that the code takes, to what it expects after them.
 * @param {Spot} spot
 * @returns {string | Buffer}
 */
function encoded(spot, depth = 0) {
  const step = depth < 4 ? encodingOf(spot.demand) : undefined;
  if (step === undefined) return spot.choose(optionsOf(texts(spot)));
  const inner = spot.demanding(spot.demand.at(step));
  if (step === '<json>') return json.textAt(inner, {});
  if (step === '<form>') return new URLSearchParams(snapshot(openAt(inner, {}, inventText))).toString();
  const bytes = Buffer.from(encoded(inner, depth + 1));
  return step === '<base64>' ? bytes.toString('base64') : require('node:zlib').gzipSync(bytes);
}

/**
 * @param {Spot} spot
 * @param {object} [known]
 */
function objectAt(spot, known = {}) {
  if (!spot.demand.keys.has('<unmarshalled>')) return openAt(spot, known, invent);
  const plain = snapshot(openAt(spot.demanding(spot.demand.at('<unmarshalled>')), { id: new Lazy(present) }, invent));
  return openAt(spot, { ...marshal(plain), ...known }, invent);
}

/**
 * The values that a spot may hold, best first.
 * @param {Spot} spot
 * @returns {Option[]}
 */
function optionsAt(spot, kind = kindOf(spot)) {
  if (kind === 'object') return [{ label: 'present', make: () => objectAt(spot) }];
  if (kind === 'encoded') return [{ label: 'present', make: () => encoded(spot) }];
  if (kind === 'list') {
    const contained = checksOf(spot.demand).flatMap(({ check, values }) => (check === 'contains' ? values : []));
    if (contained.length === 0) return listOptions(spot);
    return [option([...new Set(contained)]), option([], SIZES[0])];
  }
  if (kind === 'text') return signatureOptions(spot) ?? optionsOf(texts(spot));
  if (kind === 'number') return optionsOf(numbers(spot));
  const checks = checksOf(spot.demand);
  const isRefused = checks.length > 0 && checks.every((check) => passes(check, true) !== check.want);
  return optionsOf(checks.length === 0 ? [true] : [!isRefused, isRefused]);
}

/**
 * Picks among `options` and, if the code asks whether the value is there, its absence.
 * @param {Spot} spot
 * @param {Option[]} options
 * @param {{ unlikely?: boolean, absent?: unknown }} [how] `unlikely` makes absence the default
 */
function orAbsent(spot, options, { unlikely = false, absent } = {}) {
  const tested = presenceTests(spot);
  const isPaging = names.isPageToken(spot.name) && !spot.path.startsWith('event');
  const isLooped = spot.demand.isUsedAs('looped');
  const isUnwanted = tested.length > 0 && (isLooped ? tested.some(({ want }) => !want) : tested.every(({ want }) => !want));
  const isFault = names.isFault(spot.name) && (tested.length > 0 || spot.demand.isUsedAs('defaulted'));
  const none = option(absent, 'absent');
  const times = isPaging ? 1 : isLooped ? MAX_TURNS : Infinity;
  if (!(unlikely || isPaging || isUnwanted || isFault)) return spot.choose(tested.length > 0 ? [...options, none] : options, times);
  const matters = tested.length > 0 || options.length > 1;
  return spot.choose(matters ? [none, ...options] : [none], times);
}

/**
 * A field that no template names.
 * @param {Spot} spot
 * @returns {unknown}
 */
function invent(spot) {
  if (spot.depth > MAX_DEPTH) return undefined;
  return orAbsent(spot, optionsAt(spot));
}

/**
 * A value that is sure to be there.
 * @param {Spot} spot
 * @returns {unknown}
 */
const present = (spot) => spot.choose(optionsAt(spot));

/** @param {Spot} spot */
const textOptions = (spot) => optionsAt(spot, encodingOf(spot.demand) ? 'encoded' : 'text');

/**
 * A field of a table that holds only text, such as a request's headers.
 * @param {Spot} spot
 */
const inventText = (spot) => orAbsent(spot, textOptions(spot));

module.exports = { encoded, invent, inventText, listOptions, objectAt, optionsAt, orAbsent, present, textOptions };
