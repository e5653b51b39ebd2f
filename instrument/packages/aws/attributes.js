'use strict';
// DynamoDB's attribute values, to and from plain data.

const { isProxy } = require('node:util').types;
const values = require('../../values');
const { mapFields, marshall, toAttribute } = require('../../values/attributes');

/** @typedef {import('../types').Bag} Bag */

/**
 * @param {any} attribute
 * @returns {unknown}
 */
function fromAttribute(attribute) {
  if (Object(attribute) !== attribute) return attribute;
  const [type] = Object.keys(attribute);
  const value = attribute[type];
  if (type === 'S' || type === 'B' || type === 'BOOL') return value;
  if (type === 'N') return Number(value);
  if (type === 'NULL') return null;
  if (type === 'L') return Array.from(value, fromAttribute);
  if (type === 'M') return unmarshall(value);
  if (type === 'SS' || type === 'BS') return new Set(value);
  return type === 'NS' ? new Set(Array.from(value, Number)) : attribute;
}

/**
 * A made-up item stays open, so that it still has the fields that the code goes on to read.
 * @param {Bag} item
 */
function unmarshall(item) {
  const plain = mapFields(item, fromAttribute);
  return isProxy(item) ? values.open('item', plain) : plain;
}

module.exports = { fromAttribute, marshall, toAttribute, unmarshall };
