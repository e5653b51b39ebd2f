'use strict';
// Plain data as DynamoDB writes it.

/**
 * The fields that are not `undefined`, each converted.
 * @param {object | undefined} object
 * @param {(value: any) => unknown} convert
 */
function mapFields(object, convert) {
  const fields = Object.entries(object ?? {}).filter(([, value]) => value !== undefined);
  return Object.fromEntries(fields.map(([key, value]) => [key, convert(value)]));
}

/**
 * @param {any} value
 * @returns {object}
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

/** @param {object} item */
const marshall = (item) => mapFields(item, toAttribute);

module.exports = { mapFields, marshall, toAttribute };
