'use strict';
// The global HTTP agents outlive a run, and must not keep its sockets.

const run = require('../../kernel/run');

/** @param {{ globalAgent: import('node:http').Agent }} client `http` or `https` */
function forget({ globalAgent }) {
  const { maxSockets, options } = /** @type {any} */ (globalAgent);
  const pristine = { ...options };
  run.onReset(() => {
    const pools = { sockets: Object.create(null), freeSockets: Object.create(null), requests: Object.create(null) };
    Object.assign(globalAgent, pools, { totalSocketCount: 0, maxSockets, options: { ...pristine } });
  });
}

module.exports = { forget };
