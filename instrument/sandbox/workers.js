'use strict';
// Worker threads. A real one would run outside the sandbox, so none is started: each is faked as one that answers.

const EventEmitter = require('node:events');
const path = require('node:path');
const { Readable } = require('node:stream');
const workerThreads = require('node:worker_threads');
const { stack } = require('../kernel/frames');
const operations = require('../kernel/operations');
const run = require('../kernel/run');
const values = require('../values');
const { callingPackage, setup } = require('./work');

class Worker extends EventEmitter {
  threadId = 1;
  stdin = null;
  stdout = Readable.from([]);
  stderr = Readable.from([]);
  #name;
  /** A package's worker speaks a protocol of its own, in which no answer can be made up. */
  #owner = callingPackage();
  /** @type {Set<import('../kernel/operations').Operation>} */
  #pending = new Set();
  #takesMessages = false;

  /**
   * @param {string | URL} file
   * @param {import('node:worker_threads').WorkerOptions} [options]
   */
  constructor(file, options = {}) {
    super();
    this.#name = `worker ${this.#owner || (options.eval ? 'script' : path.basename(String(file)))}`;
    run.couldNotSee(`the thread of the ${this.#name}`);
    const isIdle = this.#owner !== '' || (stack.top.invocation === 0 && options.workerData === undefined);
    setup(this.#name, () => this.emit('online'));
    if (isIdle) return;
    this.#work(() => {
      if (this.#takesMessages) return;
      this.#answer();
      this.#exit(0);
    });
  }

  /** @param {() => void} done */
  #work(done) {
    const operation = operations.start({ label: this.#name }, ({ failure }) => {
      this.#pending.delete(operation);
      if (!failure) return done();
      this.emit('error', run.intended(new Error('the worker failed')));
      this.#exit(1);
    });
    this.#pending.add(operation);
  }

  #answer() {
    this.emit('message', values.value(`message from the ${this.#name}`));
  }

  /** @param {number} code */
  #exit(code) {
    for (const operation of this.#pending) operation.cancel();
    this.emit('exit', code);
  }

  postMessage() {
    this.#takesMessages = true;
    if (this.#owner !== '') return;
    this.#work(() => {
      this.#answer();
      if (this.#pending.size === 0) setup(this.#name, () => this.#pending.size === 0 && this.#exit(0));
    });
  }

  terminate() {
    for (const operation of this.#pending) operation.cancel();
    return operations.promised({ label: `stop the ${this.#name}`, setup: true }, () => {
      this.#exit(1);
      return 1;
    });
  }

  ref() {}

  unref() {}
}

function install() {
  Object.assign(workerThreads, { Worker });
}

module.exports = { install };
