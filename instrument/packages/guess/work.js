'use strict';
// The asynchronous kinds of guessed call, each as a function that takes an error-first callback.

const { stack } = require('../../kernel/frames');
const run = require('../../kernel/run');
const { callService, failureOf } = require('../service');
const { CLOSES } = require('./evidence');
const { runHook } = require('./callbacks');
const { addTo, inputsOf } = require('./inputs');
const { Pending } = require('./mock-value');
const { replyTo } = require('./reply');

/** @typedef {import('../types').Call} Call */
/** @typedef {import('../service').Callback} Callback */

/** How long buffered work stays unsent, as analytics clients batch it. */
const BUFFER_MS = 10_000;

/**
 * The object whose operations complete in order, if `call` is on one.
 * @param {Call} call
 */
function orderedReceiver({ mock }) {
  let receiver = mock.parent;
  while (receiver && !mock.library.profile.ordered?.test(receiver.path)) receiver = receiver.parent;
  return receiver;
}

/**
 * @param {Call} call
 * @param {Callback} callback
 * @param {{ setup?: boolean, waitsForAll?: boolean }} [options]
 */
function operate(call, callback, { setup = false, waitsForAll = false } = {}) {
  const { library } = call.mock;
  const { connection, failureReply } = library.profile;
  const before = [...inputsOf(call), ...(waitsForAll ? library.working : [])];
  const hook = setup ? undefined : runHook(call.mock);
  if (hook) before.push(Pending.until(hook));
  const end = addTo(library.working);
  const receiver = library.profile.interrupts?.test(call.mock.path) ? undefined : orderedReceiver(call);
  if (receiver?.latest) before.push(receiver.latest);
  if (receiver) receiver.latest = [...library.working].at(-1);
  callService(
    { label: call.label, setup, connection },
    () => replyTo(call),
    (error, reply) =>
      Pending.after(before, () => {
        end();
        if (error && failureReply) callback(null, failureReply(error));
        else callback(error, reply);
      }),
  );
}

/**
 * @param {Call} call
 * @param {Callback} callback
 */
function flush(call, callback) {
  const { library } = call.mock;
  const isIdle = library.profile.buffered !== undefined && library.sendTimer === undefined;
  clearTimeout(library.sendTimer);
  library.sendTimer = undefined;
  operate(call, callback, {
    setup: isIdle || (!library.profile.buffered && CLOSES.test(call.mock.name)),
    waitsForAll: true,
  });
}

/** @type {Record<string, (call: Call, callback: Callback) => void>} */
const BEGIN = {
  work: operate,
  lazy: operate,
  flush,
  setup(call, callback) {
    const isKnown = call.mock.library.profile.setup?.test(call.mock.path);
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
 * Sends the work later, unless a flush comes first.
 * @param {Call} call
 */
function buffer(call) {
  const { library } = call.mock;
  library.sendTimer ??= setTimeout(() => {
    library.sendTimer = undefined;
    operate(call, () => {});
  }, BUFFER_MS);
  return call.mock.result().value;
}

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

module.exports = { BEGIN, buffer, chargedTo };
