'use strict';
// A driver queues a request and writes it later, when the connection is ready. This remembers whose request it is.

const { stack } = require('../kernel/frames');
const run = require('../kernel/run');
const { within } = require('./work');

/** @typedef {{ start: () => unknown, frame: import('../kernel/frames').Frame }} Claim */

/** @type {() => Claim[]} oldest first */
const claims = run.perRun(() => []);

/**
 * Notes that the running call has queued a request.
 * @param {() => unknown} start how the request's text begins; a driver may still fill it in
 */
function claim(start) {
  claims().push({ start, frame: stack.top });
}

/**
 * The call that queued a request, which is then forgotten.
 * @param {(start: string) => boolean} matches
 */
function takeCaller(matches) {
  const index = claims().findIndex(({ start }) => typeof start() === 'string' && matches(String(start())));
  return index < 0 ? undefined : claims().splice(index, 1)[0].frame;
}

/**
 * Runs `work` as part of the call that queued the request `text`.
 * @param {string} text
 * @param {() => void} work
 */
function onBehalfOfCaller(text, work) {
  const caller = takeCaller((start) => text.startsWith(start));
  within(caller, work);
}

module.exports = { claim, onBehalfOfCaller, takeCaller };
