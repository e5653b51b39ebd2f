'use strict';
// Turns whatever an action throws into text or JSON, without throwing in turn.

const { inspect } = require('node:util');

/** An error's own fields that are not enumerable. */
const HIDDEN_FIELDS = ['name', 'message', 'stack', 'code'];

/** @param {unknown} value */
function describe(value) {
  try {
    return String(value);
  } catch {
    return inspect(value);
  }
}

/**
 * @param {any} value
 * @param {object[]} ancestors
 * @returns {unknown}
 */
function plainField(value, ancestors) {
  if (typeof value !== 'object' || value === null) return value;
  if (Buffer.isBuffer(value)) return '[object Buffer]';
  if (typeof value.pipe === 'function') return '[object Stream]';
  return ancestors.includes(value) ? '[Circular]' : plainObject(value, ancestors);
}

/**
 * @param {any} object
 * @param {object[]} ancestors
 */
function plainObject(object, ancestors) {
  if (typeof object.toJSON === 'function') return object.toJSON();
  const path = [...ancestors, object];
  if (Array.isArray(object)) return object.map((item) => plainField(item, path));
  const own = Object.entries(object).map(([key, value]) => [key, plainField(value, path)]);
  const hidden = HIDDEN_FIELDS.filter((key) => typeof object[key] === 'string').map((key) => [key, object[key]]);
  return Object.fromEntries([...own, ...hidden]);
}

/**
 * The `error` field of the result of an action whose promise was rejected.
 * @param {unknown} reason
 */
function serializeRejection(reason) {
  if (!reason) return {};
  if (typeof reason === 'function') return `[Function: ${reason.name || 'anonymous'}]`;
  try {
    return typeof reason === 'object' ? plainObject(reason, []) : reason;
  } catch {
    return describe(reason);
  }
}

module.exports = { describe, serializeRejection };
