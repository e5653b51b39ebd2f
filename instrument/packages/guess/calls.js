'use strict';
// What happens when the user's code calls or awaits a guessed value.

const { isPromise } = require('node:util').types;
const { isLoading } = require('../../kernel/frames');
const sites = require('../../kernel/sites');
const { USES_QUERY } = require('../lazy');
const { settle, startAsynchronous, startDetached } = require('./asynchronous');
const { buffer, needsFlush } = require('./buffer');
const { build, builderBefore, isStep } = require('./builders');
const { callDescribed } = require('./described');
const { evidenceOfRequest, isOnlyReturned, noteIfDropped, notePlugins } = require('./dropped');
const { isPipelineStage, listen, passThrough, pipe, usesAsStream } = require('./events');
const { kindByUse, knownKind, siteOf } = require('./kinds');
const { decorates, isAsync, isCallable, isWorker, jobAmong, parameterNames } = require('./functions');
const { argumentsFor, isAnswer, letsThrough, register, routesOf, runUnattended, serve } = require('./callbacks');
const { keepAliveFor, takePromises, takeStreams } = require('./inputs');
const { actAsMiddleware, isResponse, passRequestOn } = require('./middleware');
const { isFunction, mockOf } = require('./mock-value');
const { scalarResult } = require('./reply');

/** @typedef {import('../types').Call} Call */
/** @typedef {import('./mock-value').MockValue} MockValue */

const { AWAITED, DISCARDED, KEPT, RECEIVER, RETURNED } = sites.FLAGS;
const LISTENS = /^(?:on|once|addListener|prependListener|addEventListener)$/;
const ADVANCES = /^(?:has[A-Z]\w*|next\w*|read\w*|shift|pop|exec)$/;
const SENDS_BUILDER = /^(?:exec|execute|promise|run)$/;
const ADDS_ROUTE =
  /^(?:get|post|put|patch|delete|del|all|any|route|command|hears|action|event|message|intent|query|mutation)$/;
const ADDS_HOOK =
  /^(?:use|before|after|pre|catch|finally|off|removeListener|register\w*|add\w*(?:Handler|Hook)s?|on[A-Z]\w*)$/;
/** These give a function that removes the listener again. */
const SUBSCRIBES = /^(?:subscribe\w*|watch\w*|observe\w*|on[A-Z]\w*)$/;
const DISPATCHES = /^(?:handle|run|invoke|proxy|dispatch|process|execute|fetch|graphql|receive|resolve|serve|fire)/;
/** The parameter of a function that adds routes, rather than handling an event. */
const SETS_UP = /^(?:app|server|router|bot)$/;

const WRAPS = /^(?:with|wrap|instrument)/;

/**
 * A call with no sign of being asynchronous. It may wrap, register or run the functions that it is given.
 * @param {Call} call
 */
function callSynchronous(call) {
  const { mock, args, flags } = call;
  const { library } = mock;
  const result = Object.assign(mock.result(), { call, onlyReturned: isOnlyReturned(flags) });
  const worker = WRAPS.test(mock.name) ? args.find(isWorker) : undefined;
  if (worker) return worker;
  if (!args.some(isFunction) && !isAnswer(mock)) noteIfDropped(call);
  if (library.profile.is('opaque', mock.path)) return result.value;
  const job = jobAmong(args);
  const isRoute = ADDS_ROUTE.test(mock.name) && (isLoading() || (job?.length ?? 0) > 1);
  const isNamedJob = job !== undefined && isAsync(job) && typeof args[0] === 'string';
  const isKept =
    isRoute || ADDS_HOOK.test(mock.name) || (flags & DISCARDED && (isLoading() || isNamedJob));
  if (!library.profile.facts.local) register(call, !isKept);
  if (job && !isKept) {
    result.wrapped = job;
    if (flags & AWAITED) return settle(result);
    if (flags & DISCARDED && !library.profile.facts.local) runUnattended(call, job);
  }
  if (flags === 0 && ADVANCES.test(mock.name) && library.runsDry(mock.path)) return undefined;
  const mayBePromise = flags & (AWAITED | DISCARDED | RETURNED | RECEIVER | KEPT);
  return (job || mayBePromise || !sites.currentCall() ? undefined : scalarResult(call.label)) ?? result.value;
}

/**
 * @param {Call} call
 * @param {boolean} byUser
 * @returns {import('../types').Decided} the result, if the call passes an event on to the user's functions
 */
