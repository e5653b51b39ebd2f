'use strict';
// `@netlify/functions` and `@netlify/aws-lambda-compat`.

const run = require('../../../kernel/run');
const { currentRequest } = require('../../http/request');
const { streamingReply } = require('../../lambda/streaming');
const { call } = require('../../services');
const { withGuesses } = require('../support');

/** @typedef {import('../../types').AnyFunction} AnyFunction */

/** The running invocation's request, as API Gateway would give it. */
function lambdaEvent() {
  const request = currentRequest();
  if (!request || request.generated) return require('../../../values/events').lambdaEvent(run.settings.target).value;
  const { method, path, headers, query, bodyText } = request;
  const queryStringParameters = Object.keys(query).length > 0 ? query : null;
  return { httpMethod: method, path, headers, queryStringParameters, body: bodyText || null, isBase64Encoded: false };
}

/**
 * Serves a request with a handler in Lambda's form. Only its promise counts: it gets no callback.
 * @param {AnyFunction} handler
 */
const withLambda = (handler) => async (/** @type {Request} */ _request, /** @type {any} */ context) => {
  const reply = await handler(lambdaEvent(), { awsRequestId: context.requestId, getRemainingTimeInMillis: () => 0 });
  return new Response(reply.body ? String(reply.body) : null, { status: reply.statusCode, headers: reply.headers });
};

/** @param {string} specifier */
const create = (specifier) =>
  withGuesses(specifier, {
    stream: streamingReply,
    withLambda,
    schedule: (/** @type {string} */ _cron, /** @type {AnyFunction} */ handler) => handler,
    builder: (/** @type {AnyFunction} */ handler) => handler,
    purgeCache: () => call('Netlify purgeCache', () => {}),
    getContext: () => Reflect.get(globalThis, 'Netlify')?.context,
  });

module.exports = { create };
