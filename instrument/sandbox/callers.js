'use strict';
// A driver queues a request and writes it later, when the connection is ready. This remembers whose request it is.

const { stack } = require('../kernel/frames');
const operations = require('../kernel/operations');
const run = require('../kernel/run');
const { within } = require('./work');

/** @typedef {{ start: () => unknown, frame: import('../kernel/frames').Frame, queue?: string }} Claim */

/** @type {() => Claim[]} oldest first */
const claims = run.perRun(() => []);

/**
 * Notes that the running call has queued a request.
 * @param {() => unknown} start how the request's text begins; a driver may still fill it in
 * @param {string} [queue] the service, if its driver can throw queued requests away
 */
function claim(start, queue) {
  claims().push({ start, frame: stack.top, queue });
}

/**
 * Notes that a driver throws away the requests that it has not written yet.
 * @param {string} queue
 */
function abandon(queue) {
  for (const { start, frame } of claims().filter((each) => each.queue === queue && each.frame.site !== 0)) {
    const label = `${queue} ${String(start()).split(' ')[0]}`;
    within(frame, () => operations.built(label, 'await it before the connection is closed'));
  }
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

module.exports = { abandon, claim, onBehalfOfCaller, takeCaller };
