'use strict';
// Chains of calls that describe a request, such as `db.from('carts').delete().eq('id', 7)`, and send it when awaited.

const { stack } = require('../../kernel/frames');
const operations = require('../../kernel/operations');
const sites = require('../../kernel/sites');
const { rootPath } = require('../../values/value-path');
const { ADVICE } = require('../lazy');
const { startAsynchronous } = require('./asynchronous');
const { isDropped } = require('./dropped');
const { isErrorFirst } = require('./functions');
const { isFunction } = require('./mock-value');

/** @typedef {import('../types').Call} Call */
/** @typedef {import('../types').Kind | undefined} Kind */

const { AWAITED, DISCARDED, KEPT, RECEIVER, RETURNED } = sites.FLAGS;
/** A call of one of these on a result reads a reply, and is no step of a chain. */
const READS_REPLY = ['data', 'val', 'exists', 'json', 'map', 'filter', 'forEach', 'toString', 'trim'];

/** @param {import('./mock-value').MockValue} mock a method */
const builderBefore = (mock) => (mock.name ? mock.parent?.builder : undefined);

/**
 * Whether the running call's value is stored, and then asked for what no promise has: `await stream.finalMessage()`.
 * @param {import('../../values/demand').Demand} demand on that value
 */
function hasStoredHandle({ keys }) {
  const name = sites.currentCall()?.storedIn;
  return Boolean(name) && [...keys].some((key) => !(key in Promise.prototype) && sites.isCalledSomewhere(key, name));
}

/**
 * @param {Call} call
 * @param {Kind} kind
 */
function isStep({ mock, args, flags, label }, kind) {
  if (kind === undefined) return builderBefore(mock) !== undefined;
  if (kind === 'lazy') return !isErrorFirst(args.at(-1));
  if (kind !== 'request' || flags & AWAITED || isFunction(args.at(-1))) return false;
  const { demand } = rootPath(label);
  const isChained = flags & RECEIVER || hasStoredHandle(demand);
  return Boolean(isChained) && !READS_REPLY.some((name) => demand.keys.has(name));
}

/**
 * @param {Call} call
 * @param {Kind} kind
 */
function build(call, kind) {
  const { mock, flags } = call;
  const earlier = builderBefore(mock);
  const named = earlier && (kind === undefined || mock.name === 'select') ? earlier.call : call;
  if (flags & AWAITED) {
    mock.markUsed();
    return startAsynchronous({ ...named, args: [] }, 'request');
  }
  const result = Object.assign(mock.result(), { call, builder: { call: named, frame: stack.top } });
  // A tagged template may be a fragment of SQL, which is used only on some paths.
  const isRequest = kind === 'lazy' && !earlier && (mock.name !== '' || flags & DISCARDED);
  if (isRequest) result.onUse(operations.built(call.label, ADVICE, 'modelled'));
  // Code that awaits or returns it somewhere may also replace it, or make it a part of another query.
  if (flags & KEPT || (flags & RETURNED && !isDropped(flags))) result.markUsed();
  return result.value;
}

module.exports = { build, builderBefore, isStep };
