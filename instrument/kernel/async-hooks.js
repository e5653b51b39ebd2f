'use strict';
// Switches off, after each run, the asynchronous hooks and storages that its code switched on. Node would otherwise
// call those of every earlier run for each new promise.

const { AsyncLocalStorage, createHook } = require('node:async_hooks');
const run = require('./run');

/** @typedef {{ disable(): unknown }} Switchable */

const switchedOn = run.perRun(
  () => /** @type {Set<Switchable>} */ (new Set()),
  (all) => all.forEach((each) => each.disable()),
);
let isWatching = false;

function watchAsyncHooks() {
  if (isWatching) return;
  isWatching = true;
  /** @type {ProxyHandler<any>} */
  const noting = {
    apply(native, self, args) {
      switchedOn().add(self);
      return Reflect.apply(native, self, args);
    },
  };
  const { prototype: storage } = AsyncLocalStorage;
  storage.run = new Proxy(storage.run, noting);
  storage.enterWith = new Proxy(storage.enterWith, noting);
  const hook = Object.getPrototypeOf(createHook({}));
  hook.enable = new Proxy(hook.enable, noting);
}

module.exports = { watchAsyncHooks };
