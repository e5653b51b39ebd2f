'use strict';
// A call that no row names and that nothing awaits. If its result is dropped, it may be work that is lost.

const { factsOf } = require('../../kernel/facts');
const { isLoading, stack } = require('../../kernel/frames');
const run = require('../../kernel/run');
const sites = require('../../kernel/sites');
const { walk } = require('./inputs');
const { mockOf, notInstalled } = require('./mock-value');

/** @typedef {import('../types').Call} Call */

const { AWAITED, DISCARDED, RETURNED } = sites.FLAGS;
const NAMES_A_REQUEST = /^(?:send|publish|post|upload|notify|enqueue|fetch|insert|upsert)(?:$|[A-Z_])|.Async$/;

/**
 * The flags of the call that gets the running call's value in the end, as functions return it one to another.
 * @param {number} own the running call's flags
 */
function finalUse(own) {
  let flags = own;
  for (let frame = stack.top.parent; frame && flags & RETURNED; frame = frame.parent) {
    flags = sites.callAt(frame.site)?.flags ?? 0;
  }
  return flags;
}

/** @param {number} flags the running call's */
const isDropped = (flags) => (finalUse(flags) & DISCARDED) !== 0;

/**
 * Whether the running call's value goes, from function to function, to a caller that does not await it.
 * @param {number} flags the running call's
 */
const isOnlyReturned = (flags) => !sites.currentCall() || ((flags & RETURNED) !== 0 && !(finalUse(flags) & AWAITED));

/**
 * A method of a service's client is called for its effect. Elsewhere, only its name can suggest that.
 * @param {Call} call
 * @returns {import('../../kernel/messages').Evidence | undefined} nothing if it is not taken for a request
 */
function evidenceOfRequest({ mock: { library, name, path }, flags }) {
  const { profile } = library;
  if (isLoading() || !(flags & DISCARDED) || profile.kindOf(path) === 'unsure') return undefined;
  const isOfClient = name !== '' && path.includes('()') && path.indexOf('(') === path.lastIndexOf('(');
  if (profile.facts.service && isOfClient) return 'modelled';
  if (!NAMES_A_REQUEST.test(name) || path.includes('(_)')) return undefined;
  if (profile.makesRequests) return path.includes('()') ? 'modelled' : undefined;
  return library.unknown ? 'guessed' : undefined;
}

/**
 * Keeps the handler from being `clean` if an invocation drops the result of a call into unknown code.
 * @param {Call} call
 */
function noteIfDropped({ mock, flags }) {
  const { unknown } = mock.library;
  if (!unknown || isLoading() || !isDropped(flags)) return;
  run.couldNotSee(`whether ${mock.label} starts work is unknown, and its result is dropped; ${unknown.advice}`);
}

/**
 * A logger may send its lines anywhere once it is given an unknown transport: an object, or the name of its package.
 * @param {import('./mock-value').MockValue} mock
 * @param {unknown[]} args
 */
function notePlugins({ library, path }, args) {
  if (!library.profile.facts.plugins || (path.includes(')') && !isLoading())) return;
  if (library.profile.kindOf(path) === 'unsure') library.unknown ??= notInstalled(library.package);
  walk(args, (value) => {
    const target = mockOf(value) ? undefined : value.target;
    const isShipper = typeof target === 'string' && !factsOf(target)?.plugins;
    library.unknown ??= isShipper ? notInstalled(target) : mockOf(value)?.library.unknown;
  });
}

module.exports = { evidenceOfRequest, isDropped, isOnlyReturned, noteIfDropped, notePlugins };
