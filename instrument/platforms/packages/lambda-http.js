'use strict';
// The packages that put an HTTP app behind a Lambda handler. Each has responded when the app's response ends.

const run = require('../../kernel/run');
const { fromEvent } = require('../http/request');
const { expectTrigger } = require('../lambda/arguments');
const { streamingReply } = require('../lambda/streaming');
const { define } = require('../members');
const { callable, isGuessed } = require('./support');

/** @typedef {import('../types').AnyFunction} AnyFunction */
/** @typedef {{ request?: unknown, response?: unknown }} Transforms each a function, or fields to set */

const invocation = run.perRun(() => ({}));

/**
 * @param {any} app
 * @param {unknown} event
 * @param {unknown} context
 * @param {Transforms} [transforms] for `req` before the app gets it, and for `res` once it has ended
 * @returns {Promise<unknown>}
 */
async function forward(app, event, context, transforms = {}) {
  Object.assign(invocation(), { event, context });
  if (isGuessed(app)) return app.handle(event, context);
  const { createExchange, listenerOf } = require('../http/node');
  const listener = listenerOf(app);
  if (!listener) throw new Error('Unsupported framework');
  const request = fromEvent(event);
  /** @type {AnyFunction} */
  let finish = () => {};
  const finished = new Promise((resolve) => (finish = resolve));
  const { req, res } = createExchange(request, ({ status, ...rest }) => finish({ statusCode: status, ...rest }));
  define(req, { apiGateway: { event, context }, requestContext: Object(event).requestContext });
  /** @type {(message: object, how: unknown) => unknown} */
  const transform = (message, how) =>
    typeof how === 'function' ? how(message, event, context) : Object.assign(message, how);
  await transform(req, transforms.request);
  listener(req, res);
  const reply = await finished;
  await transform(res, transforms.response);
  return reply;
}

/** @type {(app: unknown, options?: Transforms) => AnyFunction} */
const serverlessHttp = (app, options) => (event, context) => forward(app, event, context, options);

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
  /** @type {() => AnyFunction} `forward` has already done this middleware's work */
  const eventContext = () => (_req, _res, next) => next();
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
  return { handle, streamHandle: (/** @type {unknown} */ app) => streamingReply(handle(app)) };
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
