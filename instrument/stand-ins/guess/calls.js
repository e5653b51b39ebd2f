'use strict';
// What happens when the user's code calls or awaits a guessed value.

const { stack } = require('../../kernel/frames');
const operations = require('../../kernel/operations');

const sites = require('../../kernel/sites');
const { promiseOf } = require('../service');
const { listen, pipe } = require('./events');
const { asynchronousKind, guessedKind, knownKind, isOnlyReturned, siteOf } = require('./evidence');
const { decorates, isAsync, isCallable, jobAmong, parameterNames } = require('./functions');
const { argumentsFor, register, routesOf, runJob, runUnattended, serve } = require('./handed');
const { takeInputs } = require('./inputs');
const { actAsMiddleware } = require('./middleware');
const { Pending, isFunction } = require('./part');
const { replyTo, scalarResult } = require('./reply');
const { BEGIN, buffer, chargedTo } = require('./work');

/** @typedef {import('../types').Call} Call */
/** @typedef {import('./part').Part} Part */

const { AWAITED, DISCARDED, RECEIVER, RETURNED } = sites.FLAGS;
/** The call's value is stored under a name that is awaited or returned (`flag` in src/rewrite/sites.rs). */
const KEPT = 64;
const LISTENS = /^(?:on|once|addListener|prependListener|addEventListener)$/;
const ADDS_ROUTE = /^(?:get|post|put|patch|delete|del|all|any|route|command|hears|action|event|message|intent)$/;
const ADDS_HOOK =
  /^(?:use|before|after|pre|catch|finally|off|removeListener|register\w*|add\w*(?:Handler|Hook)s?|on[A-Z]\w*)$/;
const DISPATCHES = /^(?:handle|run|invoke|proxy|dispatch|process|execute|fetch|graphql|receive|resolve|serve)/;
/** The parameter of a function that adds routes, rather than handling an event. */
const SETS_UP = /^(?:app|server|router|bot)$/;
const TRANSACTS = /(?<!begin|start)transaction$|^(?:tx|task|begin)$/i;
const COMBINATORS = /^(?:all|allSettled|race|any|then|catch|finally)$/;

/**
 * @param {Call} call
 * @param {string} kind a key of `BEGIN`
 */
function startAsynchronous(call, kind) {
  const { part, args } = call;
  const { callbackArguments, callbackOnly, opaque } = part.library.profile;
  const last = opaque?.test(part.path) ? undefined : args.at(-1);
  const job = TRANSACTS.test(part.name) && args.find(isFunction);
  if (job) return transact(call, job);
  if (!isFunction(last))
    return iterable(
      promiseOf((callback) => BEGIN[kind](call, callback)),
      call,
    );
  /** @type {import('../service').Callback} */
  const callBack = (error, reply) => {
    if (callbackArguments) last(...callbackArguments(error, reply, call));
    else if (error) last(error);
    // A third parameter is a response's body, a query's fields or a function that releases a connection.
    else last(...argumentsFor(last, part, [null, reply]));
  };
  if (call.flags & AWAITED && !callbackOnly) {
    return promiseOf((resolve) => BEGIN[kind](call, (error, reply) => (resolve(error, reply), callBack(error, reply))));
  }
  BEGIN[kind](call, callBack);
  return part.result().value;
}

/**
 * @param {Call} call
 * @param {import('../types').Fn} job
 */
async function transact(call, job) {
  const result = await job(call.part.argument().value);
  await promiseOf((callback) => BEGIN.flush(call, callback));
  return result;
}

/**
 * Lists and streamed replies are read with `for await`.
 * @param {Promise<unknown>} promise
 * @param {Call} call
 */
function iterable(promise, call) {
  async function* items() {
    await promise;
    yield* itemsOf(call.part.result(), call.label);
  }
  return Object.defineProperty(promise, Symbol.asyncIterator, { value: items });
}

/**
 * @param {Part} part
 * @param {string} label
 */
const itemsOf = (part, label) =>
  [0, 1].map((index) => replyTo({ part: part.member(String(index)), args: [], flags: 0, label }));

/**
 * A further step of a chain that describes a request.
 * @param {Call} call
 * @param {boolean} names whether this step says what the request does
 */
function build(call, names) {
  const earlier = builderBefore(call.part);
  const result = call.part.result();
  const inline = earlier?.inline ?? true;
  const keeps = earlier && !names;
  const builder = {
    call: keeps ? earlier.call : call,
    frame: stack.top,
    inline: inline && Boolean(call.flags & RECEIVER),
  };
  if (call.flags & AWAITED) return startAsynchronous({ ...builder.call, args: [] }, 'work');
  const { profile } = call.part.library;
  if (inline && call.flags & DISCARDED && profile.lazy?.test(builder.call.part.path)) {
    operations.built(builder.call.label, 'await it');
  }
  return Object.assign(result, { builder, call }).value;
}

/** @param {Part} part a method */
const builderBefore = (part) => (part.name ? part.parent?.builder : undefined);

/**
 * A call with no sign of being asynchronous. It may wrap, register or run the functions that it is given.
 * @param {Call} call
 */