function passOn({ mock, args }, byUser) {
  if (byUser && args.length === 0 && mock.isResult && SUBSCRIBES.test(mock.parent?.name ?? '')) return [undefined];
  if (mock.isResult && mock.wrapped && !isCallable(args[0])) {
    const setsUp = SETS_UP.test(parameterNames(mock.wrapped)[0]);
    if (!setsUp) return [mock.wrapped(...argumentsFor(mock.wrapped, mock, args))];
    mock.wrapped(...argumentsFor(mock.wrapped, mock));
  }
  const hasContext = args.some(
    (arg) => isFunction(arg?.getRemainingTimeInMillis) && Object.hasOwn(arg, 'awsRequestId'),
  );
  const mayDispatch = mock.isResult || DISPATCHES.test(mock.name);
  const isHandler = hasContext || (!byUser && args.length > 0 && mayDispatch);
  if (mock.library.profile.facts.local || !(isHandler || (byUser && mayDispatch))) return undefined;
  const routes = routesOf(mock, !isHandler);
  if (routes.length === 0 || (!byUser && isResponse(args[1]) && letsThrough(mock, routes))) return undefined;
  const served = serve(mock, routes, args);
  const callback = args.at(-1);
  if (byUser && isFunction(callback)) served.then((result) => callback(null, result), callback);
  return [served];
}

/**
 * The calls whose meaning follows from their arguments alone.
 * @param {Call} call
 * @param {unknown} self
 * @param {boolean} byUser
 * @returns {import('../types').Decided}
 */
function callConventional(call, self, byUser) {
  const { mock } = call;
  if (usesAsStream(call)) return [pipe(call)];
  if (isPipelineStage(call)) return [passThrough(call)];
  if (!LISTENS.test(mock.name)) return passOn(call, byUser) ?? actAsMiddleware(call, byUser);
  if (!listen(call)) register(call, false);
  return [self];
}

/**
 * `connection.execSql(new Request(sql, callback))` calls back as if it were given the callback itself.
 * @param {MockValue} mock
 * @param {any[]} args
 */
function withOwnCallback({ library }, args) {
  const request = mockOf(args.at(-1));
  return request?.callback && request.library === library ? [...args, request.callback] : args;
}

/**
 * A call that no row names, and that the code does not treat as asynchronous.
 * @param {Call} call
 */
function callUnnamed(call) {
  const evidence = call.args.some(isFunction) ? undefined : evidenceOfRequest(call);
  if (!evidence) return callSynchronous(call);
  noteIfDropped(call);
  return startAsynchronous({ ...call, evidence }, 'request');
}

/** @param {any} options */
const givesKeepAlive = (options) => !mockOf(options) && typeof options?.waitUntil === 'function';

/**
 * Notes what a call or a `new` sets up for the rest of the run.
 * @param {MockValue} mock
 * @param {unknown[]} args
 */
function noteSetUp(mock, args) {
  const { profile, outbox } = mock.library;
  if (profile.is('enables', mock.path)) outbox.isEnabled = true;
  // A client that is given the platform's keep-alive flushes through it.
  if (profile.facts.flushes?.length && !mock.path.includes(')') && args.some(givesKeepAlive)) {
    outbox.isAlwaysFlushed = true;
  }
  notePlugins(mock, args);
}

/**
 * @param {MockValue} mock
 * @param {unknown} self
 * @param {any[]} args
 */
function callMock(mock, self, args) {
  const { library, name } = mock;
  const site = siteOf(mock, self);
  /** @type {Call} */
  const call = { mock, args: withOwnCallback(mock, args), flags: site?.flags ?? 0, label: mock.label };
  library.onCall?.(mock);
  noteSetUp(mock, args);
  const described = callDescribed(call) ?? (site && passRequestOn(call));
  if (described) return described[0];
  if (name === 'waitUntil' && isPromise(args[0])) return keepAliveFor(args[0]);
  // A compiler's helper applies a standard decorator through `call`.
  if (name === 'call' && mock.parent?.isResult && decorates(args.slice(1))) return undefined;
  if (!name && decorates(args)) return isFunction(args[0]) && args.length === 1 ? args[0] : undefined;
  if (name !== 'pipe') takeStreams(args, library.inputs);
  call.promises = takePromises(mock, args);
  if (USES_QUERY.test(name)) mock.markUsed();

  const known = knownKind(call);
  const conventional = known ? undefined : callConventional(call, self, site !== undefined);
  if (conventional) return conventional[0];
  const earlier = builderBefore(mock);
  const kind = known ?? (earlier && !isFunction(call.args.at(-1)) ? undefined : kindByUse(call));
  if (isStep(call, kind)) return build(call, kind);
  if (kind === undefined) return callUnnamed(call);
  if (kind === 'sync') return callSynchronous(call);
  if (kind === 'buffered') return buffer(call);
  const { promiseField } = library.profile.facts;
  if (kind === 'flush' && promiseField) return { [promiseField]: startAsynchronous(call, kind) };
  if (kind === 'detached') return needsFlush(library) ? startDetached(call) : mock.result().value;
  if (kind === 'keepAlive') return keepAliveFor(Promise.resolve(isFunction(args[0]) ? args[0]() : args[0]));
  if (library.profile.facts.hooks) register(call, true);
  mock.markUsed();
  const request = earlier && SENDS_BUILDER.test(name) ? { ...earlier.call, args, flags: call.flags } : call;
  return startAsynchronous(request, kind);
}

module.exports = { callMock, noteSetUp };
