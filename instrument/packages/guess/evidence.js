'use strict';
// Decides what kind of call a guessed one is: by what is known of the package, or else by how the code uses it.

const { isPromise } = require('node:util').types;
const { stack } = require('../../kernel/frames');
const sites = require('../../kernel/sites');
const { rootPath } = require('../../values/value-path');
const { isRequest } = require('./clients');
const { isErrorFirst, jobAmong } = require('./functions');
const { isFunction } = require('./mock-value');

/** @typedef {import('../types').Call} Call */
/** @typedef {import('../types').Kind} Kind */

const { AWAITED, DISCARDED, KEPT, RECEIVER, RETURNED } = sites.FLAGS;
/** The uses of a call's value that suit a promise, or a call made for its effect. */
const MAY_BE_WORK = AWAITED | DISCARDED | KEPT | RETURNED;
const KINDS = /** @type {const} */ (['sync', 'flush', 'setup', 'buffered', 'computes', 'lazy', 'work']);

/** Methods that register a handler for errors, which looks like an error-first callback. */
const HANDLES_ERRORS =
  /^(?:on|once|addListener|use|catch|subscribe|error)$|^on[A-Z]|Error(?:Handlers?)?$|(?:Err|Left|[oO]rElse)W?$/;
/** So many things have these methods that the name alone, with no variable to go by, says nothing. */
const LOOKS_UP = /^(?:get|has|find|parse)$/;
const OPENS = /^(?:connect|createConnection|getConnection|listen)$/;
const CLOSES = /^(?:close|disconnect|quit|destroy|release|dispose|shutdown|end)$/;
const STOPS_READING = /\.(?:getReader\(\)|body)\.cancel$/;
const SENDS = /^(?:send|publish|upload)(?:[A-Z]|$)/;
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

/**
 * Whether the running call's value goes, from function to function, to a caller that does not await it.
 * @param {number} own the call's flags
 */
function isOnlyReturned(own) {
  if (!sites.currentCall()) return true;
  if (!(own & RETURNED)) return false;
  for (let frame = stack.top.parent; frame; frame = frame.parent) {
    const flags = sites.callAt(frame.site)?.flags ?? 0;
    if (!(flags & RETURNED)) return !(flags & AWAITED);
  }
  return true;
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
  if (!site?.callee || (!site.receiver && LOOKS_UP.test(site.callee))) return false;
  return (flags !== 0 || site.callee === mock.name) && sites.isAwaitedSomewhere(site.callee, site.receiver);
}

/**
 * Whether a known service's client is told to send something, by a method that its profile does not name.
 * @param {Call} call
 */
function sendsToService({ mock: { library, name, path }, flags }) {
  const isOfClient = path.includes('()') && !path.includes('(_)') && !library.profile.unsure?.test(path);
  return library.profile.work !== undefined && isOfClient && (flags & DISCARDED) !== 0 && SENDS.test(name);
}

/** @type {((call: Call) => boolean)[]} */
const SIGNS_OF_WORK = [(call) => isAwaitedElsewhere(call) && !givesPlainValue(call), sendsToService, isRequest];

/**
 * The kind of a call that is known to be asynchronous.
 * @param {Call} call
 * @returns {Kind}
 */
function asynchronousKind({ mock, args }) {
  if (mock.library.profile.local) return 'computes';
  // `request.end((error, response) => …)` sends; `connection.end()` closes.
  const sends = mock.name === 'end' && isFunction(args.at(-1)) && args.at(-1).length > 1;
  if (OPENS.test(mock.name) || STOPS_READING.test(mock.path) || (CLOSES.test(mock.name) && !sends)) return 'setup';
  return FLUSHES.test(mock.name) ? 'flush' : 'work';
}

/**
 * @param {Call} call
 * @returns {Kind | undefined} nothing if the profile does not say
 */
function knownKind(call) {
  const { library, path } = call.mock;
  if (library.profile.unsure?.test(path)) return undefined;
  return library.profile.classify?.(call) ?? KINDS.find((kind) => library.profile[kind]?.test(path));
}

/**
 * @param {Call} call
 * @returns {Kind | undefined} nothing if there is no evidence that it is asynchronous
 */
function guessedKind(call) {
  const { mock, args, flags } = call;
  if (callsBack(call)) return asynchronousKind(call);
  if (args.some(isFunction) && !mock.library.profile.opaque?.test(mock.path)) return undefined;
  if (flags & AWAITED) mock.library.awaited.add(mock.path);
  else if (mock.library.profile.local || !SIGNS_OF_WORK.some((holds) => holds(call))) return undefined;
  return asynchronousKind(call);
}

module.exports = { CLOSES, asynchronousKind, guessedKind, knownKind, isOnlyReturned, siteOf };
