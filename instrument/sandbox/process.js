'use strict';
// What `process` and its kin could do to the machine, or to the runs that follow.

const path = require('node:path');
const run = require('../kernel/run');

const nothing = () => {};
/** Packages read tables from these. The other bindings would lead past the sandbox. */
const HARMLESS_BINDINGS = ['buffer', 'config', 'constants', 'http_parser', 'natives', 'util', 'uv'];

/** A function starts in its own root. That is only a value, as it may enter a folder of the overlay's. */
function virtualizeWorkingDirectory() {
  const state = run.perRun(() => ({ directory: run.settings.target.root }));
  process.cwd = () => state().directory;
  process.chdir = (to) => void (state().directory = path.resolve(state().directory, to));
}

function install() {
  const own = /** @type {Record<string, any>} */ (process);
  const { binding, dlopen } = own;
  // An addon that is loaded without `require` is a file that the run has read too.
  own.dlopen = (/** @type {unknown[]} */ ...args) => {
    run.dependsOn(path.resolve(String(args[1])));
    return Reflect.apply(dlopen, process, args);
  };
  own.binding = (/** @type {string} */ name) => (HARMLESS_BINDINGS.includes(name) ? binding(name) : {});
  own.kill = (/** @type {number} */ pid, /** @type {string | number} */ signal = 'SIGTERM') => {
    if (Number(pid) !== process.pid || signal === 0) return true;
    if (process.listenerCount(String(signal)) === 0) process.exit(1);
    setImmediate(() => own.emit(signal, signal));
    return true;
  };
  own.umask = () => 0o022;
  const inert = ['_kill', '_debugProcess', 'loadEnvFile', 'initgroups', 'setgroups'];
  for (const name of [...inert, 'setuid', 'seteuid', 'setgid', 'setegid']) if (name in own) own[name] = nothing;
  if ('execve' in own) own.execve = () => process.exit(0);
  const report = { getReport: () => realReport.get?.call(process).getReport(), writeReport: () => '' };
  const realReport = Object.getOwnPropertyDescriptor(process, 'report') ?? {};
  Object.defineProperty(process, 'report', { value: report, configurable: true, writable: true });
  // Node would start a real signal watcher for `process.on('SIGTERM')`, and Ctrl-C must still end this process.
  for (const event of ['newListener', 'removeListener']) process.removeAllListeners(event);
  virtualizeWorkingDirectory();
}

/** @param {string} [name] */
function guardInspector(name = 'node:inspector') {
  Object.assign(require(name), { open: nothing, waitForDebugger: nothing });
}

function guardV8() {
  const writeHeapSnapshot = (file = 'Heap.heapsnapshot') => file;
  Object.assign(require('node:v8'), { writeHeapSnapshot, setHeapSnapshotNearHeapLimit: nothing });
}

module.exports = { guardInspector, guardV8, install };
