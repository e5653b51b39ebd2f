'use strict';
// React Router and Remix: a route's loader or action, inside the middleware of the routes around it.

const run = require('../../kernel/run');
const { exported, exportedFunction } = require('../../platforms/exports');
const web = require('../../platforms/http/web');
const { lacking } = require('../../platforms/keep-alive');
const { continuation, isGuessed } = require('../../platforms/packages/support');
const { entry, hooks, mayBeOn, platformContext, workerContext } = require('../application');
const { incoming, withUnknownFields } = require('../inputs');
const { asResponse, somePage, streamed } = require('../outputs');
const { throughServer } = require('../server-entry');
const { RouteData, RouterContextProvider, exportsOf, netlifyRouterContext } = require('./modules');

/** @typedef {import('../../platforms/types').AnyFunction} AnyFunction */

const CONTEXT_NAMES = ['cloudflare', 'waitUntil'];

/** @param {object} [given] what the user's server entry passes, if one is run; otherwise the adapter makes it */
function loadContext(given) {
  const context = new RouterContextProvider();
  if (hooks('server').length > 0) return lacking(given ?? context, CONTEXT_NAMES, 'adapter-context');
  if (mayBeOn('netlify')) {
    const own = platformContext();
    Object.assign(context, own).set(netlifyRouterContext, own);
  }
  if (mayBeOn('cloudflare')) {
    const cloudflare = workerContext();
    Object.assign(context, { cloudflare, env: cloudflare.env, waitUntil: platformContext().waitUntil });
  }
  lacking(context, CONTEXT_NAMES, 'adapter-context');
  return entry().settings.hasOwnContext ? withUnknownFields('context', context) : context;
}

/**
 * Middleware that does not call `next` has it called afterwards.
 * @param {AnyFunction[]} chain
 * @param {unknown} args
 * @param {() => unknown} last
 * @returns {Promise<unknown>}
 */
async function runMiddleware([first, ...rest], args, last) {
  /** @type {Promise<unknown> | undefined} */
  let below;
  const next = continuation(() => (below ??= runMiddleware(rest, args, last)));
  try {
    if (!first) return await last();
    const result = isGuessed(first) ? undefined : await first(args, next);
    return result instanceof Response ? result : await next();
  } catch (thrown) {
    // `redirect()` only builds a response, which the code may throw.
    if (thrown instanceof Response) return thrown;
    if (thrown instanceof RouteData) return asResponse(thrown.data, thrown.init);
    run.sawError(thrown);
    return new Response(null, { status: 500 });
  }
}

/**
 * Whether the promises in a result are streamed. A resource route, which has no component, is sent as JSON at once.
 * @param {unknown} result
 * @param {boolean} hasComponent
 */
function isStreamed(result, hasComponent) {
  const { version, settings } = entry();
  if (result instanceof RouteData && result.isDeferred) return true;
  return hasComponent && (version.major >= 7 || settings.hasSingleFetch);
}

/** @type {import('../types').Framework} */
module.exports = {
  exportsOf,

  find(loaded, target) {
    const hasComponent = 'default' in loaded.exports || 'ErrorBoundary' in loaded.exports;
    if (entry().kind === 'middleware') return { call: somePage, own: exported(loaded, target.export), hasComponent };
    return { call: exportedFunction(loaded, target.export), own: [], hasComponent };
  },

  invoke({ call, own, hasComponent }, source, host, target) {
    const { request, params, url } = incoming(source, target);
    /** @param {object} [given] */
    const answer = async (given) => {
      const args = { request, params, url, context: loadContext(given), pattern: url.pathname };
      /** @type {unknown} */
      let streaming;
      const response = await runMiddleware([...hooks('middleware'), own].flat(), args, async () => {
        const result = await call(args);
        const { data, init } = result instanceof RouteData ? result : { data: result, init: undefined };
        if (isStreamed(result, hasComponent)) streaming = data;
        return asResponse(data, init);
      });
      await streamed(streaming);
      return response;
    };
    web.serve(host, () => throughServer(request, answer));
  },
};
