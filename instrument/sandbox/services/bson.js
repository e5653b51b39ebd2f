'use strict';
// As much of BSON as a faked MongoDB needs.

const { Reader, bytes, littleEndian, terminated } = require('./wire');

const TYPE = {
  DOUBLE: 1,
  STRING: 2,
  DOCUMENT: 3,
  ARRAY: 4,
  BINARY: 5,
  OBJECT_ID: 7,
  BOOLEAN: 8,
  DATE: 9,
  NULL: 10,
  REGEX: 11,
  INT: 16,
  LONG: 18,
};
/** @type {Record<number, number>} the sizes of the values that have a fixed one */
const SIZES = { 6: 0, 7: 12, 9: 8, 10: 0, 17: 8, 18: 8, 19: 16, 127: 0, 255: 0 };

/** A value that is passed on as it came, such as an ObjectId. */
class Opaque {
  /**
   * @param {number} type
   * @param {Buffer} data
   */
  constructor(type, data) {
    this.type = type;
    this.data = data;
  }
}

/**
 * @param {number} type
 * @param {Reader} reader
 */
function decodeValue(type, reader) {
  const { at } = reader;
  if (type === TYPE.DOUBLE) return reader.take(8).readDoubleLE();
  if (type === TYPE.STRING) return reader.take(reader.littleEndian(4)).subarray(0, -1).toString();
  if (type === TYPE.DOCUMENT) return decode(reader);
  if (type === TYPE.ARRAY) return Object.values(decode(reader));
  if (type === TYPE.BOOLEAN) return reader.littleEndian(1) === 1;
  if (type === TYPE.INT) return reader.littleEndian(4);
  if (type === TYPE.REGEX) {
    return new Opaque(type, bytes(terminated(reader.terminated()), terminated(reader.terminated())));
  }
  // The rest begin with their size, which for binary data leaves its subtype out.
  reader.take(SIZES[type] ?? reader.littleEndian(4) + Number(type === TYPE.BINARY));
  return new Opaque(type, reader.source.subarray(at, reader.at));
}

/**
 * @param {Reader} reader
 * @returns {Record<string, any>}
 */
function decode(reader) {
  const fields = new Reader(reader.take(reader.littleEndian(4) - 4));
  const entries = [];
  for (let [type] = fields.take(1); type !== 0; [type] = fields.take(1)) {
    entries.push([fields.terminated(), decodeValue(type, fields)]);
  }
  return Object.fromEntries(entries);
}

/**
 * @param {any} value
 * @returns {[number, Buffer]}
 */
function encodeValue(value) {
  if (value instanceof Opaque) return [value.type, value.data];
  if (value == null) return [TYPE.NULL, bytes()];
  if (value instanceof Date) return [TYPE.DATE, littleEndian(8, value.getTime())];
  if (typeof value === 'boolean') return [TYPE.BOOLEAN, bytes([Number(value)])];
  if (typeof value === 'number') return [TYPE.DOUBLE, Buffer.from(Float64Array.of(value).buffer)];
  if (typeof value === 'object') return [Array.isArray(value) ? TYPE.ARRAY : TYPE.DOCUMENT, encode(value)];
  const text = terminated(String(value));
  return [TYPE.STRING, bytes(littleEndian(4, text.length), text)];
}

/** @param {object} document */
function encode(document) {
  const fields = Object.entries(document).map(([name, value]) => {
    const [type, data] = encodeValue(value);
    return bytes([type], terminated(name), data);
  });
  const body = bytes(...fields, [0]);
  return bytes(littleEndian(4, body.length + 4), body);
}

/** @param {number} number */
const objectId = (number) => new Opaque(TYPE.OBJECT_ID, bytes(Buffer.alloc(11, 0x65), [number]));

/** @param {number} number */
const long = (number) => new Opaque(TYPE.LONG, littleEndian(8, number));

module.exports = { decode, encode, long, objectId };
