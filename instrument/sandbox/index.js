'use strict';
// Keeps the code under test from reaching or changing anything. Each part loads when it is first needed.

const run = require('../kernel/run');
const environment = require('./environment');
const output = require('./output');
const ownProcess = require('./process');
// Loaded now, as it keeps the real timers.
require('./work');

/**
 * Does its work for the first caller and gives every caller that result.
 * @template T
 * @param {() => T} work
 */
function once(work) {
  /** @type {[T] | undefined} */
  let done;
  return () => (done ??= [work()])[0];
}

/**
 * A guard that is put up once, after those that it builds on.
 * @param {(() => unknown)[]} steps
 */
const inTurn = (...steps) => once(() => steps.forEach((step) => step()));

const guardSockets = once(() => require('./net/socket').install());
const guardTls = inTurn(guardSockets, () => require('./net/tls').install());
const guardHttp = inTurn(guardSockets, () => require('./net/agents').install());
const guardHttps = inTurn(guardHttp, guardTls, () => require('./net/agents').forget(require('node:https')));
const guardHttp2 = inTurn(guardTls, () => require('./net/http2').install());
const guardDns = once(() => require('./net/dns').install());
const guardChildren = once(() => require('./children').install());

/**
 * For each built-in module that reaches outside or needs a secret: a function that changes it in place, or
 * returns its replacement.
 * @type {Record<string, () => unknown>}
 */
const GUARDS = {
  _http_agent: guardHttp,
  _http_client: guardHttp,
  _http_server: guardHttp,
  _tls_wrap() {
    guardTls();
    return require('node:tls');
  },
  child_process: guardChildren,
  cluster: inTurn(guardChildren, guardSockets),
  crypto: once(() => require('../values/keys').install()),
  dgram: once(() => require('./net/dgram').install()),
  dns: guardDns,
  'dns/promises': guardDns,
  fs: () => require('./files'),
  'fs/promises': () => require('./files').promises,
  http: guardHttp,
  http2: guardHttp2,
  https: guardHttps,
  inspector: once(ownProcess.guardInspector),
  'inspector/promises': once(() => ownProcess.guardInspector('node:inspector/promises')),
  net: guardSockets,
  os: once(environment.guardOs),
  sqlite: once(() => require('./files/sqlite').install()),
  tls: guardTls,
  v8: once(ownProcess.guardV8),
  worker_threads: once(() => require('./workers').install()),
};

/** Only the operating system can hold these to the sandbox, as with an addon. */
const DO_OWN_IO = ['sqlite', 'trace_events', 'wasi'];

/** Replaces Node's own clients, without loading them. */
function replaceGlobalClients() {
  const globals = /** @type {Record<string, unknown>} */ (globalThis);
  globals.fetch = function fetch(/** @type {unknown} */ input, /** @type {unknown} */ init) {
    return require('./net/fetch').fetch(input, init);
  };
  // An installed undici keeps its connections here, where they are then cleared after each run.
  for (const version of [1, 2]) {
    const key = Symbol.for(`undici.globalDispatcher.${version}`);
    Object.defineProperty(globalThis, key, { value: undefined, writable: true });
  }
  delete globals.EventSource;
  delete globals.WebSocket;
  const get = () => require('./net/websocket').WebSocket;
  const set = (/** @type {unknown} */ value) =>
    Object.defineProperty(globalThis, 'WebSocket', { value, writable: true });
  Object.defineProperty(globalThis, 'WebSocket', { get, set, configurable: true });
}

/** Called once for the process, before the globals are saved. */
function install() {
  output.install();
  ownProcess.install();
  replaceGlobalClients();
}

/**
 * Called before each run.
 * @param {(name: string) => unknown} [bindingOf] gives what the platform puts in `process.env` in place of text
 */
function begin(bindingOf) {
  process.env = environment.create(bindingOf);
}

/**
 * Called each time the code under test loads a built-in module; the result is what it gets.
 * @param {string} name without `node:`
 * @param {any} exports
 */
function guardBuiltin(name, exports) {
  if (DO_OWN_IO.includes(name)) run.facts.nativeBuiltIns.add(`node:${name}`);
  return (Object.hasOwn(GUARDS, name) ? GUARDS[name]() : undefined) ?? exports;
}

const DRIVER_FILE =
  /[\\/]node_modules[\\/](?:pg|pg-pool|postgres|mysql2?|mongodb|mongoose|kafkajs|ioredis|iovalkey|@redis|redis)[\\/]/;
const AWS_FILES = [
  /[\\/]aws-sdk.lib.core\.js$/,
  /[\\/](?:(?:smithy-client|util-dynamodb).dist-cjs|@smithy.core.dist-cjs.submodules.client).index\.js$/,
];

/**
 * Called when a package's file has been loaded, once in each run.
 * @param {string} file
 * @param {{ exports: any }} loaded
 */
function adaptPackage(file, loaded) {
  if (DRIVER_FILE.test(file)) require('./drivers').adapt(file.replaceAll('\\', '/'), loaded.exports);
  else if (AWS_FILES.some((name) => name.test(file))) require('./services/aws/outputs').adapt(loaded);
}

module.exports = { adaptPackage, begin, guardBuiltin, install };
