'use strict';
// AWS Lambda. Node 24 dropped callbacks, and with them every wait for the event loop.

const scheduler = require('../../kernel/scheduler');
const { isThenable } = require('../answer');
const { exportedFunction } = require('../exports');
const { createContext, eventOf } = require('./arguments');
const { awslambda, invokeStreaming, isStreaming } = require('./streaming');

/** @typedef {import('../../kernel/host').Host} Host */
/** @typedef {import('../types').AnyFunction} AnyFunction */

/** @param {import('../../kernel/messages').Handler} target */
const takesCallbacks = (target) => (target.nodeMajor ?? 22) < 24;

/**
 * Node 22 and earlier. The first completion of any kind wins, and only a successful callback waits for the loop.
 * @param {AnyFunction} handler
 * @param {unknown} event
 * @param {Record<string, unknown>} context
 * @param {Host} host
 */
function invokeWithCallback(handler, event, context, host) {
  /** @param {import('../../lifecycle/invocation').Outcome} outcome */
  const complete = (outcome) => void (host.answered || host.respond(outcome));
  /**
   * @param {unknown} error
   * @param {unknown} result
   * @param {unknown} [drains]
   */
  const reply = (error, result, drains) => {
    if (host.answered) return;
    host.replying();
    if (error != null) host.respond({ error });
    else if (drains) host.respondWhenDrained({ result });
    else host.respond({ result });
  };
  /** @type {Record<string, AnyFunction>} */
  const methods = {
    succeed: (result) => reply(null, result),
    fail: (error) => reply(error ?? 'handled', undefined),
    done: (error, result) => reply(error, result),
  };
  Object.assign(context, methods, { callbackWaitsForEmptyEventLoop: true });
  /** @type {AnyFunction} */
  const callback = (error, result) => reply(error, result, context.callbackWaitsForEmptyEventLoop);

  const returned = handler(event, context, callback);
  if (!isThenable(returned)) return host.whenDrained(() => complete({ result: null }));
  returned.then(
    (result) => complete({ result }),
    (error) => complete({ error }),
  );
}

/**
 * Node 24 and later.
 * @param {AnyFunction} handler
 * @param {unknown} event
 * @param {Record<string, unknown>} context
 * @param {Host} host
 */
function invokeForValue(handler, event, context, host) {
  Promise.resolve(handler(event, context)).then(
    (result) => scheduler.soon(() => host.respond({ result })),
    (error) => host.respond({ error }),
  );
}

/** @type {import('../types').Platform} */
module.exports = {
  prepare() {
    Object.assign(globalThis, { awslambda: awslambda() });
  },

  find(loaded, target) {
    const handler = exportedFunction(loaded, target.export);
    if (takesCallbacks(target) || isStreaming(handler) || handler.length < 3) return handler;
    throw new Error(
      `${target.export} declares a callback, which Lambda refuses on Node ${target.nodeMajor} ` +
        '(Runtime.CallbackHandlerDeprecated); make it an async function of at most two parameters',
    );
  },

  invoke(handler, source, host, target) {
    const event = eventOf(source, target);
    const context = createContext(host);
    if (isStreaming(handler)) invokeStreaming(handler, event, context, host, takesCallbacks(target));
    else if (takesCallbacks(target)) invokeWithCallback(handler, event, context, host);
    else invokeForValue(handler, event, context, host);
  },
};
