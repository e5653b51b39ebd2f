'use strict';
// The Express middleware whose effect a route depends on, or that handlers call themselves.

const { originOf } = require('../../http/node');
const { currentRequest, parsedBody } = require('../../http/request');
const { define } = require('../../members');
const { callable } = require('../support');

/** @typedef {import('../../types').AnyFunction} AnyFunction */

/**
 * @param {(request: { headers: Record<string, any>, bodyText: string }) => unknown} parse
 * @returns {AnyFunction}
 */
const parser =
  (parse) => (options) => (/** @type {any} */ req, /** @type {any} */ res, /** @type {AnyFunction} */ next) => {
    // An installed serverless-http hands over its own `req`, with the body as a buffer.
    const bodyText = originOf(req)?.bodyText ?? String(req.body ?? currentRequest()?.bodyText ?? '');
    options?.verify?.(req, res, Buffer.from(bodyText), 'utf8');
    if (!req._body || parse !== parsedBody) {
      define(req, { body: parse({ headers: req.headers, bodyText }), _body: true });
    }
    next();
  };

/** @type {AnyFunction} */
const passThrough = (_req, _res, next) => next();

/**
 * By default `raw` and `text` leave a JSON body to another parser.
 * @param {AnyFunction} create
 */
const onlyIfTyped = (create) => (/** @type {any} */ options) => (options?.type ? create(options) : passThrough);

const parsers = {
  json: parser(parsedBody),
  urlencoded: parser(parsedBody),
  raw: onlyIfTyped(parser(({ bodyText }) => Buffer.from(bodyText))),
  text: onlyIfTyped(parser(({ bodyText }) => bodyText)),
};

/** @type {AnyFunction} */
const allowOrigin = (req, res, next) => {
  res.setHeader('access-control-allow-origin', '*');
  if (req.method === 'OPTIONS') res.writeHead(204).end();
  else next();
};

/** @type {Record<string, () => unknown>} */
const MODULES = {
  cors: () => callable(() => allowOrigin),
  'cookie-parser': () => callable(() => passThrough),
  'body-parser': () => callable(parser(parsedBody), parsers),
  'express-async-handler': () =>
    callable(
      (/** @type {AnyFunction} */ handler) =>
        (/** @type {any[]} */ ...args) =>
          Promise.resolve(handler(...args)).catch(args.at(-1)),
    ),
};

module.exports = { parsers, passThrough, create: (/** @type {string} */ specifier) => MODULES[specifier]() };
