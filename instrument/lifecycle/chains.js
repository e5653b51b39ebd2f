'use strict';
// Tells which invocation began the chain of callbacks and promises that is running, where nothing is traced.

const { AsyncLocalStorage } = require('node:async_hooks');
const { Socket } = require('node:net');

/** @template {{ ended: boolean }} Owner */
class Chains {
  /** @type {AsyncLocalStorage<Owner | undefined>} */
  #storage = new AsyncLocalStorage();

  constructor() {
    // This turns Node's hooks on, so that the first invocation does not pay for compiling them.
    this.#storage.enterWith(undefined);
    this.#followPooledConnections();
  }

  /** Nothing, for a chain that began while the modules loaded. */
  owner() {
    return this.#storage.getStore();
  }

  /**
   * @template T
   * @param {Owner | undefined} owner
   * @param {() => T} work
   */
  run(owner, work) {
    return this.#storage.run(owner, work);
  }

  /**
   * Gives `owner` whatever the calling function goes on to do.
   * @param {Owner} owner
   */
  enter(owner) {
    this.#storage.enterWith(owner);
  }

  /**
   * Node runs a socket's callbacks in the chain that opened it, so a pooled connection would hand every later
   * `end()` to its first user. Here a reply belongs to the invocation that asked for it.
   */
  #followPooledConnections() {
    /** @type {WeakMap<Socket, { asking: Owner[], answered?: Owner }>} */
    const talks = new WeakMap();
    const chains = this;
    const { push, write } = Socket.prototype;

    Socket.prototype.write = function (/** @type {unknown[]} */ ...args) {
      const writer = chains.owner();
      if (writer) {
        const previous = talks.get(this)?.asking.find((owner) => owner !== writer && !owner.ended);
        talks.set(this, { asking: previous ? [previous, writer] : [writer] });
      }
      return Reflect.apply(write, this, args);
    };

    Socket.prototype.push = function (/** @type {unknown[]} */ ...args) {
      const talk = talks.get(this);
      if (!talk) return Reflect.apply(push, this, args);
      talk.answered = talk.asking.shift() ?? talk.answered;
      return chains.run(talk.answered, () => Reflect.apply(push, this, args));
    };
  }
}

/** @param {() => void} end */
function defineEnd(end) {
  Object.defineProperty(globalThis, 'end', { value: end, writable: true, configurable: true });
}

module.exports = { Chains, defineEnd };
