'use strict';
// A server entry is the user's own module that takes the platform's request and hands it to the framework.
// It runs around the handler, so the handler gets the context and the request scopes that it really makes.

const routes = require('../platforms/http/routes');
const { RequestScope, hooks, workerContext } = require('./application');
const { somePage } = require('./outputs');
const run = require('../kernel/run');

/** @typedef {(context?: any) => Promise<unknown>} Answer */

/** @type {RequestScope<Answer>} */
const answers = new RequestScope();

/**
 * @param {Request} request
 * @param {Answer} answer what the framework does with the request
 * @param {any} [server]
 */
function throughServer(request, answer, server = hooks('server')[0]) {
  if (typeof server?.fetch !== 'function') return answer();
  answers.enter(answer);
  // The request is for the handler, and not for whichever route of the entry's own the explorer would pick.
  routes.allowSteering(undefined);
  const { env, ctx } = run.settings.runtime === 'cloudflare' ? workerContext() : { env: undefined, ctx: undefined };
  return server.fetch(request, env, ctx);
}

/**
 * What a server entry calls. When the entry is checked for itself, the application answers with some page.
 * @param {unknown} [context]
 */
const handOver = async (context) => (answers.find() ?? somePage)(context);

module.exports = { handOver, throughServer };
