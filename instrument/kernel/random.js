'use strict';
// Seeded randomness, so that an id in a URL or a response is the same in every run.

const run = require('./run');

const SEED = 0x9e3779b9;
const SKEWED_SEED = 0x7f4a7c15;
const generator = run.perRun(() => ({ bits: run.plan?.skew ? SKEWED_SEED : SEED }));

/** A 32-bit xorshift generator. */
function next() {
  const state = generator();
  state.bits ^= state.bits << 13;
  state.bits ^= state.bits >>> 17;
  state.bits ^= state.bits << 5;
  return state.bits >>> 0;
}

const random = () => next() / 2 ** 32;

/**
 * @template {ArrayBufferView | ArrayBuffer} T
 * @param {T} target
 * @param {number} [offset]
 * @param {number} [size]
 */
function fill(target, offset = 0, size = target.byteLength - offset) {
  const bytes = ArrayBuffer.isView(target)
    ? new Uint8Array(target.buffer, target.byteOffset + offset, size)
    : new Uint8Array(target, offset, size);
  for (let at = 0; at < size; at++) bytes[at] = next() >>> 11;
  return target;
}

function randomUUID() {
  const hex = fill(Buffer.alloc(16)).toString('hex');
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-4${hex.slice(13, 16)}-a${hex.slice(17, 20)}-${hex.slice(20)}`;
}

/**
 * @param {unknown} value
 * @param {unknown} callback
 */
const deliver = (value, callback) => (typeof callback === 'function' ? process.nextTick(callback, null, value) : value);

let cryptoSeeded = false;

/** `node:crypto` is slow to load, so this waits until something uses it. */
function seedCrypto() {
  if (cryptoSeeded) return;
  cryptoSeeded = true;
  const crypto = require('node:crypto');
  const getRandomValues = (/** @type {ArrayBufferView} */ target) => fill(target);
  Object.assign(Object.getPrototypeOf(crypto.webcrypto), { randomUUID, getRandomValues });
  /** @type {Record<string, (...args: any[]) => unknown>} */
  const seeded = {
    randomUUID,
    randomFillSync: fill,
    randomBytes: (size, callback) => deliver(fill(Buffer.alloc(size)), callback),
    randomInt(...args) {
      const [min, max] = typeof args[1] === 'number' ? args : [0, args[0]];
      return deliver(min + Math.floor(random() * (max - min)), args.at(-1));
    },
  };
  Object.assign(crypto, seeded);
}

function install() {
  Math.random = random;
  const get = () => {
    seedCrypto();
    return require('node:crypto').webcrypto;
  };
  const set = (/** @type {unknown} */ value) => Object.defineProperty(globalThis, 'crypto', { value, writable: true });
  Object.defineProperty(globalThis, 'crypto', { get, set, configurable: true });
}

module.exports = { install, seedCrypto };
