'use strict';
// `cfn-response`, which tells CloudFormation how a custom resource fared, and the forks of it that give a promise.

const { exchange, exchanged } = require('../http/exchange');

/** @typedef {import('../types').Bag} Bag */

/** @type {(event: Bag, Status: string) => import('../http/exchange').Sent} */
const answer = (event, Status) => ({ method: 'PUT', url: event.ResponseURL, body: { Status } });

/** @type {import('../types').Fn} */
const sendThenFinish = (event, context, status) => void exchange(answer(event, status), () => context.done());

/** @type {import('../types').Fn} */
const sendForPromise = (event, _context, status) => exchanged(answer(event, status));

/** @type {import('../types').Factory} */
const create = (specifier) => ({
  SUCCESS: 'SUCCESS',
  FAILED: 'FAILED',
  send: specifier === 'cfn-response' ? sendThenFinish : sendForPromise,
});

module.exports = { create };
