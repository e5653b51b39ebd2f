'use strict';
// Node's own file streams, over the overlay.

const fs = require('node:fs');
const { stack } = require('../../kernel/frames');
const scheduler = require('../../kernel/scheduler');
const { callingPackage, isPackage, within } = require('../work');
const { perform } = require('./calls');
const { performThen, start } = require('./operation');

/** @type {Record<string, Fn>} */
const files = require('.');

/** @typedef {(...args: any[]) => any} Fn */
/** @typedef {import('../../kernel/frames').Frame} Frame */

/**
 * @param {any} given the options of a stream, or its encoding
 * @param {Record<string, Fn>} calls those that differ from the plain ones
 */
function optionsFor(given, calls) {
  const options = typeof given === 'string' ? { encoding: given } : { ...given };
  const { open, close, fsync } = files;
  const handle = typeof options.fd === 'object' ? options.fd : undefined;
  if (!handle) return { ...options, fs: options.fs ?? { open, close, fsync, ...calls } };
  /** @type {Fn} */
  const closeHandle = (_, done) => handle.close().then(() => done(), done);
  return { ...options, fd: handle.fd, fs: { open, close: closeHandle, fsync, ...calls } };
}

/**
 * @param {any} stream
 * @param {string[]} names of its methods
 * @param {Fn} notice
 */
function beforeCalls(stream, names, notice) {
  for (const name of names) {
    const method = stream[name];
    stream[name] = (/** @type {unknown[]} */ ...args) => {
      notice(...args);
      return method.apply(stream, args);
    };
  }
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
  const isForPackage = isPackage(callingPackage());
  /** @type {Fn} It takes no time, or a read would seem to follow from the opening and not from the reader. */
  const open = (path, flags, _mode, done) =>
    scheduler.soon(() => performThen('open', [path, flags], !isForPackage, done));
  // Nothing is read until something asks, so the reading is the work of the call that first does.
  /** @type {Frame | undefined} */
  let reader;
  /** @type {Fn} A package's reading, and the read that only finds the end, are no work of their own. */
  const read = (fd, buffer, offset, length, position, done) => {
    const isAtEnd = this.bytesRead > 0 && this.bytesRead === perform('fstat', [fd]).size;
    /** @type {Fn} */
    const finish = (error, size) => done(error, size, buffer);
    within(reader, () => start('read', [fd, buffer, offset, length, position], finish, isForPackage || isAtEnd));
  };
  Reflect.apply(fs.ReadStream, this, [file, optionsFor(options, { open, read })]);
  beforeCalls(this, ['read'], () => (reader ??= stack.top));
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
  /** @type {Frame | undefined} */
  let writer;
  /** @type {(name: string) => Fn} */
  const charged =
    (name) =>
    (...args) =>
      within(writer, () => files[name](...args));
  Reflect.apply(fs.WriteStream, this, [
    file,
    optionsFor(options, { write: charged('write'), writev: charged('writev') }),
  ]);
  beforeCalls(this, ['write', 'end'], (chunk) => {
    if (chunk != null && typeof chunk !== 'function') writer = stack.top;
  });
}
WriteStream.prototype = fs.WriteStream.prototype;

module.exports = {
  ReadStream,
  WriteStream,
  createReadStream: /** @type {Fn} */ ((...args) => Reflect.construct(ReadStream, args)),
  createWriteStream: /** @type {Fn} */ ((...args) => Reflect.construct(WriteStream, args)),
};
