'use strict';
// The asynchronous kinds of guessed call, each as a function that takes an error-first callback.

const { stack } = require('../../kernel/frames');
const run = require('../../kernel/run');
const { callService, failureOf } = require('../service');
const { make } = require('../successes');
const { CLOSES } = require('./kinds');
const { runHook } = require('./callbacks');
const { addTo, inputsOf } = require('./inputs');
const { Pending } = require('./mock-value');
const { replyTo } = require('./reply');

/** @typedef {import('../types').Call} Call */
/** @typedef {import('../service').Callback} Callback */

/**
 * The object whose operations complete in order, if `call` is on one.
 * @param {Call} call
 */
function orderedReceiver({ mock }) {
  let receiver = mock.parent;
  while (receiver && !mock.library.profile.is('ordered', receiver.path)) receiver = receiver.parent;
  return receiver;
}

/**
 * @param {Call} call
 * @param {Callback} callback
 * @param {Partial<import('../service').ServiceRequest> & { waitsForAll?: boolean }} [options]
 */
function operate(call, callback, { waitsForAll = false, ...description } = {}) {
  const { library, path } = call.mock;
  const { connection, failure } = library.profile.facts;
  const { working } = library.outbox;
  const before = [...inputsOf(call), ...(waitsForAll ? working : [])];
  const hook = description.setup ? undefined : runHook(call.mock);
  if (hook) before.push(Pending.until(hook));
  const end = addTo(working);
  const receiver = library.profile.is('interrupts', path) ? undefined : orderedReceiver(call);
  if (receiver?.latest) before.push(receiver.latest);
  if (receiver) receiver.latest = [...working].at(-1);
  // Making a guess fail would prove nothing.
  if (call.evidence === 'guessed') description.failures = [];
  callService(
    { label: call.label, connection, evidence: call.evidence, ...description },
    () => replyTo(call),
    (error, reply) =>
      Pending.after(before, () => {
        end();
        if (error && failure) callback(null, make(failure, call, error));
        else callback(error, reply);
      }),
  );
}

/**
 * Sends what is queued, and waits for all that is in flight. With nothing queued, it is no work of its own.
 * @param {Call} call
 * @param {Callback} callback
 */
function flush(call, callback) {
  const { outbox, profile } = call.mock.library;
  const setup = profile.isKnown ? outbox.timer === undefined : CLOSES.test(call.mock.name);
  clearTimeout(outbox.timer);
  outbox.timer = undefined;
  operate(call, callback, { setup, waitsForAll: true });
}

/** @type {Record<string, (call: Call, callback: Callback) => void>} */
const BEGIN = {
  request: operate,
  lazy: operate,
  flush,
  setup(call, callback) {
    const isKnown = call.mock.library.profile.kindOf(call.mock.path) === 'setup';
    operate(call, callback, { setup: true, waitsForAll: !isKnown && CLOSES.test(call.mock.name) });
  },
  computes(call, callback) {
    Pending.after(inputsOf(call), () => {
      if (run.choose(call.label, ['succeeds', 'fails']) === 1) callback(failureOf(call.label));
      else callback(null, replyTo(call));
    });
  },
};

/**
 * Runs `begin` as if in an earlier call, so that its operation is charged to the call that described it.
 * @param {import('../../kernel/frames').Frame} frame
 * @param {() => void} begin
 */
function chargedTo(frame, begin) {
  const { top } = stack;
  if (frame.invocation === top.invocation) stack.top = frame;
  try {
    begin();
  } finally {
    stack.top = top;
  }
}

module.exports = { BEGIN, chargedTo, operate };
