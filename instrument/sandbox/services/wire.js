'use strict';
// Pieces of binary protocols.

/** @typedef {Buffer | string | number[]} Piece */

/** @param {Piece[]} parts */
const bytes = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));

/**
 * @param {number} size in bytes
 * @param {number} value
 */
function bigEndian(size, value) {
  const whole = Buffer.alloc(8);
  whole.writeBigInt64BE(BigInt(value));
  return whole.subarray(8 - size);
}

/** @type {typeof bigEndian} */
const littleEndian = (size, value) => bigEndian(size, value).reverse();

/** @param {string} text */
const terminated = (text) => Buffer.from(`${text}\0`);

/** Reads the fields of a message in turn. */
class Reader {
  /**
   * @param {Buffer} source
   * @param {number} [at]
   */
  constructor(source, at = 0) {
    this.source = source;
    this.at = at;
  }

  /** @param {number} size */
  take(size) {
    if (size < 0 || this.at + size > this.source.length) throw new RangeError('the message ends too early');
    return this.source.subarray(this.at, (this.at += size));
  }

  /** @param {number} size */
  bigEndian(size) {
    return this.take(size).readIntBE(0, size);
  }

  /** @param {number} size */
  littleEndian(size) {
    return this.take(size).readIntLE(0, size);
  }

  terminated() {
    return this.take(this.source.indexOf(0, this.at) + 1 - this.at)
      .subarray(0, -1)
      .toString();
  }
}

module.exports = { Reader, bigEndian, bytes, littleEndian, terminated };