function callSynchronous(call) {
  const { part, args, flags } = call;
  const { library } = part;
  const result = Object.assign(part.result(), { call, onlyReturned: isOnlyReturned(flags) });
  if (library.profile.opaque?.test(part.path)) return result.value;
  const job = jobAmong(args);
  const isRoute = ADDS_ROUTE.test(part.name) && (stack.top.invocation === 0 || (job?.length ?? 0) > 1);
  const isNamedJob = job !== undefined && isAsync(job) && typeof args[0] === 'string';
  const isKept =
    isRoute || ADDS_HOOK.test(part.name) || (flags & DISCARDED && (stack.top.invocation === 0 || isNamedJob));
  if (!library.profile.local) register(call, !isKept);
  if (job && !isKept) {
    result.wrapped = job;
    if (flags & AWAITED) return settle(result);
    if (flags & DISCARDED && !library.profile.local) runUnattended(call, job);
  }
  const mayBePromise = flags & (AWAITED | DISCARDED | RETURNED | RECEIVER | KEPT);
  return (job || mayBePromise || !sites.currentCall() ? undefined : scalarResult(call.label)) ?? result.value;
}

/**
 * @param {Call} call
 * @param {boolean} byUser
 * @returns {[unknown] | undefined} the result, if the call passes an event on to the user's functions
 */
function passOn({ part, args }, byUser) {
  if (part.isResult && part.wrapped && !isCallable(args[0])) {
    if (!SETS_UP.test(parameterNames(part.wrapped)[0]))
      return [part.wrapped(...argumentsFor(part.wrapped, part, args))];
    part.wrapped(...argumentsFor(part.wrapped, part));
  }
  const hasContext = args.some(
    (arg) => isFunction(arg?.getRemainingTimeInMillis) && Object.hasOwn(arg, 'awsRequestId'),
  );
  const isHandler = hasContext || (!byUser && args.length > 0 && (part.isResult || DISPATCHES.test(part.name)));
  if (part.library.profile.local || !(isHandler || (byUser && (part.isResult || DISPATCHES.test(part.name)))))
    return undefined;
  const routes = routesOf(part, !isHandler);
  if (routes.length === 0) return undefined;
  const served = serve(part, routes, args);
  const callback = args.at(-1);
  if (byUser && isFunction(callback)) served.then((result) => callback(null, result), callback);
  return [served];
}

/**
 * @param {Part} part
 * @param {unknown} self
 * @param {any[]} args
 */
function callPart(part, self, args) {
  const { library, name } = part;
  const site = siteOf(part, self);
  /** @type {Call} */
  const call = { part, args, flags: site?.flags ?? 0, label: part.label };
  library.onCall?.(part);
  const { methods = {} } = library.profile;
  if (Object.hasOwn(methods, name)) return methods[name](call);
  if (!name && decorates(args)) return isFunction(args[0]) && args.length === 1 ? args[0] : undefined;
  if (name === 'pipe' && typeof args[0]?.write === 'function' && !library.profile.opaque?.test(part.path))
    return pipe(call);
  if (name === 'write' || name === 'end' || (name === 'emit' && args[0] === 'pipe')) library.streams = true;
  takeInputs(args, library.inputs);

  let kind = knownKind(call);
  if (!kind && LISTENS.test(name)) {
    if (!listen(call)) register(call, false);
    return self;
  }
  const passed = kind ? undefined : passOn(call, site !== undefined);
  if (passed) return passed[0];
  const between = kind ? undefined : actAsMiddleware(call, site !== undefined);
  if (between) return between[0];
  const earlier = builderBefore(part);
  if (!kind && earlier && !isFunction(args.at(-1))) return build(call, false);
  kind ??= guessedKind(call);
  if (!kind && earlier) return build(call, false);
  if (!kind || kind === 'sync') return callSynchronous(call);
  if (kind === 'buffered') return (buffer(call), part.result().value);

  const hasCallback = isFunction(args.at(-1)) && (kind !== 'lazy' || guessedKind(call) !== undefined);
  const isChained = call.flags & RECEIVER && !(call.flags & AWAITED);
  if (!hasCallback && (kind === 'lazy' || (kind === 'work' && isChained))) return build(call, true);
  const named = earlier && /^(?:exec|execute|promise|run)$/.test(name) ? { ...earlier.call, args } : call;
  return startAsynchronous(named, kind);
}

/**
 * Whether awaiting a call's result shows that the call was asynchronous. It does not if an `async` function
 * merely returns the result. This is asked when `then` is read.
 * @param {Part} result
 */
const awaitIsEvidence = (result) => !result.onlyReturned || COMBINATORS.test(sites.currentCall()?.callee ?? '');

/**
 * The promise that a call's result turns out to be.
 * @param {Part} result
 * @param {boolean} [isEvidence]
 * @returns {Promise<unknown>}
 */
function settle(result, isEvidence = true) {
  const { builder, wrapped } = result;
  const call = /** @type {Call} */ (result.call);
  const { library } = result;
  if (builder) return promiseOf((callback) => chargedTo(builder.frame, () => BEGIN.work(builder.call, callback)));
  if (wrapped && call.args.includes(wrapped) && !library.profile.local) {
    return (async () => (await runJob(call, wrapped)) ?? replyTo(call))();
  }
  if (isEvidence && knownKind(call) !== 'sync')
    return promiseOf((callback) => BEGIN[asynchronousKind(call)](call, callback));
  return new Promise((resolve) =>
    Pending.after(library.inputs, () => resolve(Object.assign(call.part.result(), { wrapped }).value)),
  );
}

module.exports = { awaitIsEvidence, callPart, itemsOf, settle };
