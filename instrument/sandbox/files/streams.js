'use strict';
// Node's own file streams, over the overlay.

const fs = require('node:fs');
const { stack } = require('../../kernel/frames');
const { callingPackage, isPackage, within } = require('../work');
const { perform } = require('./calls');
const { start } = require('./operation');

/** @type {Record<string, Call>} */
const files = require('.');

/** @typedef {(...args: any[]) => any} Call */

/**
 * @param {any} given the options of a stream, or its encoding
 * @param {Record<string, Call>} calls those that differ from the plain ones
 */
function optionsFor(given, calls) {
  const options = typeof given === 'string' ? { encoding: given } : { ...given };
  const { open, close, fsync } = files;
  const handle = typeof options.fd === 'object' ? options.fd : undefined;
  if (!handle) return { ...options, fs: options.fs ?? { open, close, fsync, ...calls } };
  /** @type {Call} */
  const closeHandle = (_, done) => handle.close().then(() => done(), done);
  return { ...options, fd: handle.fd, fs: { open, close: closeHandle, fsync, ...calls } };
}

/**
 * These are functions, as packages such as graceful-fs call them on an object of their own.
 * @this {any}
 * @param {unknown} file
 * @param {unknown} [options]
 * @returns {any}
 */
function ReadStream(file, options) {
  if (!(this instanceof ReadStream)) return Reflect.construct(ReadStream, [file, options]);
  const isPackages = isPackage(callingPackage());
  /** @type {Call} A package's reading, and the read that only finds the end, are no work of their own. */
  const read = (fd, buffer, offset, length, position, done) => {
    const isAtEnd = this.bytesRead > 0 && this.bytesRead === perform('fstat', [fd]).size;
    start(
      'read',
      [fd, buffer, offset, length, position],
      (error, size) => done(error, size, buffer),
      isPackages || isAtEnd,
    );
  };
  Reflect.apply(fs.ReadStream, this, [file, optionsFor(options, { read })]);
}
ReadStream.prototype = fs.ReadStream.prototype;

/**
 * @this {any}
 * @param {unknown} file
 * @param {unknown} [options]
 * @returns {any}
 */
function WriteStream(file, options) {
  if (!(this instanceof WriteStream)) return Reflect.construct(WriteStream, [file, options]);
  // A chunk waits in the stream while the file opens, and is still the work of the call that wrote it.
  /** @type {import('../../kernel/frames').Frame | undefined} */
  let writer;
  /** @type {(name: string) => Call} */
  const charged =
    (name) =>
    (...args) =>
      within(writer, () => files[name](...args));
  Reflect.apply(fs.WriteStream, this, [
    file,
    optionsFor(options, { write: charged('write'), writev: charged('writev') }),
  ]);
  const own = /** @type {any} */ (this);
  for (const name of ['write', 'end']) {
    const method = own[name];
    own[name] = (/** @type {unknown[]} */ ...args) => {
      if (args[0] != null && typeof args[0] !== 'function') writer = stack.top;
      return method.apply(this, args);
    };
  }
}
WriteStream.prototype = fs.WriteStream.prototype;

module.exports = {
  ReadStream,
  WriteStream,
  createReadStream: /** @type {Call} */ ((...args) => Reflect.construct(ReadStream, args)),
  createWriteStream: /** @type {Call} */ ((...args) => Reflect.construct(WriteStream, args)),
};
