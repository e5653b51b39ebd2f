'use strict';
// `cfn-response`, which tells CloudFormation how a custom resource fared, and the forks of it that give a promise.

const run = require('../../kernel/run');
const { exchange, exchanged } = require('../http/exchange');

/** @typedef {import('../types').Bag} Bag */

/** @type {(event: Bag, Status: string) => import('../http/exchange').Sent} */
const answer = (event, Status) => ({ method: 'PUT', url: event.ResponseURL, body: { Status } });

/** @type {import('../types').Fn} */
const sendThenFinish = (event, context, status) => void exchange(answer(event, status), () => context.done());

/** @type {import('../types').Fn} */
const sendForPromise = (event, _context, status) => exchanged(answer(event, status));

/** @type {import('../types').Fn} */
const sendThenFinishForPromise = (event, context, status) =>
  new Promise((resolve) => void exchange(answer(event, status), () => resolve(context.done?.())));

/** @type {import('../types').Factory} */
function create(specifier) {
  // The module that CloudFormation supplies to code inside a template gives a promise; the package does not.
  const original = run.settings.target.inlineSource === null ? sendThenFinish : sendThenFinishForPromise;
  return { SUCCESS: 'SUCCESS', FAILED: 'FAILED', send: specifier === 'cfn-response' ? original : sendForPromise };
}

module.exports = { create };
