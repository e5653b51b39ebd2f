'use strict';
// The `(req, res)` form. Both are Node's own classes, so that real routers and middleware work on them.
// The response is the end of `res`, whatever the handler's promise does afterwards.

const { IncomingMessage, ServerResponse } = require('node:http');
const { PassThrough } = require('node:stream');
const run = require('../../kernel/run');
const scheduler = require('../../kernel/scheduler');
const { isThenable, owningHost, respond } = require('../answer');
const { define, settingsOnly } = require('../members');
const { CLIENT_IP, parsedBody, pathAndQuery } = require('./request');
const routes = require('./routes');

/** @typedef {import('../types').HttpRequest} HttpRequest */
/** @typedef {{ status: number, headers: Record<string, unknown>, body: string }} Reply */

/** @type {WeakMap<object, HttpRequest>} what each `req` was made from */
const origins = new WeakMap();
/** @type {WeakSet<object>} */
const watched = new WeakSet();

/**
 * Makes `req` be `request`, body and all.
 * @param {any} req
 * @param {HttpRequest} request
 */
function become(req, request) {
  const { method, headers, query, bodyText } = request;
  headers['content-length'] = String(Buffer.byteLength(bodyText));
  origins.set(req, request);
  const url = pathAndQuery(request);
  define(req, { method, url, originalUrl: url, headers, query });
  req._read = () => {
    if (bodyText) req.push(bodyText);
    req.push(null);
  };
}

/**
 * Marks the user's call that ends `res`, so that a finding can point there.
 * @param {any} res
 */
function watchReply(res) {
  if (watched.has(res)) return;
  watched.add(res);
  const { end } = res;
  const host = owningHost();
  res.end = (/** @type {unknown[]} */ ...args) => {
    host?.replying();
    return end.apply(res, args);
  };
}

/**
 * @param {IncomingMessage} req
 * @param {(reply: Reply) => void} finished
 */
function createResponse(req, finished) {
  /** @type {any} */
  const res = new ServerResponse(req);
  /** @type {Buffer[]} */
  const chunks = [];
  // Only a response that has had a header set remembers those given to `writeHead`.
  res.setHeader('x-placeholder', '').removeHeader('x-placeholder');
  /** @param {any[]} args a chunk, its encoding and a callback, each optional */
  const take = (...args) => {
    const [chunk, encoding] = args.filter((arg) => typeof arg !== 'function');
    if (!res.headersSent) res.writeHead(res.statusCode);
    if (chunk != null && !res.finished) {
      chunks.push(chunk instanceof Uint8Array ? Buffer.from(chunk) : Buffer.from(String(chunk), encoding));
    }
    return args.find((arg) => typeof arg === 'function');
  };
  res.socket = req.socket;
  res.flushHeaders = () => void take();
  res.write = (/** @type {unknown[]} */ ...args) => {
    const written = take(...args);
    if (written) process.nextTick(written);
    return true;
  };
  res.end = (/** @type {unknown[]} */ ...args) => {
    if (res.finished) return res;
    const ended = take(...args);
    if (ended) res.once('finish', ended);
    res.finished = true;
    scheduler.soon(() => {
      try {
        res.emit('finish');
        res.emit('close');
      } finally {
        finished({ status: res.statusCode, headers: { ...res.getHeaders() }, body: Buffer.concat(chunks).toString() });
      }
    });
    return res;
  };
  watchReply(res);
  return res;
}

/**
 * @param {HttpRequest} request
 * @param {(reply: Reply) => void} finished called when `res` has ended
 * @returns {{ req: any, res: any }}
 */
function createExchange(request, finished) {
  const socket = Object.assign(new PassThrough(), { remoteAddress: CLIENT_IP, encrypted: true });
  Object.assign(socket, settingsOnly('setTimeout', 'setNoDelay', 'setKeepAlive'));
  const req = new IncomingMessage(/** @type {any} */ (socket));
  Object.assign(req, { complete: true, httpVersion: '1.1', httpVersionMajor: 1, httpVersionMinor: 1 });
  become(req, request);
  const res = createResponse(req, finished);
  // A guessed package that was given `res` would have ended it. When is unknown, so this takes the latest moment.
  owningHost()?.whenDrained(() => [...run.facts.standIns.values()].includes(true) && res.end());
  return { req, res };
}

/**
 * The parsed body of `req`. An installed serverless-http hands over its own `req`, with the body as a buffer.
 * @param {any} req
 */
const bodyOf = (req) => parsedBody(origins.get(req) ?? { headers: req.headers, bodyText: String(req.body ?? '') });

/**
 * What a router does first with a request: a generated one is turned to one of its routes.
 * @param {any} req
 * @param {() => import('../types').Route[]} list
 */
function enterApp(req, list) {
  const request = routes.steer(list);
  if (!request) return;
  become(req, request);
  define(req, { body: parsedBody(request) });
  if ('rawBody' in req) req.rawBody = Buffer.from(request.bodyText);
}

/**
 * The function that takes `(req, res)` in an app or a server of any common framework.
 * @param {any} app
 * @returns {import('../types').AnyFunction | undefined}
 */
function listenerOf(app) {
  if (typeof app === 'function') return app;
  if (typeof app?.callback === 'function') return app.callback();
  if (typeof app?.routing === 'function') return (req, res) => app.ready().then(() => app.routing(req, res));
  if (typeof app?.listenerCount === 'function') return (req, res) => app.emit('request', req, res);
  return (app?.handle ?? app?.handler)?.bind?.(app);
}

/**
 * Invokes a `(req, res)` handler on a platform that parses the body and adds Express's helpers.
 * @param {import('../types').AnyFunction} listener
 * @param {HttpRequest} request
 * @param {import('../../kernel/host').Host} host
 * @param {{ leavesReplyOpen?: boolean }} [platform] whether a reply that has begun goes on when the handler fails
 */
function serve(listener, request, host, { leavesReplyOpen = false } = {}) {
  const { req, res } = createExchange(request, (result) => respond(host, { result }));
  require('./helpers').addHelpers(req, res);
  define(req, { body: parsedBody(request), rawBody: Buffer.from(request.bodyText) });
  const fail = (/** @type {unknown} */ error) => {
    if (res.finished) run.sawError(error);
    else respond(host, { error });
  };
  const crash = (/** @type {unknown} */ error) =>
    leavesReplyOpen && res.headersSent ? run.sawError(error) : fail(error);
  const next = (/** @type {unknown} */ error) => (error ? fail(error) : res.finished || res.writeHead(404).end());
  try {
    const returned = listener(req, res, next);
    if (isThenable(returned)) returned.then(undefined, crash);
  } catch (error) {
    crash(error);
  }
}

module.exports = {
  bodyOf,
  createExchange,
  enterApp,
  listenerOf,
  serve,
  watchReply,
  /** @param {object} req */
  originOf: (req) => origins.get(req),
};
