'use strict';
// The process that `pgraph` starts. It is sent a handler's settings and then plans, and returns a trace for each plan.

const channel = require('./kernel/channel');

// The other files are written while Node starts, and are there once the first message comes.
const firstSettings = channel.receive();
const clock = require('./kernel/clock');
const { stack } = require('./kernel/frames');
const { currentHost, hosts } = require('./kernel/host');
const probes = require('./kernel/probes');
const random = require('./kernel/random');
const recorder = require('./kernel/recorder');
const { saveGlobals } = require('./kernel/restore');
const run = require('./kernel/run');
const scheduler = require('./kernel/scheduler');
const timers = require('./kernel/timers');
const trace = require('./kernel/trace');
const ladder = require('./ladder');
const tuning = require('./kernel/tuning');
const loader = require('./loader');
const { currentPlayer, play } = require('./player');
const sandbox = require('./sandbox');
const values = require('./values');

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
  // They depend on the size of the lint, which no run may be able to tell.
  process.execArgv = [];
  interceptProcessEvents();
  scheduler.watchOpenHandles();
  for (const part of [recorder, timers, clock, random, sandbox, values, ladder, loader]) part.install();
  // A call belongs to the invocation that began its chain.
  const end = () => void (hosts()[stack.top.invocation - 1] ?? currentHost())?.end();
  Object.defineProperty(globalThis, 'end', { value: end, writable: true, configurable: true });
  probes.ignoreIn(globalThis);
  saveGlobals();
}

function playNext() {
  let message = channel.receive();
  for (; 'target' in message; message = channel.receive()) run.configure(message);
  tuning.noteRun();
  run.begin(message);
  // Only `invoke` keeps bodies, and it shows the real requests.
  const showsSecrets = message.keepBodies;
  play((result, trace) => {
    channel.send({ type: 'played', ...(showsSecrets ? result : run.secrets.maskAll(result)) }, trace);
    playNext();
  });
}

run.configure(firstSettings);
prepareProcess();
playNext();
