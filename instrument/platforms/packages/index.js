'use strict';
// The packages that stand between a platform and a handler: its SDK, adapters and routers.

const run = require('../../kernel/run');
const { noteKnownRouter } = require('../../values/events/written-routes');

/**
 * @typedef {object} Package
 * @property {RegExp} name matches the specifiers
 * @property {string} file whose `create(specifier)` makes the stand-in
 * @property {boolean} [replaced] the installed one works only on its platform, so the stand-in is always used
 * @property {boolean} [adapted] whether the file's `adapt` is given the installed package's module
 */

/** @type {Package[]} */
const PACKAGES = [
  { name: /^@vercel\/(?:functions|edge)$/, file: './sdks/vercel' },
  { name: /^@netlify\/(?:functions|aws-lambda-compat)$/, file: './sdks/netlify' },
  { name: /^\$amplify\/env\//, file: './sdks/amplify' },
  { name: /^@google-cloud\/functions-framework$/, file: './sdks/google', replaced: true },
  { name: /^firebase-functions(?:\/|$)/, file: './sdks/firebase', replaced: true },
  { name: /^(?:@azure\/functions|durable-functions)$/, file: './sdks/azure', replaced: true },
  { name: /^cloudflare:(?:workers|workflows|email)$/, file: './sdks/cloudflare', replaced: true },
  { name: /^@aws\/durable-execution-sdk-js$/, file: './sdks/durable', replaced: true },
  // It passes each request through a Unix socket, which the sandbox would take for outside work.
  { name: /^aws-serverless-express(?:\/middleware)?$/, file: './lambda-http', replaced: true },
  { name: /^(?:serverless-http|@(?:vendia|codegenie)\/serverless-express)$/, file: './lambda-http', adapted: true },
  { name: /^(?:@fastify\/aws-lambda|aws-lambda-fastify|@?hono\/aws-lambda)$/, file: './lambda-http', adapted: true },
  { name: /^(?:@middy\/core|middy)$/, file: './middy/core' },
  { name: /^@middy\/http-router$/, file: './middy/router', adapted: true },
  { name: /^(?:@middy\/|middy\/middlewares$)/, file: './middy/middleware' },
  { name: /^express$/, file: './express', adapted: true },
  { name: /^(?:cors|cookie-parser|body-parser|express-async-handler)$/, file: './express/middleware' },
  { name: /^hono(?:\/tiny|\/quick)?$/, file: './routers/hono', adapted: true },
  { name: /^hono\/(?:http-exception|factory|adapter|streaming)$/, file: './routers/hono' },
  // Hono 5 has its adapters in packages of their own.
  { name: /^@?hono\/(?:vercel|netlify|cloudflare-pages|service-worker)$/, file: './routers/hono' },
  { name: /^itty-router$/, file: './routers/itty', adapted: true },
  { name: /^koa$/, file: './routers/koa', adapted: true },
  { name: /^(?:@koa\/|koa-)router$/, file: './routers/koa' },
  { name: /^fastify$/, file: './routers/fastify', adapted: true },
  { name: /^fastify-plugin$/, file: './routers/fastify' },
  { name: /^@nestjs\/(?:common|core|platform-express|platform-fastify)$/, file: './nest' },
  { name: /^ask-sdk(?:-core)?$/, file: './routers/ask-sdk' },
  { name: /^ask-sdk-runtime$/, file: './routers/ask-sdk', adapted: true },
];

const ROUTER_FILE = /^\.\/(?:express$|nest$|routers\/|middy\/router$)/;

/** @param {string} specifier */
const packageOf = (specifier) => PACKAGES.find(({ name }) => name.test(specifier));

/**
 * Whether the stand-in is used even when the package is installed.
 * @param {string} specifier
 */
const replaces = (specifier) => packageOf(specifier)?.replaced === true;

/**
 * @param {string} specifier
 * @returns {unknown} nothing for a package that is not one of these
 */
function create(specifier) {
  const known = packageOf(specifier);
  if (!known) return undefined;
  if (ROUTER_FILE.test(known.file)) noteKnownRouter();
  run.usedStandIn(specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/'), false);
  return require(known.file).create(specifier);
}

/**
 * Lets an installed router have each of its routes run.
 * @param {string} specifier
 * @param {{ exports: any }} loaded
 */
function adapt(specifier, loaded) {
  const known = packageOf(specifier);
  if (known && ROUTER_FILE.test(known.file)) noteKnownRouter();
  if (known?.adapted) require(known.file).adapt(loaded, specifier);
}

module.exports = { adapt, create, replaces };
