'use strict';
// Decides what kind of call a stand-in's is: by the table of facts, or else by how the code uses it.

const { isPromise } = require('node:util').types;
const sites = require('../../kernel/sites');
const { rootPath } = require('../../values/value-path');
const { isErrorFirst, jobAmong } = require('./functions');
const { isFunction } = require('./mock-value');

/** @typedef {import('../types').Call} Call */
/** @typedef {import('../types').Kind} Kind */

const { AWAITED, DISCARDED, KEPT, RECEIVER, RETURNED } = sites.FLAGS;
/** The uses of a call's value that suit a promise, or a call made for its effect. */
const MAY_BE_WORK = AWAITED | DISCARDED | KEPT | RETURNED;

/** Methods that register a handler for errors, which looks like an error-first callback. */
const HANDLES_ERRORS =
  /^(?:on|once|addListener|use|catch|subscribe|error)$|^on[A-Z]|Error(?:Handlers?)?$|(?:Err|Left|[oO]rElse)W?$/;
/** So many things have these methods that the name alone, with no variable to go by, says nothing. */
const LOOKS_UP = /^(?:get|has|find|parse)$/;
const OPENS = /^(?:connect|createConnection|getConnection|listen)$/;
const CLOSES = /^(?:close|disconnect|quit|destroy|release|dispose|shutdown|end)$/;
const STOPS_READING = /\.(?:getReader\(\)|body)\.cancel$/;
const FLUSHES = /^(?:flush|drain|onIdle)/;

/**
 * The flags of the user's call of `mock`, and the name that it is called by.
 * @param {import('./mock-value').MockValue} mock
 * @param {unknown} self
 */
function siteOf(mock, self) {
  const site = sites.currentCall();
  // A built-in, such as `pipe`, may be calling methods while the user's call of it runs.
  const isDirect = self === undefined || !mock.name || [mock.name, 'call', 'apply', ''].includes(site?.callee ?? '');
  return isDirect ? site : undefined;
}

/** @param {Call} call */
function callsBack({ mock, args, flags }) {
  const last = args.at(-1);
  if (!isErrorFirst(last) || HANDLES_ERRORS.test(mock.name)) return false;
  // `fromPromise(promise, (error) => …)` only says what a failure becomes.
  if (last.length === 1 && args.some(isPromise)) return false;
  // `pipe(task, recover((error) => …))` builds a step from a function that is told only of an error.
  if (args.length === 1 && last.length === 1 && !(flags & MAY_BE_WORK) && sites.currentCall()) return false;
  return !(flags & (AWAITED | RETURNED) && jobAmong(args));
}

/**
 * Code awaits plain values too, and one whose own methods are called here is no promise.
 * @param {Call} call
 */
const givesPlainValue = ({ flags, label }) => !(flags & MAY_BE_WORK) && rootPath(label).demand.isOnlyCalledOn;

/** @param {Call} call */
function isAwaitedElsewhere({ mock, args, flags }) {
  if (flags & RECEIVER || args.some(isFunction)) return false;
  if (mock.library.awaited.has(mock.path)) return true;
  const site = sites.currentCall();
  if (!site?.callee || (!sites.namedReceiver() && LOOKS_UP.test(site.callee))) return false;
  return (flags !== 0 || site.callee === mock.name) && sites.isAwaitedSomewhere(site.callee, site.receiver);
}

/**
 * The kind of a call that is known to be asynchronous.
 * @param {Call} call
 * @returns {Kind}
 */
function asynchronousKind({ mock, args }) {
  if (mock.library.profile.facts.local) return 'computes';
  // `request.end((error, response) => …)` sends; `connection.end()` closes.
  const sends = mock.name === 'end' && isFunction(args.at(-1)) && args.at(-1).length > 1;
  if (OPENS.test(mock.name) || STOPS_READING.test(mock.path) || (CLOSES.test(mock.name) && !sends)) return 'setup';
  return FLUSHES.test(mock.name) ? 'flush' : 'request';
}

/**
 * @param {Call} call
 * @returns {Kind | undefined} nothing if the package's row does not say
 */
function knownKind(call) {
  const { library, path } = call.mock;
  const { facts, script } = library.profile;
  if (facts.lazyTemplates && Array.isArray(call.args[0]) && 'raw' in call.args[0]) return 'lazy';
  const kind = script.classify?.(call) ?? library.profile.kindOf(path);
  return kind === 'unsure' ? undefined : kind;
}

/**
 * @param {Call} call
 * @returns {Kind | undefined} nothing unless the code treats the function as asynchronous
 */
function kindByUse(call) {
  const { mock, args, flags } = call;
  const { profile, awaited } = mock.library;
  if (callsBack(call)) return asynchronousKind(call);
  if (args.some(isFunction) && !profile.is('opaque', mock.path)) return undefined;
  if (flags & AWAITED) awaited.add(mock.path);
  else if (profile.facts.local || !isAwaitedElsewhere(call) || givesPlainValue(call)) return undefined;
  return asynchronousKind(call);
}

module.exports = { CLOSES, asynchronousKind, kindByUse, knownKind, siteOf };
