'use strict';
// Reads gzipped tar archives in the ustar, GNU and pax formats.

const zlib = require('node:zlib');

const BLOCK = 512;
const CHECKSUM = { start: 148, end: 156 };

/** @param {Buffer} bytes */
const text = (bytes) => bytes.toString().split('\0', 1)[0];
/** @param {Buffer} bytes */
const octal = (bytes) => parseInt(text(bytes), 8);

/** @param {Buffer} block */
function readHeader(block) {
  const field = (/** @type {number} */ start, /** @type {number} */ length) => block.subarray(start, start + length);
  // The checksum counts its own field as spaces.
  const sum = block.reduce((total, byte, at) => total + (at >= CHECKSUM.start && at < CHECKSUM.end ? 32 : byte), 0);
  const size = octal(field(124, 12));
  if (sum !== octal(block.subarray(CHECKSUM.start, CHECKSUM.end)) || !(size >= 0)) {
    throw new Error('a header is damaged');
  }
  const prefix = text(field(257, 6)) === 'ustar' ? text(field(345, 155)) : '';
  return {
    path: (prefix && `${prefix}/`) + text(field(0, 100)),
    linkpath: text(field(157, 100)),
    mode: octal(field(100, 8)),
    type: text(field(156, 1)) || '0',
    size,
  };
}

/**
 * Records of the form `LENGTH key=value\n`.
 * @param {Buffer} data
 */
function readPaxRecords(data) {
  /** @type {Record<string, string>} */
  const records = {};
  for (let at = 0; at < data.length; ) {
    const length = parseInt(data.toString('latin1', at, at + 20), 10);
    const record = length > 0 && /^\d+ ([^=]+)=(.*)\n$/s.exec(data.toString('utf8', at, at + length));
    if (!record) throw new Error('an extended header is damaged');
    records[record[1]] = record[2];
    at += length;
  }
  return records;
}

/**
 * @param {Buffer} archive
 * @param {number} maxBytes
 * @returns {Generator<import('.').Entry>}
 */
function* readTarGz(archive, maxBytes) {
  const tar = zlib.gunzipSync(archive, { maxOutputLength: maxBytes });
  /** @type {{ path?: string, linkpath?: string }} names too long for the header that follows */
  let long = {};
  for (let at = 0; at < tar.length && tar[at] !== 0; ) {
    const header = readHeader(tar.subarray(at, at + BLOCK));
    const { type, size, mode } = header;
    const data = tar.subarray(at + BLOCK, at + BLOCK + size);
    if (data.length < size) throw new Error('it is cut short');
    at += BLOCK + Math.ceil(size / BLOCK) * BLOCK;

    if (type === 'x') Object.assign(long, readPaxRecords(data));
    else if (type === 'L') long.path = text(data);
    else if (type === 'K') long.linkpath = text(data);
    else {
      const { path: name, linkpath: target } = { ...header, ...long };
      long = {};
      if (type === '5' || (type === '0' && name.endsWith('/'))) yield { kind: 'folder', name };
      else if (type === '0' || type === '7') yield { kind: 'file', name, mode, data };
      else if (type === '1' || type === '2') yield { kind: type === '1' ? 'link' : 'symlink', name, target };
    }
  }
}

module.exports = { readTarGz };
