'use strict';
// Each platform's rules for finding a handler, calling it, and deciding when it has responded.

/** @typedef {import('../kernel/types').Target} Target */

/**
 * @typedef {object} EventSource
 * @property {{ value?: unknown } | undefined} given the user's event; without one, the adapter generates it
 * @property {(name: string) => void} named tells findings what was generated, such as `a generated SQS event`
 */

/**
 * @typedef {object} Platform
 * @property {(target: Target) => void} [prepare] runs before the modules load, in every run
 * @property {(loaded: { exports: any, locals?: Record<string, () => unknown> }, target: Target) => any} find
 *   the handler; throws an error that names the cause if there is none
 * @property {(handler: any, source: EventSource, host: import('../kernel/host').Host, target: Target) => void} invoke
 *   what it throws is the response
 */

/** @type {Platform} */
const lambda = {
  find({ exports, locals }, target) {
    const handler = exports[target.export] ?? locals?.[target.export]?.();
    if (typeof handler !== 'function') throw new Error(`it exports no function named ${target.export}`);
    return handler;
  },
  invoke(handler, source, host, target) {
    const succeed = (/** @type {unknown} */ result) => host.respond({ result });
    const fail = (/** @type {unknown} */ error) => host.respond({ error });
    const context = { callbackWaitsForEmptyEventLoop: true, succeed, fail, getRemainingTimeInMillis: () => host.remainingMs() };
    const callback = (/** @type {unknown} */ error, /** @type {unknown} */ result) => {
      host.replying();
      if (error) fail(error);
      else if (context.callbackWaitsForEmptyEventLoop) host.respondWhenDrained({ result });
      else succeed(result);
    };
    source.named('an empty event');
    const returned = handler(source.given?.value ?? {}, context, callback);
    if (returned?.then) returned.then(succeed, fail);
    else if (target.platform === 'openwhisk') succeed(returned);
    else host.whenDrained(() => host.answered || succeed(null));
  },
};

/** @param {Target} _target */
const platformOf = (_target) => lambda;

module.exports = { platformOf };
