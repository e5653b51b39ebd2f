'use strict';
// Lambda's durable functions. An execution runs in one invocation here: waits are over at once, and no step is retried.

const values = require('../../../values');
const { callForValue } = require('../../services');
const { withGuesses } = require('../support');

/** @typedef {import('../../types').AnyFunction} AnyFunction */

/**
 * Every operation may be given a name before its arguments.
 * @param {AnyFunction} operation
 */
const optionallyNamed =
  (operation) =>
  (/** @type {unknown[]} */ ...args) =>
    operation(...(typeof args[0] === 'string' || args[0] === undefined ? args.slice(1) : args));

/** @param {PromiseSettledResult<unknown>[]} outcomes */
function batchResult(outcomes) {
  const all = outcomes.map((outcome, index) =>
    outcome.status === 'fulfilled'
      ? { index, status: 'SUCCEEDED', result: outcome.value }
      : { index, status: 'FAILED', error: outcome.reason },
  );
  const [succeeded, failed] = ['SUCCEEDED', 'FAILED'].map((wanted) => all.filter(({ status }) => status === wanted));
  return {
    all,
    status: failed.length > 0 ? 'FAILED' : 'SUCCEEDED',
    completionReason: 'ALL_COMPLETED',
    hasFailure: failed.length > 0,
    successCount: succeeded.length,
    failureCount: failed.length,
    startedCount: 0,
    totalCount: all.length,
    succeeded: () => succeeded,
    failed: () => failed,
    started: () => [],
    getResults: () => succeeded.map(({ result }) => result),
    getErrors: () => failed.map(({ error }) => error),
    throwIfError() {
      if (failed.length > 0) throw failed[0].error;
    },
  };
}

/** @param {Promise<unknown>[]} branches */
const batch = async (branches) => batchResult(await Promise.allSettled(branches));

/** @param {unknown} lambdaContext */
function durableContext(lambdaContext) {
  const logger = console;
  /** @type {Record<string, AnyFunction>} */
  const operations = {
    step: async (job) => job({ logger }),
    runInChildContext: async (job) => job(context),
    wait: async () => {},
    waitForCondition: async (check, options) => check(options?.initialState, { logger }),
    createCallback: async () => [Promise.resolve(values.jsonText('callback')), 'callback-1'],
    async waitForCallback(submit) {
      await submit('callback-1', { logger });
      return values.value('callback');
    },
    map: (items, job) => batch([...items].map(async (item, index) => job(context, item, index, items))),
    parallel: (branches) => batch([...branches].map(async (branch) => (branch.func ?? branch)(context))),
  };
  /** @type {Record<string, AnyFunction>} */
  const combinators = {
    all: (inputs) => Promise.all(inputs),
    allSettled: (inputs) => Promise.allSettled(inputs),
    any: (inputs) => Promise.any(inputs),
    race: (inputs) => Promise.race(inputs),
  };
  const named = (/** @type {Record<string, AnyFunction>} */ table) =>
    Object.fromEntries(Object.entries(table).map(([name, operation]) => [name, optionallyNamed(operation)]));
  /** @type {object} */
  const context = {
    ...named(operations),
    promise: named(combinators),
    invoke: () => callForValue('Lambda durable invoke()'),
    executionContext: { durableExecutionArn: 'arn:aws:lambda:us-east-1:123456789012:function:sample/execution-1' },
    lambdaContext,
    logger,
    configureLogger() {},
  };
  return context;
}

/** @param {AnyFunction} handler */
const withDurableExecution = (handler) => async (/** @type {unknown} */ event, /** @type {unknown} */ context) =>
  handler(event, durableContext(context));

/** @param {string} specifier */
const create = (specifier) => withGuesses(specifier, { withDurableExecution });

module.exports = { create };
