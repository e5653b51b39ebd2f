'use strict';
// Unpacks an action's zip or tar.gz archive with Node alone.

const fs = require('node:fs');
const path = require('node:path');
const { readTarGz } = require('./tar');
const { readZip } = require('./zip');

/**
 * @typedef {{ name: string } & (
 *   { kind: 'folder' } | { kind: 'file', data: Buffer, mode: number } | { kind: 'symlink' | 'link', target: string }
 * )} Entry
 */

const MAX_UNPACKED_BYTES = 1024 * 1024 * 1024;
const FORMATS = [
  { magic: '504b0304', name: 'Zip', read: readZip },
  { magic: '1f8b08', name: 'Tar GZ', read: readTarGz },
];

/**
 * Where `name` goes, with the folders above it made. No part of the way may leave `root` or be a link.
 * @param {string} root
 * @param {string} name
 */
function placeOf(root, name) {
  const parts = name.split(/[/\\]/).filter((part) => part !== '' && part !== '.');
  if (parts.includes('..')) throw new Error(`${name} is outside the archive`);
  let folder = root;
  for (const part of parts.slice(0, -1)) {
    folder = path.join(folder, part);
    const found = fs.lstatSync(folder, { throwIfNoEntry: false });
    if (!found) fs.mkdirSync(folder);
    else if (!found.isDirectory()) throw new Error(`${name} is below a link or a file`);
  }
  return path.join(root, ...parts);
}

/**
 * @param {Entry} entry
 * @param {string} root
 */
function write(entry, root) {
  const place = placeOf(root, entry.name);
  if (entry.kind === 'folder') return void fs.mkdirSync(place, { recursive: true });
  // A later entry replaces an earlier one, and is never written through it.
  fs.rmSync(place, { force: true });
  if (entry.kind === 'file') fs.writeFileSync(place, entry.data, { mode: (entry.mode & 0o777) | 0o600 });
  else if (entry.kind === 'symlink') fs.symlinkSync(entry.target, place);
  else fs.linkSync(placeOf(root, entry.target), place);
}

/**
 * @param {Buffer} archive
 * @param {string} root a folder that does not exist yet
 */
function unpack(archive, root) {
  const format = FORMATS.find(({ magic }) => archive.toString('hex', 0, 4).startsWith(magic));
  if (!format) throw 'There was an error uncompressing the action archive. The file type is unsupported';
  try {
    fs.mkdirSync(root);
    for (const entry of format.read(archive, MAX_UNPACKED_BYTES)) write(entry, root);
  } catch (error) {
    console.error(`The archive cannot be unpacked: ${/** @type {Error} */ (error).message}`);
    throw `There was an error uncompressing the action ${format.name} archive.`;
  }
}

module.exports = { unpack };
