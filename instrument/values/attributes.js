'use strict';
// Plain data as DynamoDB writes it.

/**
 * @param {unknown} value
 * @returns {object}
 */
function attribute(value) {
  if (Array.isArray(value)) return { L: value.map(attribute) };
  if (typeof value === 'number') return { N: String(value) };
  if (typeof value === 'boolean') return { BOOL: value };
  if (value === null || value === undefined) return { NULL: true };
  return typeof value === 'object' ? { M: marshal(value) } : { S: String(value) };
}

/** @param {object} item */
const marshal = (item) => Object.fromEntries(Object.entries(item).map(([key, value]) => [key, attribute(value)]));

module.exports = { marshal };
