'use strict';
// Q, which is Bluebird under other names.

const { promisify } = require('node:util');
const bluebird = require('./bluebird');

/** @typedef {import('../types').Bag} Bag */

function create() {
  const Base = /** @type {any} */ (bluebird.create());
  const { catch: fail, finally: fin, thenReturn: thenResolve } = Base.prototype;
  Object.assign(Base.prototype, { fail, fin, thenResolve });
  /** @type {import('../types').Methods} */
  const statics = {
    defer() {
      /** @type {Bag} */
      const deferred = {};
      deferred.promise = new Base((/** @type {unknown} */ resolve, /** @type {unknown} */ reject) =>
        Object.assign(deferred, { resolve, reject }),
      );
      deferred.makeNodeResolver = () => (/** @type {unknown} */ error, /** @type {unknown} */ value) =>
        error ? deferred.reject(error) : deferred.resolve(value);
      return deferred;
    },
    Promise: (executor) => new Base(executor),
    when: (value, ...handlers) => Base.resolve(value).then(...handlers),
    allSettled: (list) =>
      Base.allSettled(list).then((/** @type {Bag[]} */ all) => all.map((one) => ({ ...one, state: one.status }))),
    fcall: (job, ...args) => Base.try(() => job(...args)),
    nfcall: (fn, ...args) => Base.resolve(promisify(fn)(...args)),
    ninvoke: (target, name, ...args) => Base.resolve(promisify(target[name]).apply(target, args)),
    nbind: (fn, context) => Base.promisify(fn, { context }),
  };
  const { all, delay, promisify: denodeify, reject, resolve } = Base;
  const same = { all, delay, denodeify, nfbind: denodeify, reject, resolve };
  return Object.assign((/** @type {unknown} */ value) => resolve(value), statics, same);
}

module.exports = { create };
