'use strict';
// The standard streams. The real ones carry the protocol with pgraph, so the handler gets its own.

const channel = require('../kernel/channel');
const run = require('../kernel/run');
const { sinkTo } = require('./work');

/**
 * A line of the handler's log, which is never an operation.
 * @param {string | Uint8Array} data
 */
function log(data) {
  if (run.settings.verbose) channel.write(typeof data === 'string' ? Buffer.from(data) : data);
}

/** @param {number} fd */
const createOutput = (fd) => Object.assign(sinkTo(log), { fd, _isStdio: true });

function createInput() {
  const { Readable } = require('node:stream');
  return Object.assign(Readable.from([], { objectMode: false }), { fd: 0, ref() {}, unref() {} });
}

const streams = {
  stdin: run.perRun(createInput),
  stdout: run.perRun(() => createOutput(1)),
  stderr: run.perRun(() => createOutput(2)),
};

const verboseConsole = run.perRun(() => new console.Console({ stdout: createOutput(1), colorMode: false }));

function install() {
  const property = (/** @type {() => unknown} */ get) => ({ get, set() {}, configurable: true, enumerable: true });
  for (const [name, get] of Object.entries(streams)) Object.defineProperty(process, name, property(get));
  // Loggers such as winston write to these directly.
  Object.defineProperty(console, '_stdout', { ...property(streams.stdout), enumerable: false });
  Object.defineProperty(console, '_stderr', { ...property(streams.stderr), enumerable: false });
  const methods = /** @type {Record<string, any>} */ (console);
  for (const name of Object.keys(console).filter((key) => key in console.Console.prototype)) {
    methods[name] = (/** @type {unknown[]} */ ...args) => {
      if (run.settings.verbose) /** @type {Record<string, any>} */ (verboseConsole())[name](...args);
    };
  }
  Object.assign(process, { _rawDebug: console.error });
}

module.exports = { install, log };
