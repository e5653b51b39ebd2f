'use strict';
// DynamoDB's attribute values, to and from plain data.

const { isProxy } = require('node:util').types;
const values = require('../../values');

/** @typedef {import('../types').Bag} Bag */

/**
 * @param {Bag} object
 * @param {(value: any) => unknown} convert
 */
function mapFields(object, convert) {
  const fields = Object.entries(object ?? {}).filter(([, value]) => value !== undefined);
  return Object.fromEntries(fields.map(([key, value]) => [key, convert(value)]));
}

/**
 * @param {any} value
 * @returns {Bag}
 */
function toAttribute(value) {
  if (value == null) return { NULL: true };
  if (typeof value === 'boolean') return { BOOL: value };
  if (typeof value === 'number' || typeof value === 'bigint') return { N: String(value) };
  if (typeof value !== 'object') return { S: String(value) };
  if (ArrayBuffer.isView(value)) return { B: value };
  if (Array.isArray(value)) return { L: value.map(toAttribute) };
  if (value instanceof Set) return { [typeof [...value][0] === 'number' ? 'NS' : 'SS']: [...value].map(String) };
  return { M: marshall(value) };
}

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

/** @param {Bag} item */
const marshall = (item) => mapFields(item, toAttribute);

/**
 * A made-up item stays open, so that it still has the fields that the code goes on to read.
 * @param {Bag} item
 */
function unmarshall(item) {
  const plain = mapFields(item, fromAttribute);
  return isProxy(item) ? values.open('item', plain) : plain;
}

module.exports = { fromAttribute, marshall, toAttribute, unmarshall };
