'use strict';
// Programming model v3: the response is the first of the promise and `context.done`, which `res.send` calls.

const values = require('../../values');
const { isThenable, respond } = require('../answer');
const { parameterNames } = require('../exports');
const { ORIGIN, parsedBody, pathAndQuery } = require('../http/request');
const { loggers } = require('../members');
const { httpInput, inputOf, triggerValue } = require('./inputs');

/** @typedef {import('./inputs').Binding} Binding */

/** @param {ReturnType<typeof httpInput>} input */
function createRequest({ request, params }) {
  const { method, headers, query, bodyText } = request;
  const url = ORIGIN + pathAndQuery(request);
  const get = (/** @type {string} */ name) => headers[name.toLowerCase()];
  const body = { body: parsedBody(request), rawBody: bodyText, bufferBody: Buffer.from(bodyText) };
  return { method, url, originalUrl: url, headers, query, params, get, ...body };
}

/** @param {() => void} done */
function createResponse(done) {
  /** @type {any} */
  const res = { headers: {}, cookies: [] };
  /** @type {import('../types').AnyFunction} */
  const set = (name, value) => {
    res.headers[name.toLowerCase()] = value;
    return res;
  };
  /** @param {unknown} body */
  const send = (body) => {
    if (body !== undefined) res.body = body;
    done();
    return res;
  };
  const get = (/** @type {string} */ name) => res.headers[name.toLowerCase()];
  const aliases = { header: set, setHeader: set, getHeader: get, end: send, raw: send };
  return Object.assign(res, { get, set, send }, aliases, {
    removeHeader: (/** @type {string} */ name) => set(name, undefined),
    status: (/** @type {number} */ statusCode) => Object.assign(res, { statusCode }),
    type: (/** @type {string} */ type) => set('content-type', type),
    json: (/** @type {unknown} */ body) => res.type('application/json').send(body),
    sendStatus: (/** @type {number} */ status) => res.status(status).end(),
  });
}

/**
 * @param {import('../types').AnyFunction} handler
 * @param {import('../../kernel/messages').Handler} target
 * @returns {Binding[]} the trigger and the inputs, in the order of the parameters
 */
function inputBindings(handler, { bindings, triggers }) {
  const declared = [bindings?.bindings ?? bindings].flat().filter((each) => each?.type && each.direction !== 'out');
  if (declared.length > 0) return declared;
  const [, name = 'req'] = parameterNames(handler);
  const isHttp = triggers.length > 0 ? triggers[0].kind === 'http' : name.startsWith('req');
  return [{ type: isHttp ? 'httpTrigger' : 'eventTrigger', name }];
}

/** @type {import('../types').Platform['invoke']} */
function invoke(handler, source, host, target) {
  /** @type {(error?: unknown, result?: unknown) => void} */
  const finish = (error, result) => respond(host, error ? { error } : { result: result ?? context.res ?? null });
  /** @type {typeof finish} */
  const done = (error, result) => {
    host.replying();
    finish(error, result);
  };
  /** @type {Record<string, any>} */
  const context = {
    invocationId: 'example-invocation',
    executionContext: { invocationId: 'example-invocation', functionName: 'example', functionDirectory: target.root },
    bindings: {},
    bindingData: values.open('context.bindingData', {}),
    traceContext: { attributes: {} },
    log: Object.assign(console.log.bind(console), loggers('error', 'warn', 'info', 'verbose', 'metric')),
    done,
  };
  const inputs = inputBindings(handler, target).map((binding) => {
    const { type, name = type } = binding;
    if (type.toLowerCase() === 'httptrigger') {
      Object.assign(context, { req: createRequest(httpInput(binding, source, target)), res: createResponse(done) });
      return (context.bindings[name] = context.req);
    }
    return (context.bindings[name] = /Trigger$/.test(type) ? triggerValue(binding, source) : inputOf(binding, name));
  });
  const returned = handler(context, ...inputs);
  if (!isThenable(returned)) return;
  returned.then(
    (result) => finish(undefined, result),
    (error) => respond(host, { error }),
  );
}

module.exports = { invoke };
