'use strict';
// Makes up the value at a value path, and offers the explorer the others that the code can tell from it.

const { checksOf, passes, rank, sought } = require('./checks');
const { marshall } = require('./attributes');
const { dateOptions } = require('./dates');
const json = require('./json');
const { encodingOf, kindOf } = require('./kinds');
const { isIndex } = require('./knowledge');
const names = require('./names');
const { openAt, snapshot } = require('./open');
const { naturalText, numbers, optionsOf, texts } = require('./scalars');
const { signatureOptions } = require('./signatures');
const { Lazy, ValuePath, option } = require('./value-path');

/** @typedef {import('./value-path').Option<unknown>} Option */

/** Below this, nothing is made, so that code which walks a tree comes to its leaves. */
const MAX_DEPTH = 14;
/** How often a reply may keep a loop going. */
const MAX_TURNS = 2;
/** Two, as one event may wrap another: S3's `Records` come inside those of SQS. */
const MAX_TREE_LEVELS = 2;
const MAX_PARTS = 12;
const MAX_MIXED_LISTS = 2;
/** What names an entry in a list of tags, or of a user's attributes. */
const ENTRY_KEYS = ['Key', 'Name', 'key', 'name'];
const SIZES = ['empty', 'one item', 'two items', 'three items'];

/** @param {import('./demand').Demand} demand */
const presenceTests = (demand) => demand.tests.filter(({ check }) => check === 'truthy');

/** @param {import('./demand').Demand} list */
const containedIn = (list) => checksOf(list).flatMap(({ check, values }) => (check === 'contains' ? values : []));

/**
 * The sizes that the code tells apart, with the one that best leads to the main path first.
 * @param {import('./demand').Demand} list
 * @param {number[]} sizes the most natural first
 */
function rankSizes(list, sizes) {
  const length = list.at('<length>');
  const isEmpty = presenceTests(length).map(({ want }) => ({ check: 'above', values: [0], want }));
  return rank(sizes, [...checksOf(length), ...isEmpty]);
}

/**
 * A list with an item for each value that the code looks for in one of `keys`.
 * @param {ValuePath} valuePath
 * @param {string[]} keys
 * @returns {Option[]}
 */
function oneOfEach(valuePath, keys) {
  const item = valuePath.demand.at('<item>');
  return keys.flatMap((key) => {
    const wanted = item.keys.has(key) ? sought(checksOf(item.at(key)).filter(({ want }) => want)) : [];
    const items = () => wanted.map((value) => ({ [key]: value }));
    return wanted.length < 2 ? [] : [{ label: `one of each ${key}`, make: () => openAt(valuePath, items(), invent) }];
  });
}

/**
 * @param {ValuePath} valuePath
 * @returns {Option[]}
 */
function listOptions(valuePath) {
  const { demand, name } = valuePath;
  const sized = (/** @type {number} */ size) => ({
    label: SIZES[size],
    make: () => openAt(valuePath, Array(size).fill(new Lazy(present)), invent),
  });
  if (valuePath.isLeaf || valuePath.timesThrough(name) > MAX_TREE_LEVELS) return [sized(0)];
  const isWalked = demand.keys.has('<item>');
  const told = rankSizes(demand, [2, 1, 3, 0]);
  // Code that takes the first item unchecked would only crash on an empty list.
  const mayBeEmpty = told.includes(0) || isWalked || presenceTests(demand.at('0')).length > 0;
  const filled = rankSizes(demand, [2, 1, 3]);
  if (names.isFault(name) || (told[0] === 0 && !isWalked)) return [0, ...(demand.isBlank ? [] : filled)].map(sized);
  const otherKeys = demand.at('<item>').names.filter((key) => !ENTRY_KEYS.includes(key));
  return [
    ...oneOfEach(valuePath, ENTRY_KEYS).slice(0, 1),
    ...[...filled, ...(mayBeEmpty ? [0] : [])].map(sized),
    ...oneOfEach(valuePath, otherKeys).slice(0, MAX_MIXED_LISTS),
  ];
}

/**
 * Of the texts that the code splits a value at, the one that divides it most: the dots of `Bearer a.b.c`.
 * @param {import('./demand').Demand} demand
 * @param {string} natural
 * @returns {string | undefined}
 */
function separatorOf(demand, natural) {
  const separators = checksOf(demand).flatMap(({ check, values: [value] }) =>
    check === 'split' && typeof value === 'string' && value !== '' ? [value] : [],
  );
  return separators.sort((a, b) => natural.split(b).length - natural.split(a).length)[0];
}

/**
 * Text that splits into the parts that the code expects, such as a JSON Web Token or `user:password`.
 * @param {ValuePath} valuePath
 * @param {string} natural
 * @returns {string}
 */
function assembled(valuePath, natural) {
  const parts = valuePath.demand.at('<parts>');
  const separator = separatorOf(valuePath.demand, natural);
  if (separator === undefined || valuePath.depth > MAX_DEPTH) return natural;
  const given = natural.split(separator);
  const members = containedIn(parts);
  const fewest = Math.max(2, ...[...parts.keys].filter(isIndex).map((index) => Number(index) + 1));
  const sizes = [Math.max(given.length, fewest), 2, 3, 4, 5, 6].filter((size) => size >= fewest && size <= MAX_PARTS);
  const part = (/** @type {unknown} */ _, /** @type {number} */ index) => {
    const { origin, variant, depth } = valuePath;
    const at = new ValuePath(`${valuePath.path}[${index}]`, parts.at(String(index)), {
      origin,
      variant: variant + index,
      depth: depth + 4,
    });
    const isFormatted = Object.keys(names.FORMATS).some((use) => at.demand.uses.has(use));
    const usual = given[index] ?? (given.length === 1 && separator === ',' ? natural : undefined);
    if (index < members.length) return at.choose(optionsOf([String(members[index]), names.word(index)]));
    return encoded(at, isFormatted || (usual === '' && index > 0) ? undefined : usual);
  };
  return sizes.length === 0 ? natural : Array.from({ length: rankSizes(parts, sizes)[0] }, part).join(separator);
}

