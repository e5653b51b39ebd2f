'use strict';
// Supabase's edge runtime: Deno's globals, and `EdgeRuntime.waitUntil`. A worker that has responded is idle, and may
// be ended at any moment.

const { isPromise } = require('node:util').types;
const run = require('../kernel/run');
const { owningHost, waitUntil } = require('./answer');
const { exported, notFound, registered } = require('./exports');
const { CLIENT_IP, requestFor } = require('./http/request');
const web = require('./http/web');
const { idleKeepAlives, showLost } = require('./keep-alive');
const { override } = require('./members');
const { guess, isGuessed, standsForPromise, withGuesses } = require('./packages/support');
const { variables } = require('./variables');

/** What was handed to `waitUntil` while the modules loaded. */
const earlyWork = run.perRun(() => /** @type {unknown[]} */ ([]));

/** @param {unknown} work ignored unless it is a real `Promise`, so a query builder is never sent */
function keepWorker(work) {
  const host = owningHost();
  if (isPromise(work) || standsForPromise(work)) return void (host ? waitUntil(host, work) : earlyWork().push(work));
  idleKeepAlives().add('edge-runtime');
  if (!isGuessed(work)) showLost(work);
}

/** @param {any[]} args a handler, with options before or after it, or options that hold it */
function serve(...args) {
  registered().set('serve', args.find((arg) => typeof arg === 'function') ?? args[0]?.handler);
  return { finished: Promise.resolve(), addr: { hostname: '0.0.0.0', port: 8000 }, shutdown: async () => {} };
}

/** @type {import('./types').Platform} */
module.exports = {
  prepare() {
    const files = require('node:fs/promises');
    const Deno = withGuesses('Deno', {
      serve,
      env: { ...variables },
      args: [],
      cwd: () => process.cwd(),
      inspect: require('node:util').inspect,
      version: { deno: '2.1.4' },
      build: { os: 'linux', arch: 'x86_64' },
      readFile: (/** @type {string} */ file) => files.readFile(file),
      readTextFile: (/** @type {string} */ file) => files.readFile(file, 'utf8'),
      writeFile: files.writeFile,
      writeTextFile: files.writeFile,
    });
    const EdgeRuntime = { waitUntil: keepWorker };
    override(globalThis, { Deno, EdgeRuntime, self: globalThis, addEventListener() {} });
    Object.defineProperty(globalThis, 'Supabase', { get: () => guess('Supabase'), configurable: true });
  },

  find(loaded, target) {
    const served = registered().get('serve');
    if (typeof served === 'function') return served;
    const found = exported(loaded, target.export);
    if (typeof found === 'function' && !isGuessed(found)) return found;
    if (typeof found?.fetch === 'function') return (/** @type {unknown[]} */ ...args) => found.fetch(...args);
    throw target.export === 'serve' ? new Error('it gives no handler to Deno.serve') : notFound(loaded, target.export);
  },

  invoke(handler, source, host, target) {
    for (const work of earlyWork().splice(0)) waitUntil(host, work);
    const request = web.createRequest(requestFor(source, target));
    web.serve(host, () => handler(request, { remoteAddr: { transport: 'tcp', hostname: CLIENT_IP, port: 443 } }));
  },
};
