'use strict';
// `fs/promises`.

const { constants } = require('node:fs');
const { NAMES, perform } = require('./calls');
const { promised, withReadBuffer } = require('./operation');

/**
 * `writeFile` takes streams and iterables here.
 * @param {string} name
 * @param {any[]} args
 */
function writeWhole(name, [file, data, options]) {
  const isSequence = typeof data === 'object' && !ArrayBuffer.isView(data);
  if (!isSequence || !(data?.[Symbol.asyncIterator] ?? data?.[Symbol.iterator])) {
    return promised(name, [file, data, options]);
  }
  return (async () => {
    const chunks = [];
    for await (const chunk of data) chunks.push(Buffer.from(chunk));
    return promised(name, [file, Buffer.concat(chunks), options]);
  })();
}

/** @param {number} fd */
function createHandle(fd) {
  const streams = () => require('./streams');
  /** @type {Record<string | symbol, any>} */
  const handle = {
    fd,
    close() {
      if (handle.fd === -1) return Promise.resolve();
      handle.fd = -1;
      return promised('close', [fd]);
    },
    read(/** @type {any[]} */ ...given) {
      const args = withReadBuffer([fd, ...given]);
      return promised('read', args).then((bytesRead) => ({ bytesRead, buffer: args[1] }));
    },
    readv: (/** @type {any[]} */ ...args) =>
      promised('readv', [fd, ...args]).then((bytesRead) => ({ bytesRead, buffers: args[0] })),
    write: (/** @type {any[]} */ ...args) =>
      promised('write', [fd, ...args]).then((bytesWritten) => ({ bytesWritten, buffer: args[0] })),
    writev: (/** @type {any[]} */ ...args) =>
      promised('writev', [fd, ...args]).then((bytesWritten) => ({ bytesWritten, buffers: args[0] })),
    writeFile: (/** @type {any[]} */ ...args) => writeWhole('writeFile', [fd, ...args]),
    appendFile: (/** @type {any[]} */ ...args) => writeWhole('appendFile', [fd, ...args]),
    createReadStream: (/** @type {object} */ options) => streams().createReadStream('', { ...options, fd: handle }),
    createWriteStream: (/** @type {object} */ options) => streams().createWriteStream('', { ...options, fd: handle }),
    readLines: (/** @type {object} */ options) =>
      require('node:readline').createInterface({ input: handle.createReadStream(options), crlfDelay: Infinity }),
    readableWebStream: () => require('node:stream').Readable.toWeb(handle.createReadStream({ autoClose: false })),
    readFile: (/** @type {unknown} */ options) => promised('readFile', [fd, options]),
    [Symbol.asyncDispose]: () => handle.close(),
  };
  for (const name of ['stat', 'truncate', 'sync', 'datasync', 'chmod', 'chown', 'utimes']) {
    handle[name] = (/** @type {any[]} */ ...args) => promised(`f${name}`, [fd, ...args]);
  }
  return handle;
}

const TAKES_DESCRIPTOR = /^(?:f|close$|readv?$|writev?$)/;

/** @type {Record<string, any>} */
const promises = { constants };
for (const name of NAMES.filter((found) => !TAKES_DESCRIPTOR.test(found))) {
  promises[name] = (/** @type {any[]} */ ...args) => promised(name, args);
}
Object.assign(promises, {
  open: (/** @type {any[]} */ ...args) => promised('open', args).then(createHandle),
  writeFile: (/** @type {any[]} */ ...args) => writeWhole('writeFile', args),
  appendFile: (/** @type {any[]} */ ...args) => writeWhole('appendFile', args),
  async *glob(/** @type {any[]} */ ...args) {
    yield* perform('glob', args);
  },
  watch: () => ({ [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => {}) }) }),
});

module.exports = promises;
