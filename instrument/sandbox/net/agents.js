'use strict';
// Node's HTTP agents, which queue requests and outlive a run.

const { stack } = require('../../kernel/frames');
const run = require('../../kernel/run');

/** @type {WeakMap<object, import('../../kernel/frames').Frame>} */
const callers = new WeakMap();

/** A request may wait for another's socket, and is still the work of the call that made it. */
function install() {
  const http = require('node:http');
  const prototype = /** @type {any} */ (http.Agent.prototype);
  const { addRequest } = prototype;
  prototype.addRequest = function (/** @type {object} */ request, /** @type {unknown[]} */ ...rest) {
    callers.set(request, stack.top);
    return addRequest.call(this, request, ...rest);
  };
  forget(http);
}

/**
 * Makes a global agent drop its sockets after each run.
 * @param {{ globalAgent: import('node:http').Agent }} client `http` or `https`
 */
function forget({ globalAgent }) {
  const { maxSockets, options } = /** @type {any} */ (globalAgent);
  const pristine = { ...options };
  run.onReset(() => {
    const pools = { sockets: Object.create(null), freeSockets: Object.create(null), requests: Object.create(null) };
    Object.assign(globalAgent, pools, { totalSocketCount: 0, maxSockets, options: { ...pristine } });
  });
}

module.exports = { callerOf: (/** @type {object} */ request) => callers.get(request), forget, install };
