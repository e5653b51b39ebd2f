'use strict';
// The texts and numbers worth trying at a value path.

const run = require('../kernel/run');
const { checksOf, isOrder, passes, rank, sought } = require('./checks');
const names = require('./names');
const { matching } = require('./patterns');
const { standsForAnyText } = require('./searches');
const { option } = require('./value-path');

/** @typedef {import('./checks').Check} Check */
/** @typedef {import('./value-path').ValuePath} ValuePath */

const MAX_OPTIONS = 40;
const MAX_LENGTH = 256;
const MAX_LABEL = 60;
const LONG_AGO = Date.UTC(2000, 0);
const FAR_AHEAD = Date.UTC(2100, 0);

/** The texts that were made up in this run. */
const madeUp = run.perRun(() => /** @type {Set<string>} */ (new Set()));

/**
 * @param {string} text
 * @param {Check} check
 */
function satisfying(text, check) {
  const part = String(check.values[0]);
  if (passes(check, text)) return text;
  if (check.check === 'starts-with') return part + text;
  if (check.check === 'ends-with') return text + part;
  return check.check === 'contains' || check.check === 'split' ? text + part + text : text;
}

/** @param {Check[]} checks each bound, and the numbers on either side of it */
const around = (checks) =>
  checks
    .flatMap(({ values }) => values)
    .filter((value) => typeof value === 'number')
    .flatMap((bound) => [bound, bound + 1, bound - 1]);

/**
 * @param {Check[]} checks
 * @param {string | number} value
 */
const countMet = (checks, value) => checks.filter((check) => passes(check, value) === check.want).length;

/**
 * Whether the value, or something worked out from it, is measured against a bound that the hints do not know.
 * @param {import('./demand').Demand} demand
 * @returns {boolean}
 */
function isMeasured(demand, depth = 0) {
  if (demand.isUsedAs('looped') || depth > 4) return false;
  if (demand.tests.some((test) => isOrder(test) && (depth > 0 || test.operand?.literal === undefined))) return true;
  return demand.keys.has('<scaled>') && isMeasured(demand.at('<scaled>'), depth + 1);
}

/**
 * A value on either side of any likely bound.
 * @param {ValuePath} valuePath
 */
function extremes({ demand, name }) {
  if (!isMeasured(demand)) return [];
  return demand.isUsedAs('date') || names.isTime(name) ? [1, FAR_AHEAD] : [0, 1000];
}

/** @param {ValuePath} valuePath */
function naturalText({ demand, name, variant }) {
  const format = Object.keys(names.FORMATS).find((use) => demand.uses.has(use));
  if (format === 'number' || (!format && names.isNumeric(name))) return String(names.numberFor(name, variant));
  return format ? names.FORMATS[format](variant) : names.textFor(name, variant);
}

/**
 * @param {ValuePath} valuePath
 * @param {string} natural what it would be if the code did not test it
 */
function texts(valuePath, natural) {
  const endings = checksOf(valuePath.demand.at('<suffix>')).map(({ values, want }) => {
    return { check: 'ends-with', values: values.map((value) => String(value).replace(/^\.?/, '.')), want };
  });
  /** @type {Check[]} */
  const checks = [...checksOf(valuePath.demand), ...endings];
  standsForAnyText(natural, checks);
  const lengths = checksOf(valuePath.demand.at('<length>'));
  const wanted = (/** @type {string} */ kind) => checks.filter(({ check, want }) => want && check === kind).slice(0, 1);
  const fitted = ['contains', 'split', 'starts-with', 'ends-with'].flatMap(wanted).reduce(satisfying, natural);
  const sizes = around(lengths).filter((size) => size > 0 && size <= MAX_LENGTH);
  const candidates = [
    natural,
    fitted,
    ...sizes.map((size) => fitted.padEnd(size, '1').slice(0, size)),
    ...sought(checks).map(String),
    ...checks.map(
      (check) => (check.pattern ? matching(check.pattern, valuePath.variant) : undefined) ?? satisfying(natural, check),
    ),
    ...around(checks).map(String),
    ...(sought(checks).includes(natural) ? ['other'] : []),
  ];
  const ranked = rank(candidates, checks, (text) => countMet(lengths, text.length) - (text === '' ? 1 : 0));
  const isDate = /^\d{4}-\d\d-/.test(natural);
  const far = extremes(valuePath).map((number) =>
    isDate ? new Date(number > 1 ? FAR_AHEAD : LONG_AGO).toISOString() : String(number),
  );
  return [...new Set([...ranked, ...far])];
}

/** @param {ValuePath} valuePath */
function numbers(valuePath) {
  const { demand, name, variant } = valuePath;
  // A schema's `min` and `max` are noted as bounds on the length.
  const bounds = checksOf(demand.at('<length>'));
  const checks = checksOf(demand);
  const candidates = [names.numberFor(name, variant), ...around([...checks, ...bounds])];
  return [...new Set([...rank(candidates, checks, (number) => countMet(bounds, number)), ...extremes(valuePath)])];
}

/**
 * @template {string | number | boolean} T
 * @param {T[]} values
 */
function optionsOf(values) {
  return values.slice(0, MAX_OPTIONS).map((value) => {
    if (typeof value === 'string') madeUp().add(value);
    const label = JSON.stringify(value);
    return option(value, label.length > MAX_LABEL ? `${label.slice(0, MAX_LABEL)}…` : label);
  });
}

module.exports = { extremes, madeUp, naturalText, numbers, optionsOf, texts };
