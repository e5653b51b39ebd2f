'use strict';
// The packages that put an HTTP app behind a Lambda handler. Each has responded when the app's response ends.

const run = require('../../kernel/run');
const { fromEvent } = require('../http/request');
const { expectTrigger } = require('../lambda/arguments');
const { callable, isGuessed } = require('./support');

/** @typedef {import('../types').AnyFunction} AnyFunction */

const invocation = run.perRun(() => ({}));

/**
 * @param {any} app
 * @param {unknown} event
 * @param {unknown} context
 * @param {AnyFunction} [prepare] may change `req` first
 * @returns {Promise<unknown>}
 */
async function forward(app, event, context, prepare) {
  Object.assign(invocation(), { event, context });
  if (isGuessed(app)) return app.handle(event, context);
  const { createExchange, define, listenerOf } = require('../http/node');
  const listener = listenerOf(app);
  if (!listener) throw new Error('Unsupported framework');
  const request = fromEvent(event);
  /** @type {AnyFunction} */
  let finish = () => {};
  const finished = new Promise((resolve) => (finish = resolve));
  const { req, res } = createExchange(request, ({ status, ...rest }) => finish({ statusCode: status, ...rest }));
  define(req, { apiGateway: { event, context }, requestContext: Object(event).requestContext });
  if (prepare) await prepare(req, event, context);
  listener(req, res);
  return finished;
}

/** @type {AnyFunction} */
function serverlessHttp(app, { request } = {}) {
  /** @type {AnyFunction} */
  const prepare = (req, ...rest) =>
    typeof request === 'function' ? request(req, ...rest) : Object.assign(req, request);
  return (/** @type {unknown} */ event, /** @type {unknown} */ context) => forward(app, event, context, prepare);
}

/** @type {AnyFunction} its older API, which answers through `context.succeed` unless told otherwise */
function proxy(server, event, context, mode, callback) {
  const promise = forward(server, event, context);
  if (mode === 'PROMISE') return { promise };
  promise.then(mode === 'CALLBACK' ? (response) => callback(null, response) : context.succeed, context.fail);
  return {};
}

function serverlessExpress() {
  /** @type {AnyFunction} */
  function configure({ app, resolutionMode = 'PROMISE' }) {
    /** @type {AnyFunction} */
    const handler = (event, context, ...[callback]) => proxy(app, event, context, resolutionMode, callback).promise;
    return Object.assign(handler, { handler });
  }
  /** @type {AnyFunction} */
  const eventContext =
    () =>
    (/** @type {any[]} */ ...args) =>
      args[2]();
  const createServer = (/** @type {unknown} */ app) => app;
  return callable(configure, { configure, createServer, proxy, eventContext, getCurrentInvoke: invocation });
}

/** @type {AnyFunction} it answers through the callback where there is one, so that Lambda waits for the event loop */
function fastifyOnLambda(app, { callbackWaitsForEmptyEventLoop } = {}) {
  /** @type {AnyFunction} */
  const handler = (event, context, ...[callback]) => {
    if (callbackWaitsForEmptyEventLoop !== undefined) Object.assign(context, { callbackWaitsForEmptyEventLoop });
    const response = forward(app, event, context);
    if (callback) response.then((result) => callback(null, result), callback);
    return response;
  };
  return handler;
}

function honoOnLambda() {
  const web = require('../http/web');
  /** @type {AnyFunction} */
  const handle = (app) => async (/** @type {any} */ event, /** @type {unknown} */ lambdaContext) => {
    const env = { event, requestContext: event.requestContext, lambdaContext };
    const { status, ...rest } = Object(await web.present(await app.fetch(web.createRequest(fromEvent(event)), env)));
    return { statusCode: status, ...rest };
  };
  return { handle, streamHandle: handle };
}

const adapt = () => expectTrigger('http');

/** @param {string} specifier */
function create(specifier) {
  adapt();
  if (specifier.includes('serverless-express')) return serverlessExpress();
  if (specifier.includes('hono')) return honoOnLambda();
  if (specifier.includes('fastify')) return callable(fastifyOnLambda, { awsLambdaFastify: fastifyOnLambda });
  return callable(serverlessHttp);
}

module.exports = { adapt, create };
