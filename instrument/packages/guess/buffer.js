'use strict';
// Work that a package queues and sends later: analytics events, error reports, spans and lines of a log.

const { stack } = require('../../kernel/frames');
const run = require('../../kernel/run');
const { promiseOf } = require('../service');
const { isWorker, jobAmong } = require('./functions');
const { isFunction } = require('./mock-value');
const { BEGIN, operate } = require('./work');

/** @typedef {import('../types').Call} Call */

/** How long queued work stays unsent. */
const BUFFER_MS = 10_000;

/**
 * Whether the package sends what it is given, and leaves the waiting to the code.
 * @param {import('./mock-value').Library} library
 */
function needsFlush({ profile: { facts }, outbox }) {
  if (facts.enables?.length && !outbox.isEnabled) return false;
  if (facts.buffersOn?.length && !facts.buffersOn.includes(run.settings.target.platform)) return false;
  return !outbox.isAlwaysFlushed && !outbox.flushedIn.has(stack.top.invocation);
}

/**
 * Sends the work later, unless a flush comes first. All that is queued is charged to the last call, after which one
 * flush would do.
 * @param {Call} call
 */
function enqueue(call) {
  const { library } = call.mock;
  const { outbox } = library;
  if (!needsFlush(library)) return;
  clearTimeout(outbox.timer);
  outbox.timer = setTimeout(() => {
    outbox.timer = undefined;
    operate(call, () => {}, { bufferedBy: library.package, failures: [] });
  }, BUFFER_MS);
}

/**
 * A buffered call. Its callback, or the promise in a field of its result, tells when the queue has been sent.
 * @param {Call} call
 */
function buffer(call) {
  const { mock, args } = call;
  const { promiseField } = mock.library.profile.facts;
  const callback = args.at(-1);
  enqueue(call);
  if (isFunction(callback) && !mock.library.profile.facts.local) BEGIN.flush(call, callback);
  if (!promiseField) return mock.result().value;
  return Object.defineProperty({}, promiseField, { get: () => promiseOf((sent) => BEGIN.flush(call, sent)) });
}

/**
 * A call after which the package flushes by itself: for the handler that it is given, or else for every invocation.
 * @param {Call} call
 * @returns {unknown} what stands for that handler, if there is one
 */
function wrapInFlush({ mock, args }) {
  const { outbox } = mock.library;
  const worker = args.find(isWorker);
  const handler = worker ? undefined : jobAmong(args);
  if (!handler) {
    outbox.isAlwaysFlushed = true;
    return worker;
  }
  return new Proxy(handler, {
    apply(_, self, given) {
      outbox.flushedIn.add(stack.top.invocation);
      return Reflect.apply(handler, self, given);
    },
  });
}

module.exports = { buffer, enqueue, needsFlush, wrapInFlush };
