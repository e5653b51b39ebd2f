'use strict';
// The packages that stand between a platform and a handler: its SDK, adapters and routers.

const { packageName } = require('../../kernel/facts');
const run = require('../../kernel/run');
const { noteKnownRouter } = require('../../values/events/written-routes');

/**
 * @typedef {object} Package
 * @property {RegExp} name matches the specifiers
 * @property {string} file whose `create(specifier)` makes the stand-in; without that, the package is guessed
 * @property {boolean} [routes] whether it is a router that has each of its routes run
 * @property {boolean} [adapted] whether the file's `adapt` is given the installed package's module
 */

/** @type {Package[]} */
const PACKAGES = [
  { name: /^@vercel\/(?:functions|edge)$/, file: './sdks/vercel' },
  { name: /^@netlify\/(?:functions|aws-lambda-compat)$/, file: './sdks/netlify' },
  { name: /^\$amplify\/env\//, file: './sdks/amplify' },
  { name: /^@google-cloud\/functions-framework$/, file: './sdks/google' },
  { name: /^firebase-functions(?:\/|$)/, file: './sdks/firebase' },
  { name: /^(?:@azure\/functions|durable-functions)$/, file: './sdks/azure' },
  { name: /^cloudflare:(?:workers|workflows|email)$/, file: './sdks/cloudflare' },
  { name: /^@aws\/durable-execution-sdk-js$/, file: './sdks/durable' },
  { name: /^aws-serverless-express(?:\/middleware)?$/, file: './lambda-http' },
  { name: /^(?:serverless-http|@(?:vendia|codegenie)\/serverless-express)$/, file: './lambda-http', adapted: true },
  { name: /^(?:@fastify\/aws-lambda|aws-lambda-fastify|@?hono\/aws-lambda)$/, file: './lambda-http', adapted: true },
  { name: /^(?:@middy\/core|middy)$/, file: './middy/core' },
  { name: /^@middy\/http-router$/, file: './middy/router', adapted: true, routes: true },
  { name: /^(?:@middy\/|middy\/middlewares$)/, file: './middy/middleware' },
  { name: /^express$/, file: './express', adapted: true, routes: true },
  { name: /^(?:cors|cookie-parser|body-parser|express-async-handler)$/, file: './express/middleware' },
  { name: /^hono(?:\/tiny|\/quick)?$/, file: './routers/hono', adapted: true, routes: true },
  { name: /^hono\/(?:http-exception|factory|adapter|streaming)$/, file: './routers/hono', routes: true },
  // Hono 5 has its adapters in packages of their own.
  { name: /^@?hono\/(?:vercel|netlify|cloudflare-pages|service-worker)$/, file: './routers/hono', routes: true },
  { name: /^itty-router$/, file: './routers/itty', adapted: true, routes: true },
  { name: /^koa$/, file: './routers/koa', adapted: true, routes: true },
  { name: /^(?:@koa\/|koa-)router$/, file: './routers/koa', routes: true },
  { name: /^fastify$/, file: './routers/fastify', adapted: true, routes: true },
  { name: /^fastify-plugin$/, file: './routers/fastify', routes: true },
  { name: /^@nestjs\/(?:common|core|platform-express|platform-fastify)$/, file: './nest', routes: true },
  { name: /^ask-sdk-runtime$/, file: './routers/ask-sdk', adapted: true, routes: true },
];

/** @param {string} specifier */
const packageOf = (specifier) => PACKAGES.find(({ name }) => name.test(specifier));

/**
 * Whether it is a module of a platform's runtime, which a package may ask for too.
 * @param {string} specifier
 */
const replaces = (specifier) => specifier.startsWith('cloudflare:') && packageOf(specifier) !== undefined;

/**
 * @param {string} specifier
 * @returns {unknown} nothing for a package that is not one of these
 */
function create(specifier) {
  const known = packageOf(specifier);
  if (!known || !require(known.file).create) return undefined;
  if (known.routes) noteKnownRouter();
  run.usedStandIn(packageName(specifier), false);
  return require(known.file).create(specifier);
}

/**
 * Lets an installed router have each of its routes run.
 * @param {string} specifier
 * @param {{ exports: any }} loaded
 */
function adapt(specifier, loaded) {
  const known = packageOf(specifier);
  if (known?.routes) noteKnownRouter();
  if (known?.adapted) require(known.file).adapt(loaded, specifier);
}

module.exports = { adapt, create, replaces };
