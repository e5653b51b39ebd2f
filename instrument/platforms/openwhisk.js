'use strict';
// Apache OpenWhisk: the action's value, or the settling of its promise, is the response. Nothing else is waited for.

const { hosts } = require('../kernel/host');
const values = require('../values');
const { respondWith } = require('./answer');
const { exportedFunction } = require('./exports');

/** @typedef {import('../kernel/messages').Handler} Target */

/**
 * @param {import('./types').EventSource} source
 * @param {Target} target
 */
function parametersOf(source, target) {
  const defaults = target.bindings?.inputs ?? target.bindings ?? {};
  if (source.given) {
    const { value } = source.given;
    return typeof value === 'object' && !Array.isArray(value) ? { ...defaults, ...value } : value;
  }
  source.named('generated parameters');
  const open = (fields = {}) => values.asEvent(values.open('params', { ...defaults, ...fields }));
  if (!target.triggers.some(({ kind }) => kind === 'http')) return open();
  const { method, path, headers } = require('../values/events').httpRequest(target);
  return open({ __ow_method: method.toLowerCase(), __ow_path: path, __ow_headers: headers });
}

/** @type {import('./types').Platform} */
module.exports = {
  find: (loaded, target) => exportedFunction(loaded, target.export),

  invoke(action, source, host, target) {
    // The sandbox's environment has the variables that stay the same between invocations.
    Object.assign(process.env, {
      __OW_ACTIVATION_ID: String(hosts().length).padStart(32, '0'),
      __OW_DEADLINE: String(Date.now() + host.remainingMs()),
    });
    const parameters = parametersOf(source, target);
    respondWith(
      host,
      () => action(parameters),
      (result) => (result === undefined ? {} : result),
    );
  },
};
