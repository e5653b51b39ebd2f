'use strict';
// One call to an AWS service, for both versions of the SDK.

const values = require('../../values');
const { callService } = require('../service');
const { awsReply } = require('../../values/aws-replies');

/** @typedef {import('../types').Bag} Bag */

/** The document client's short names for DynamoDB's actions. */
const DOCUMENT_ACTIONS = new Map([
  ['Get', 'GetItem'],
  ['Put', 'PutItem'],
  ['Update', 'UpdateItem'],
  ['Delete', 'DeleteItem'],
  ['BatchGet', 'BatchGetItem'],
  ['BatchWrite', 'BatchWriteItem'],
  ['TransactGet', 'TransactGetItems'],
  ['TransactWrite', 'TransactWriteItems'],
]);

/**
 * @param {string} service
 * @param {string} method a client's method, or a command's name
 */
function actionOf(service, method) {
  const action = method[0].toUpperCase() + method.slice(1);
  return (service === 'DynamoDB' && DOCUMENT_ACTIONS.get(action)) || action;
}

/**
 * An upload reads its body to the end before it is sent.
 * @param {any} body
 * @param {(error?: unknown) => void} next
 */
function afterBody(body, next) {
  if (typeof body?.pipe !== 'function') return next();
  const { Stream, finished } = require('node:stream');
  if (!(body instanceof Stream) || !('resume' in body)) return next();
  finished(/** @type {any} */ (body).resume(), { writable: false }, next);
}

/**
 * @param {{ service: string, action: string, input: any, dress: (reply: Bag) => void }} request `dress` gives the
 *   reply's fields the types of that SDK
 * @param {import('../service').Callback} callback
 */
function sendRequest({ service, action, input, dress }, callback) {
  const label = `${service} ${action}`;
  const name = 'InternalFailure';
  const errorFields = { name, code: name, statusCode: 500, retryable: false, $metadata: { httpStatusCode: 500 } };
  const produce = () => {
    const reply = awsReply(service, action, input);
    dress(reply);
    return values.open(label, reply);
  };
  const host = `${service.toLowerCase()}.amazonaws.com`;
  /** @type {import('../../kernel/operations').Operation | undefined} */
  let operation;
  afterBody(input?.Body, (error) => {
    if (error) callback(error);
    else operation = callService({ label, host, errorFields }, produce, callback);
  });
  return { cancel: () => operation?.cancel() };
}

/** @param {Bag | undefined} input */
const signedUrl = (input) => `https://s3.amazonaws.com/${input?.Bucket}/${input?.Key}?X-Amz-Signature=0`;

/** @param {Bag | undefined} input */
const signedPost = (input) => ({ url: `https://s3.amazonaws.com/${input?.Bucket}`, fields: { ...input?.Fields } });

module.exports = { actionOf, sendRequest, signedPost, signedUrl };
