'use strict';
// Node's built-in modules as the code under test gets them: guarded, seeded, and remembered for the next run.

const Module = require('node:module');
const { watchAsyncHooks } = require('../kernel/async-hooks');
const { ignoreIn } = require('../kernel/probes');
const { seedCrypto } = require('../kernel/random');
const restore = require('../kernel/restore');
const sandbox = require('../sandbox');

/** Not `require`, which a tracing package may have hooked. */
const { _load: loadLikeNode } = /** @type {any} */ (Module);
let contextsPrepared = false;

/** Every way of running code in another context goes through this one method. */
function prepareContexts() {
  if (contextsPrepared) return;
  contextsPrepared = true;
  const { prototype } = require('node:vm').Script;
  prototype.runInContext = new Proxy(prototype.runInContext, {
    apply(native, script, args) {
      if (Object(args[0]) === args[0]) ignoreIn(args[0]);
      return Reflect.apply(native, script, args);
    },
  });
}

/** @param {string} specifier */
function builtin(specifier) {
  const name = specifier.replace(/^node:/, '');
  if (name === 'crypto') seedCrypto();
  if (name === 'async_hooks') watchAsyncHooks();
  if (name === 'vm') prepareContexts();
  const exports = sandbox.guardBuiltin(name, loadLikeNode.call(Module, specifier, module));
  restore.save(exports);
  return exports;
}

module.exports = { builtin };
