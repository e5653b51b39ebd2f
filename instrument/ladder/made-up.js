'use strict';
// Values in place of those that stopped the code: the result of a call that refused, or what a condition missed.

const { factsOf } = require('../kernel/facts');
const { isLoading } = require('../kernel/frames');
const recorder = require('../kernel/recorder');
const run = require('../kernel/run');
const { MARK } = require('../kernel/trace');
const { guess } = require('../packages/guess');
const { mockOf } = require('../packages/guess/mock-value');
const values = require('../values');
const demands = require('../values/demand');
const { present } = require('../values/invent');
const { testedAt } = require('../values/knowledge');
const { ValuePath, rootPath, runningCall } = require('../values/value-path');

/** @param {string} specifier what such a package makes as a module loads is a client, and no mere data */
const reachesOut = (specifier) => factsOf(specifier)?.local === false;

/**
 * What a call gives in place of running. It is asked for inside the call's own frame.
 * @param {import('../kernel/messages').Override} override
 */
function madeUpOutcome({ outcome, isPromise, label, package: specifier }) {
  if (outcome === 'throws') {
    const error = run.intended(values.failure(label, new Error(`${label} failed`)));
    // Like an error from the engine, it may cut off work that the code was about to wait for.
    recorder.mark(MARK.ACCIDENT);
    if (isPromise) return Promise.reject(error);
    throw error;
  }
  const path = rootPath(label);
  const isClient = specifier && (path.demand.isOnlyCalledOn || (isLoading() && reachesOut(specifier)));
  const value = isClient ? clientOf(specifier) : present(path);
  return isPromise ? Promise.resolve(value) : value;
}

/**
 * Stands in for the client that the running call refused to make, so that its requests are still seen.
 * @param {string} specifier
 */
function clientOf(specifier) {
  const advice = `${specifier} refused its made-up settings or replies, so describe it in pgraph.toml`;
  const exports = mockOf(guess(specifier, { isMissing: true, advice }));
  return exports?.member(runningCall()?.callee ?? '').result().value;
}

/**
 * Fills in what is missing of a variable and of the fields below it.
 * @param {{ base: number, offset: number }} place where the variable's name stands
 * @param {unknown} current its value
 * @param {string[]} names its own, then those of the fields
 * @returns {unknown} its value from now on
 */
function supply({ base, offset }, current, [name, ...fields]) {
  const demand = demands.onResult(testedAt(base, offset), []);
  let path = new ValuePath(name, demand.isBlank ? demands.named(name) : demand, { name });
  const whole = current || present(path);
  let owner = /** @type {any} */ (whole);
  for (const field of fields) {
    if (Object(owner) !== owner || field === 'length' || field === 'size') break;
    path = path.field(field);
    if (!owner[field]) {
      const value = present(path);
      Reflect.defineProperty(owner, field, { value, configurable: true, enumerable: true, writable: true });
    }
    owner = owner[field];
  }
  return whole;
}

module.exports = { madeUpOutcome, supply };
