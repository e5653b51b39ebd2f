'use strict';
// `@azure/functions` 4 and `durable-functions`. Outside Azure's worker the real ones skip registration.

const values = require('../../../values');
const { withEveryName } = require('../../../packages/every-name');
const { hooks } = require('../../azure/v4');
const { registered } = require('../../exports');
const { callForValue, remote } = require('../../services');
const { withGuesses } = require('../support');

/** @typedef {import('../../types').AnyFunction} AnyFunction */

const HTTP_METHODS = { get: 'GET', put: 'PUT', post: 'POST', patch: 'PATCH', deleteRequest: 'DELETE' };

/** @param {string} kind as `app` and `trigger` name it, such as `storageBlob` */
const bindingType = (kind) =>
  kind in HTTP_METHODS ? 'http' : kind.replace(/^storage(\w)/, (_, first) => first.toLowerCase());

/** @param {string} kind */
const register = (kind) => (/** @type {string} */ name, /** @type {any} */ given) => {
  const { handler, trigger, ...options } = typeof given === 'function' ? { handler: given, trigger: undefined } : given;
  const methods = kind in HTTP_METHODS ? [Reflect.get(HTTP_METHODS, kind)] : undefined;
  const type = `${bindingType(kind)}Trigger`;
  registered().set(name, { handler, trigger: { route: name, methods, ...options, type, ...trigger } });
};

/** @param {string} suffix */
const bindings = (suffix) =>
  withEveryName({}, (kind) => (/** @type {object} */ options) => ({ type: bindingType(kind) + suffix, ...options }));

class HttpResponse extends Response {
  /** @param {any} init */
  constructor({ body, jsonBody, ...init } = {}) {
    super(jsonBody === undefined ? body : JSON.stringify(jsonBody), init);
  }
}

function functions() {
  const hook = withEveryName({}, (name) => (/** @type {Function} */ callback) => {
    (hooks()[name] ??= []).push(callback);
    return { dispose: () => void (hooks()[name] = hooks()[name].filter((other) => other !== callback)) };
  });
  const app = withEveryName({ hook, setup() {} }, register);
  return { app, trigger: bindings('Trigger'), input: bindings(''), output: bindings(''), HttpResponse };
}

/**
 * An orchestrator only yields tasks, which the Durable runtime carries out and replays; none of them can be lost.
 * @param {AnyFunction} generator
 */
const orchestrator = (generator) => async (/** @type {object} */ context) => {
  const input = values.open('input', {});
  /** @param {string} name a task does nothing until it is yielded */
  const taskOf = (name) => () => ({
    cancel() {},
    then: (/** @type {any[]} */ ...args) => callForValue(`df.${name}`).then(...args),
  });
  const Task = { all: Promise.all.bind(Promise), any: Promise.all.bind(Promise) };
  const known = { Task, getInput: () => input, currentUtcDateTime: new Date(), instanceId: '1', isReplaying: false };
  const steps = generator({ ...context, df: withEveryName(known, taskOf) });
  let step = steps.next();
  while (!step.done) {
    step = await Promise.resolve(step.value).then(
      (value) => steps.next(value),
      (error) => steps.throw(error),
    );
  }
  return step.value;
};

function durable() {
  const client = () => remote('Durable client', { createCheckStatusResponse: () => ({ status: 202 }) });
  /** @type {(kind: string, wrap: (handler: AnyFunction) => AnyFunction) => AnyFunction} */
  const wrapping = (kind, wrap) => (name, given) =>
    register(kind)(name, { ...given, handler: wrap(given.handler ?? given) });
  const app = {
    activity: register('activity'),
    orchestration: wrapping('orchestration', (handler) => (_input, context) => orchestrator(handler)(context)),
    entity() {},
    client: withEveryName({}, (kind) =>
      wrapping(kind, (handler) => (input, context) => handler(input, client(), context)),
    ),
  };
  return { app, orchestrator, input: bindings(''), getClient: client };
}

/** @param {string} specifier */
const create = (specifier) => withGuesses(specifier, specifier === 'durable-functions' ? durable() : functions());

module.exports = { create };
