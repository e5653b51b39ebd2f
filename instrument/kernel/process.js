'use strict';
// Readies the process, once, for all the runs that it will play.

const loader = require('../loader');
const sandbox = require('../sandbox');
const shapes = require('../shapes');
const clock = require('./clock');
const { stack } = require('./frames');
const { currentHost, hosts } = require('./host');
const { currentPlayer } = require('./player');
const probes = require('./probes');
const random = require('./random');
const recorder = require('./recorder');
const { saveGlobals } = require('./restore');
const run = require('./run');
const scheduler = require('./scheduler');
const timers = require('./timers');
const trace = require('./trace');

/** Takes the events by which Node would end the process, or tell the handler that it is about to. */
function interceptProcessEvents() {
  const { emit } = process;
  const tellListeners = (/** @type {unknown[]} */ ...event) => {
    try {
      Reflect.apply(emit, process, event);
    } catch (error) {
      currentPlayer().uncaught(error);
    }
  };
  /** @type {Record<string, (...args: any[]) => void>} */
  const taken = {
    beforeExit: scheduler.onRealIdle,
    uncaughtException(error, origin) {
      currentPlayer().uncaught(error);
      tellListeners('uncaughtException', error, origin);
    },
    unhandledRejection(error, promise) {
      run.sawError(error);
      recorder.mark(trace.MARK.UNHANDLED, recorder.promiseId(promise));
      tellListeners('unhandledRejection', error, promise);
    },
    rejectionHandled() {},
    warning() {},
  };
  /** @type {any} */ (process).emit = (/** @type {string} */ name, /** @type {unknown[]} */ ...args) => {
    if (!Object.hasOwn(taken, name)) return Reflect.apply(emit, process, [name, ...args]);
    taken[name](...args);
    return true;
  };
  process.exit =
    process.reallyExit =
    process.abort =
      (code = 0) => {
        const error = new Error(`process.exit(${code}) was called`);
        currentPlayer().stop('exit', error);
        throw error;
      };
}

function prepareProcess() {
  interceptProcessEvents();
  scheduler.watchOpenHandles();
  for (const part of [recorder, timers, clock, random, sandbox, shapes, loader]) part.install();
  // A call belongs to the invocation that began its chain.
  const end = () => void (hosts()[stack.top.invocation - 1] ?? currentHost())?.end();
  Object.defineProperty(globalThis, 'end', { value: end, writable: true, configurable: true });
  probes.ignoreIn(globalThis);
  saveGlobals();
}

module.exports = { prepareProcess };
