'use strict';
// The code's tests of a value, as questions that a candidate can be asked.

const { knowledge } = require('./knowledge');
const { matching } = require('./patterns');
const { latest } = require('./value-path');

/** @typedef {import('./hints').Literal} Literal */
/** @typedef {import('./hints').Operand} Operand */

/**
 * @typedef {object} Check
 * @property {string} check
 * @property {Literal[]} values what it compares with
 * @property {RegExp} [pattern]
 * @property {boolean} want
 */

const MAX_INDIRECTION = 4;
const MAX_CHECKS = 80;
const JOINED = '<joined>';
const { parse } = JSON;

/** @param {{ check: string }} test */
const isEquality = ({ check }) => check === 'equals' || check === 'among' || check === 'key-of';
/** @param {{ check: string }} test */
const isOrder = ({ check }) => check === 'above' || check === 'below';

/** @type {(name: string) => string | undefined} */
let readVariable = () => undefined;

/**
 * An operand, with each name replaced by what it may stand for.
 * @param {Operand | null | undefined} operand
 * @returns {Operand[]}
 */
function resolve(operand, depth = 0) {
  if (!operand || depth > MAX_INDIRECTION) return [];
  if (operand.env !== undefined) {
    const literal = readVariable(operand.env);
    return literal === undefined ? [] : [{ literal }];
  }
  if (operand['values-of'] !== undefined) {
    const entries = resolve({ named: operand['values-of'] }, depth + 1).flatMap(({ table = [] }) => table);
    return [{ list: entries.flatMap(([, value]) => value ?? []) }];
  }
  if (operand.named === undefined) return [operand];
  const constants = knowledge().constantsNamed(operand.named);
  const literal = constants.length === 0 && depth === 0 ? latest().get(operand.named) : undefined;
  return literal === undefined ? constants.flatMap((constant) => resolve(constant, depth + 1)) : [{ literal }];
}

/**
 * @param {Operand} operand
 * @returns {Literal[]}
 */
function membersOf({ literal, list, keys, table }, depth = 0) {
  if (literal !== undefined) return typeof literal === 'string' ? literal.split(',') : [literal];
  if (!list) return keys ?? table?.map(([key]) => key) ?? [];
  return depth > MAX_INDIRECTION
    ? []
    : list.flatMap((item) => resolve(item)).flatMap((item) => membersOf(item, depth + 1));
}

/** @param {Operand} operand */
function patternOf({ pattern, literal }) {
  try {
    if (pattern) return new RegExp(pattern[0], pattern[1].replace(/[gy]/g, ''));
    return typeof literal === 'string' ? new RegExp(literal) : undefined;
  } catch {
    return undefined;
  }
}

/** @param {Operand} operand text that it matches, if it is a pattern */
function exampleOf(operand) {
  const pattern = patternOf(operand);
  return pattern && matching(pattern, 0);
}

/**
 * What a value must be for the text that it is joined into, such as `${method} ${path}`, to be one that is sought.
 * @param {import('./demand').Demand} demand
 * @param {string} step `<joined>`, then its position and the texts around the parts, as JSON
 * @returns {Check[]}
 */
function sharesOf(demand, step) {
  const wholes = directChecksOf(demand.at(step)).filter(isEquality);
  if (wholes.length === 0) return [];
  const [position, between] = /** @type {[number, string[]]} */ (parse(step.slice(JOINED.length)));
  const pattern = new RegExp(`^${between.map((text) => text.replace(/[^\w ]/g, '\\$&')).join('(.+?)')}$`);
  return wholes.flatMap(({ values, want }) =>
    values
      .flatMap((whole) => pattern.exec(String(whole))?.[position + 1] ?? [])
      .map((share) => ({ check: 'equals', values: [share], want })),
  );
}

/**
 * The tests whose operands are known, but for those of mere presence.
 * @param {import('./demand').Demand} demand
 * @returns {Check[]}
 */
function directChecksOf(demand) {
  /** @type {Map<string, Check>} */
  const checks = new Map();
  for (const { check, operand, want } of demand.tests) {
    const operands = resolve(operand);
    const isMembership = check === 'among' || check === 'key-of';
    const values = operands.flatMap((known) =>
      isMembership ? membersOf(known) : (known.literal ?? exampleOf(known) ?? []),
    );
    if (check === 'matches') {
      const patterns = operands.flatMap((known) => patternOf(known) ?? []);
      for (const pattern of patterns) checks.set(`${pattern} ${want}`, { check, values, pattern, want });
    } else if (values.length > 0) checks.set(`${check} ${want} ${values}`, { check, values, want });
    if (checks.size >= MAX_CHECKS) break;
  }
  return [...checks.values()];
}

/** @param {import('./demand').Demand} demand */
const checksOf = (demand) => [
  ...directChecksOf(demand),
  ...[...demand.keys].flatMap((key) => (key.startsWith(JOINED) ? sharesOf(demand, key) : [])),
];

/**
 * @param {Check} check
 * @param {Literal} value
 */
function passes({ check, values, pattern }, value) {
  const text = String(value);
  if (pattern) return pattern.test(text);
  return values.some((operand) => {
    if (check === 'above') return Number(value) > Number(operand);
    if (check === 'below') return Number(value) < Number(operand);
    if (check === 'starts-with') return text.startsWith(String(operand));
    if (check === 'ends-with') return text.endsWith(String(operand));
    return check === 'contains' || check === 'split' ? text.includes(String(operand)) : text === String(operand);
  });
}

/**
 * The candidates that the code can tell apart, with the one that best leads to the main path first.
 * @template {Literal} T
 * @param {T[]} candidates the most natural first
 * @param {Check[]} checks
 * @param {(candidate: T) => number} [merit] what else speaks for a candidate
 */
function rank(candidates, checks, merit = () => 0) {
  /** @type {Map<string, { candidate: T, score: number }>} */
  const distinct = new Map();
  for (const candidate of candidates) {
    const outcomes = checks.map((check) => passes(check, candidate));
    // Each key of a table leads somewhere else, whereas all the items of a list pass alike.
    const branching = checks.map(({ check }, at) =>
      check === 'key-of' && outcomes[at] ? candidate : check !== 'split' && outcomes[at],
    );
    // Where the tests are evenly split, a member of a list of allowed values is the safer guess.
    const isListed = checks.some(({ check, want }, at) => check === 'among' && want && outcomes[at]);
    const met = outcomes.filter((outcome, at) => outcome === checks[at].want).length;
    const score = met + merit(candidate) + (isListed ? 0.5 : 0);
    const signature = branching.join();
    if (score > (distinct.get(signature)?.score ?? -Infinity)) distinct.set(signature, { candidate, score });
  }
  return [...distinct.values()].sort((a, b) => b.score - a.score).map(({ candidate }) => candidate);
}

/**
 * The values that the code looks for by equality.
 * @param {Check[]} checks
 */
const sought = (checks) => [...new Set(checks.filter(isEquality).flatMap(({ values }) => values))];

module.exports = {
  checksOf,
  isOrder,
  passes,
  rank,
  sought,
  /** @param {typeof readVariable} reader gives the value of an environment variable that a test names */
  readVariablesWith: (reader) => void (readVariable = reader),
};
