'use strict';
// Nitro, which is Nuxt's server: middleware, then the route, with the hooks of plugins around them; and tasks.

const run = require('../../kernel/run');
const { respondWith } = require('../../platforms/answer');
const { exported, notFound } = require('../../platforms/exports');
const web = require('../../platforms/http/web');
const { guess, isGuessed } = require('../../platforms/packages/support');
const { withEveryName } = require('../../packages/every-name');
const { entry, hooks } = require('../application');
const { validInput } = require('../inputs');
const { json, somePage } = require('../outputs');
const { H3Event, adapterContext } = require('./event');
const h3 = require('./h3');
const runtime = require('./runtime');

/** @typedef {import('../../platforms/types').AnyFunction} AnyFunction */

/** What a middleware or a plugin is checked around. A plugin's `error` hook needs a route that fails. */
function someRoute() {
  const mayFail = runtime.app().hooks.has('error');
  if (mayFail && run.choose('the route', ['answers', 'throws']) === 1) throw new Error('a route failed');
  return somePage();
}

/**
 * A handler that returns a value, or that has sent the response itself, ends the chain.
 * @param {AnyFunction[]} chain
 * @param {InstanceType<typeof H3Event>} event
 */
async function answer(chain, event) {
  const { callHook } = runtime.app().hooks;
  let body;
  try {
    await callHook('request', event).catch((error) => runtime.captureError(error, { event }));
    for (const handler of chain) {
      body = await handler(event);
      // What middleware from a package that is not installed returns is a guess.
      if ((body !== undefined && (handler === chain.at(-1) || !isGuessed(body))) || event.handled) break;
    }
    await callHook('beforeResponse', event, { body });
    event.send(body);
    await callHook('afterResponse', event, { body });
    await callHook('response', event.response, event);
  } catch (error) {
    runtime.captureError(error, { event });
    if (!(error instanceof h3.H3Error)) throw error;
    event.send(json({ message: error.message }, error.statusCode));
  }
  return event.response;
}

/** @type {import('../../platforms/types').Platform['invoke']} */
function invokeTask(task, source, host) {
  const { cloudflare } = adapterContext();
  respondWith(host, async () => {
    if (cloudflare) await runtime.app().hooks.callHook('cloudflare:scheduled', { ...cloudflare, controller: {} });
    const context = cloudflare ? { cloudflare } : {};
    return task.run({ name: task.meta?.name, payload: validInput(source), context });
  });
}

/** @type {import('../types').Framework} */
module.exports = {
  exportsOf(specifier) {
    const known = { ...h3, ...runtime.createExports(), H3Event };
    // Nuxt's modules add names, which only its build would list.
    const fromModule = (/** @type {string} */ name) =>
      name === '__esModule' ? undefined : guess('nuxt-modules')[name];
    return specifier === '#imports' ? withEveryName(known, fromModule) : known;
  },

  prepare() {
    Object.assign(globalThis, { $fetch: runtime.createFetch() });
  },

  /** Nitro does not wait for a plugin. */
  setUp() {
    for (const plugin of hooks('setup')) plugin(runtime.app());
  },

  find(loaded, target) {
    const found = exported(loaded, target.export);
    const { kind } = entry();
    if (typeof (kind === 'task' ? found?.run : found) !== 'function') throw notFound(loaded, target.export);
    if (kind === 'plugin') found(runtime.app());
    return found;
  },

  invoke(handler, source, host, target) {
    const { kind } = entry();
    if (kind === 'task') return invokeTask(handler, source, host, target);
    // Middleware is checked alone, so that no other stands in its way.
    const alone = kind === 'middleware' ? [handler, someRoute] : [someRoute];
    const chain = kind === 'endpoint' ? [...hooks('middleware'), handler] : alone;
    const event = runtime.scope.enter(new H3Event(source, host, target));
    web.serve(host, () => answer(chain, event));
  },
};
