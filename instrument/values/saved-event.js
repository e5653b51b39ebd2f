'use strict';
// A generated event as plain data, which `--event` takes. Its fields are made as they are read, so it is written out
// only when the run is over.

const { stack } = require('../kernel/frames');
const run = require('../kernel/run');
const { parsedFrom } = require('./json');
const { asMade } = require('./open');

const { stringify } = JSON;
const MAX_DEPTH = 40;
/** How the base64 of generated JSON text begins. */
const ENCODED_JSON = /^(?:ewkgC|WwkgC)/;

/** @type {() => Map<number, unknown>} by the number of the invocation */
const events = run.perRun(() => new Map());

/**
 * Notes that `value` is the running invocation's event, in the form that its platform takes from the user.
 * @template T
 * @param {T} value
 */
function asEvent(value) {
  events().set(stack.top.invocation, value);
  return value;
}

/**
 * Generated JSON text is empty until it is parsed. This gives it the fields that were then read.
 * @param {string} text
 * @param {number} depth
 * @returns {string}
 */
function filledText(text, depth) {
  const [first, ...others] = parsedFrom(text).map((value) => plain(value, depth));
  if (first !== undefined) return stringify(Object.assign(first, ...others));
  if (!ENCODED_JSON.test(text)) return text;
  return Buffer.from(filledText(Buffer.from(text, 'base64').toString(), depth)).toString('base64');
}

/**
 * @param {any} value
 * @param {number} depth
 * @returns {any}
 */
function plain(value, depth) {
  if (Buffer.isBuffer(value)) return plain(value.toString(), depth);
  if (typeof value === 'string') return filledText(value, depth);
  if (typeof value !== 'object' || value === null || value instanceof Date) return value;
  if (depth > MAX_DEPTH) return null;
  const entries = asMade(value).map(([key, field]) => [key, plain(field, depth + 1)]);
  return Array.isArray(value) ? entries.map(([, item]) => item) : Object.fromEntries(entries);
}

/**
 * @param {number} invocation
 * @returns {string | undefined} JSON text, if an event was generated that JSON can hold
 */
function savedEvent(invocation) {
  try {
    return stringify(plain(events().get(invocation), 0));
  } catch {
    return undefined;
  }
}

module.exports = { asEvent, savedEvent };
