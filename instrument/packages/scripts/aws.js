'use strict';
// X-Ray, Powertools and the Alexa Skills Kit, which wrap the user's clients, handlers and jobs.

const values = require('../../values');
const { sendRequest } = require('../aws/request');
const { each } = require('./support');

/** @typedef {import('../types').Bag} Bag */
/** @typedef {import('../types').Call} Call */
/** @typedef {import('../types').Fn} Fn */

/** Middy's stand-in, or Middy itself, takes an object of hooks. */
const noMiddleware = () => ({ before() {} });
/** @param {Call} call */
const middlewareOrDecorator = ({ mock }) => (mock.parent?.parent ? () => undefined : noMiddleware());

/** @type {import('../types').Script} */
const xray = { methods: { captureCallbackFunc: ({ args }) => args[1], captureFetchGlobal: () => fetch } };

/**
 * @param {string} service
 * @param {string} action
 * @returns {(call: Call) => Promise<unknown>}
 */
const parameter =
  (service, action) =>
  ({ args: [, options], label }) =>
    new Promise((resolve, reject) => {
      const value = () => (options?.transform ? values.open(label, {}) : values.jsonText(label));
      sendRequest({ service, action, input: {}, dress() {} }, (error) => (error ? reject(error) : resolve(value())));
    });

/**
 * The code need not read the event itself, so a generated one may be of another kind.
 * @param {Bag} event
 * @returns {Bag[]}
 */
const recordsOf = (event) =>
  event.Records ??
  ['1', '2'].map((messageId) =>
    values.open('event.Records[]', { messageId, body: values.jsonText('event.Records[].body') }),
  );

/**
 * Every record is handled, and a failure is reported for that record alone.
 * @param {Bag[]} records
 * @param {Fn} handle
 * @param {unknown} context
 */
async function processRecords(records, handle, context) {
  const failures = await Promise.all(
    records.map(async (record) => {
      try {
        await handle(record, context);
        return [];
      } catch {
        return [{ itemIdentifier: record.messageId }];
      }
    }),
  );
  return { batchItemFailures: failures.flat() };
}

/** @type {import('../types').Script} */
const powertools = {
  methods: {
    ...each('injectLambdaContext captureLambdaHandler logMetrics', middlewareOrDecorator),
    ...each('makeHandlerIdempotent parser', noMiddleware),
    getParameter: parameter('SSM', 'GetParameter'),
    getParameters: parameter('SSM', 'GetParametersByPath'),
    getParametersByName: parameter('SSM', 'GetParameters'),
    getSecret: parameter('SecretsManager', 'GetSecretValue'),
    getAppConfig: parameter('AppConfigData', 'GetLatestConfiguration'),
    processPartialResponse: ({ args: [event, handle, , options] }) =>
      processRecords(recordsOf(event), handle, options?.context),
    processPartialResponseSync: ({ args: [event, handle, , options] }) => {
      for (const record of recordsOf(event)) handle(record, options?.context);
      return { batchItemFailures: [] };
    },
  },
};

/** @type {import('../types').Script} */
const embeddedMetrics = {
  methods: {
    metricScope:
      ({ args: [handlerOf], mock }) =>
      async (/** @type {unknown[]} */ ...args) =>
        handlerOf(mock.argument().value)(...args),
  },
};

/** @type {import('../types').Script} */
const skill = {
  methods: {
    // This handler answers through Lambda's callback, so that the event loop is waited for.
    lambda:
      ({ mock }) =>
      (/** @type {unknown} */ event, /** @type {unknown} */ context, /** @type {Fn} */ callback) =>
        void mock.value.invoke(event, context).then((/** @type {unknown} */ reply) => callback(null, reply), callback),
  },
};

module.exports = { embeddedMetrics, powertools, skill, xray };
