'use strict';
// Reads stored and deflated zip entries, Zip64 included, from the archive's central directory.

const zlib = require('node:zlib');

const END_OF_DIRECTORY = Buffer.from('PK\x05\x06', 'latin1');
const SIGNATURE = { directoryEntry: 0x02014b50, localHeader: 0x04034b50, zip64Locator: 0x07064b50 };
const METHOD = { stored: 0, deflated: 8 };
const ZIP64_LOCATOR_BYTES = 20;
const ZIP64_EXTRA = 1;
/** What a 32-bit field holds when its value is in the Zip64 extra field. */
const SEE_ZIP64 = 0xffffffff;
const FILE_TYPE = 0o170000;
const SYMLINK = 0o120000;

/** @param {Buffer} zip */
function findDirectory(zip) {
  const end = zip.lastIndexOf(END_OF_DIRECTORY);
  if (end < ZIP64_LOCATOR_BYTES) throw new Error('it is cut short');
  const locator = end - ZIP64_LOCATOR_BYTES;
  if (zip.readUInt32LE(locator) !== SIGNATURE.zip64Locator) {
    return { count: zip.readUInt16LE(end + 10), start: zip.readUInt32LE(end + 16) };
  }
  const end64 = Number(zip.readBigUInt64LE(locator + 8));
  return { count: Number(zip.readBigUInt64LE(end64 + 32)), start: Number(zip.readBigUInt64LE(end64 + 48)) };
}

/**
 * @param {number[]} fields the size, the packed size and the offset
 * @param {Buffer} extra
 */
function widen(fields, extra) {
  if (!fields.includes(SEE_ZIP64)) return fields;
  let at = 0;
  while (extra.readUInt16LE(at) !== ZIP64_EXTRA) at += 4 + extra.readUInt16LE(at + 2);
  let widened = 0;
  return fields.map((field) => (field === SEE_ZIP64 ? Number(extra.readBigUInt64LE(at + 4 + 8 * widened++)) : field));
}

/**
 * @param {Buffer} zip
 * @param {number} at
 */
function readDirectoryEntry(zip, at) {
  if (zip.readUInt32LE(at) !== SIGNATURE.directoryEntry) throw new Error('its directory is damaged');
  const nameEnd = at + 46 + zip.readUInt16LE(at + 28);
  const extraEnd = nameEnd + zip.readUInt16LE(at + 30);
  const narrow = [24, 20, 42].map((field) => zip.readUInt32LE(at + field));
  const [size, packedSize, offset] = widen(narrow, zip.subarray(nameEnd, extraEnd));
  return {
    name: zip.toString('utf8', at + 46, nameEnd),
    encrypted: (zip.readUInt16LE(at + 8) & 1) === 1,
    method: zip.readUInt16LE(at + 10),
    crc: zip.readUInt32LE(at + 16),
    mode: zip.readUInt16LE(at + 40) || 0o644,
    size,
    packedSize,
    offset,
    next: extraEnd + zip.readUInt16LE(at + 32),
  };
}

/**
 * @param {Buffer} zip
 * @param {ReturnType<typeof readDirectoryEntry>} entry
 */
function contentOf(zip, { name, encrypted, method, crc, size, packedSize, offset }) {
  if (encrypted) throw new Error(`${name} is encrypted`);
  if (!Object.values(METHOD).includes(method)) throw new Error(`${name} is neither stored nor deflated`);
  if (zip.readUInt32LE(offset) !== SIGNATURE.localHeader) throw new Error(`${name} is damaged`);
  const start = offset + 30 + zip.readUInt16LE(offset + 26) + zip.readUInt16LE(offset + 28);
  const packed = zip.subarray(start, start + packedSize);
  const data = method === METHOD.stored ? packed : zlib.inflateRawSync(packed, { maxOutputLength: size + 1 });
  // Node has `crc32` from 20.15 on.
  if (data.length !== size || (zlib.crc32?.(data) ?? crc) !== crc) throw new Error(`${name} is damaged`);
  return data;
}

/**
 * @param {Buffer} zip
 * @param {number} maxBytes
 * @returns {Generator<import('.').Entry>}
 */
function* readZip(zip, maxBytes) {
  const { count, start } = findDirectory(zip);
  for (let index = 0, at = start, total = 0; index < count; index++) {
    const entry = readDirectoryEntry(zip, at);
    const { name, mode } = entry;
    at = entry.next;
    total += entry.size;
    if (total > maxBytes) throw new Error(`it holds more than ${maxBytes} bytes`);
    if (/[/\\]$/.test(name)) yield { kind: 'folder', name };
    else if ((mode & FILE_TYPE) === SYMLINK) yield { kind: 'symlink', name, target: contentOf(zip, entry).toString() };
    else yield { kind: 'file', name, mode, data: contentOf(zip, entry) };
  }
}

module.exports = { readZip };
