'use strict';
// What the rewrite knows about the calls in the user's code, for stand-ins that must guess what a call does.

const { stack } = require('./frames');
const { isAwaitedSomewhere, isCalledSomewhere } = require('./outline');
const run = require('./run');

/** The bits of `flag` in src/rewrite/sites.rs. */
const FLAGS = Object.freeze({
  /** Its value is awaited, chained with `then`, `catch` or `finally`, or given to a combinator. */
  AWAITED: 1,
  /** It is a statement of its own, so its value is thrown away. */
  DISCARDED: 2,
  /** Its value is what the enclosing function returns. */
  RETURNED: 4,
  /** Its last argument is written as a function whose first parameter is named like an error. */
  ERROR_FIRST: 8,
  /** One of its arguments is written as a function. */
  TAKES_FUNCTION: 16,
  /** A method is called on its value. */
  RECEIVER: 32,
  /** Its value is stored under a name that is awaited or returned somewhere. */
  KEPT: 64,
});

/** @typedef {import('./messages').CallFacts & { base: number }} CallSite with the number of its module's first site */

/** @type {(CallSite | undefined)[]} */
const calls = [];

run.onNextHandler(() => (calls.length = 0));

/**
 * @param {number} base the number of the module's first site
 * @param {import('./messages').CallFacts[]} listed
 */
function add(base, listed) {
  for (const call of listed) calls[base + call.site] = { ...call, base };
}

/** The user's innermost call that is running now, if this callback began one. */
const currentCall = () => (stack.top === stack.base ? undefined : calls[stack.top.site]);

module.exports = {
  FLAGS,
  add,
  currentCall,
  /** The name of the value whose method that call is, if it has one. */
  namedReceiver: () => currentCall()?.receiver.replace('()', ''),
  /** @param {number} site */
  callAt: (site) => calls[site],
  isAwaitedSomewhere,
  isCalledSomewhere,
};