/**
 * @param {ValuePath} valuePath
 * @param {string} [natural] what it would be if the code did not look into it
 * @returns {string[]} best first
 */
const textsAt = (valuePath, natural = naturalText(valuePath)) => texts(valuePath, assembled(valuePath, natural));

/**
 * Text or bytes that decode, in the steps that the code takes, to what it expects after them.
 * @param {ValuePath} valuePath
 * @param {string} [natural]
 * @returns {string | Buffer}
 */
function encoded(valuePath, natural, depth = 0) {
  const step = depth < 4 ? encodingOf(valuePath.demand) : undefined;
  if (step === undefined) return valuePath.choose(optionsOf(textsAt(valuePath, natural)));
  const inner = valuePath.demanding(valuePath.demand.at(step));
  if (step === '<json>') return json.textAt(inner, {});
  if (step === '<form>') return new URLSearchParams(snapshot(openAt(inner, {}, inventText))).toString();
  const bytes = Buffer.from(encoded(inner, undefined, depth + 1));
  if (step === '<bytes>') return bytes;
  return step === '<base64>' ? bytes.toString('base64') : require('node:zlib').gzipSync(bytes);
}

/**
 * @param {ValuePath} valuePath
 * @param {object} [known]
 */
function objectAt(valuePath, known = {}) {
  if (!valuePath.demand.keys.has('<unmarshalled>')) return openAt(valuePath, known, invent);
  const unmarshalled = valuePath.demanding(valuePath.demand.at('<unmarshalled>'));
  const plain = snapshot(openAt(unmarshalled, { id: new Lazy(present) }, invent));
  return openAt(valuePath, { ...marshall(plain), ...known }, invent);
}

/**
 * The values that a value path may hold, best first.
 * @param {ValuePath} valuePath
 * @returns {Option[]}
 */
function optionsAt(valuePath, kind = kindOf(valuePath)) {
  if (kind === 'object') return [{ label: 'present', make: () => objectAt(valuePath) }];
  if (kind === 'encoded') return [{ label: 'present', make: () => encoded(valuePath) }];
  if (kind === 'list') {
    const contained = containedIn(valuePath.demand);
    if (contained.length === 0) return listOptions(valuePath);
    return [option([...new Set(contained)]), option([], SIZES[0])];
  }
  if (kind === 'text') return signatureOptions(valuePath) ?? optionsOf(textsAt(valuePath));
  if (kind === 'date') return dateOptions(valuePath);
  if (kind === 'number') return optionsOf(numbers(valuePath));
  const checks = checksOf(valuePath.demand);
  const isRefused = checks.length > 0 && checks.every((check) => passes(check, true) !== check.want);
  return optionsOf(checks.length === 0 ? [true] : [!isRefused, isRefused]);
}

/**
 * Picks among `options` and, if the code asks whether the value is there, its absence.
 * @param {ValuePath} valuePath
 * @param {Option[]} options
 * @param {{ unlikely?: boolean, absent?: unknown }} [how] `unlikely` makes absence the default
 */
function orAbsent(valuePath, options, { unlikely = false, absent } = {}) {
  const tested = presenceTests(valuePath.demand);
  const isPaging = names.isPageToken(valuePath.name) && !valuePath.path.startsWith('event');
  const isLooped = valuePath.demand.isUsedAs('looped');
  // One route may do without a part of the event that another reads into unchecked.
  const isReadInto = !valuePath.origin && valuePath.demand.names.length > 0 && !isLooped;
  const isUnwanted =
    tested.length > 0 &&
    !isReadInto &&
    (isLooped ? tested.some(({ want }) => !want) : tested.every(({ want }) => !want));
  const isFault = names.isFault(valuePath.name) && (tested.length > 0 || valuePath.demand.isUsedAs('defaulted'));
  const isSwitch = names.isForDevelopment(valuePath.name) && tested.length > 0;
  const none = option(absent, 'absent');
  const times = isPaging ? 1 : isLooped ? MAX_TURNS : Infinity;
  if (!(unlikely || isPaging || isUnwanted || isFault || isSwitch)) {
    return valuePath.choose(tested.length > 0 ? [...options, none] : options, times);
  }
  const matters = tested.length > 0 || options.length > 1;
  return valuePath.choose(matters ? [none, ...options] : [none], times);
}

/**
 * A field that no template names.
 * @param {ValuePath} valuePath
 * @returns {unknown}
 */
function invent(valuePath) {
  if (valuePath.depth > MAX_DEPTH) return undefined;
  return orAbsent(valuePath, optionsAt(valuePath));
}

/**
 * A value that is sure to be there.
 * @param {ValuePath} valuePath
 * @returns {unknown}
 */
const present = (valuePath) => valuePath.choose(optionsAt(valuePath));

/** @param {ValuePath} valuePath */
const textOptions = (valuePath) => optionsAt(valuePath, encodingOf(valuePath.demand) ? 'encoded' : 'text');

/**
 * A field of a table that holds only text, such as a request's headers.
 * @param {ValuePath} valuePath
 */
const inventText = (valuePath) => orAbsent(valuePath, textOptions(valuePath));

module.exports = {
  encoded,
  invent,
  inventText,
  listOptions,
  objectAt,
  optionsAt,
  orAbsent,
  present,
  rankSizes,
  textsAt,
};
