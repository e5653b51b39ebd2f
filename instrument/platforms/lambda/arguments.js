'use strict';
// The event and the context that a Lambda handler is called with.

const { hosts } = require('../../kernel/host');
const run = require('../../kernel/run');
const values = require('../../values');
const routes = require('../http/routes');
const { orTriggeredBy } = require('../triggers');

/** @typedef {import('../../kernel/messages').TriggerKind} TriggerKind */

/** The kind of trigger that a package which the handler is built on takes, such as `http` for serverless-http. */
const expected = run.perRun(() => /** @type {{ kind?: TriggerKind }} */ ({}));

/**
 * @param {import('../types').EventSource} source
 * @param {import('../../kernel/messages').Handler} target
 */
function eventOf(source, target) {
  if (source.given) return source.given.value;
  const { kind } = expected();
  const { name, value } = require('../../values/events').lambdaEvent(kind ? orTriggeredBy(target, kind) : target);
  source.named(name);
  routes.allowSteering(source);
  return value;
}

/**
 * @param {import('../../kernel/host').Host} host
 * @returns {Record<string, unknown>}
 */
function createContext(host) {
  const functionName = 'example-function';
  return {
    functionName,
    functionVersion: '$LATEST',
    invokedFunctionArn: `arn:aws:lambda:us-east-1:123456789012:function:${functionName}`,
    memoryLimitInMB: '1024',
    awsRequestId: `00000000-0000-4000-8000-${String(hosts().length).padStart(12, '0')}`,
    logGroupName: `/aws/lambda/${functionName}`,
    logStreamName: '2025/01/01/[$LATEST]00000000000000000000000000000000',
    identity: values.open('context.identity', {}),
    clientContext: values.open('context.clientContext', {}),
    getRemainingTimeInMillis: () => host.remainingMs(),
  };
}

module.exports = {
  createContext,
  eventOf,
  /** @param {TriggerKind} kind the trigger to generate an event for, unless a manifest names one */
  expectTrigger: (kind) => void (expected().kind = kind),
};
