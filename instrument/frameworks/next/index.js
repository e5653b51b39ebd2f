'use strict';
// Next.js: route handlers, API routes, middleware, server actions, server components and `getServerSideProps`.

const run = require('../../kernel/run');
const { respond } = require('../../platforms/answer');
const { exportedFunction } = require('../../platforms/exports');
const { requestFor, routeParams } = require('../../platforms/http/request');
const web = require('../../platforms/http/web');
const { keepAlive } = require('../../platforms/keep-alive');
const vercel = require('../../platforms/vercel');
const values = require('../../values');
const { entry, hooks } = require('../application');
const { argumentsFor } = require('../inputs');
const { asResponse, somePage } = require('../outputs');
const { NextRequest, eitherWay, exportsOf, responseFor } = require('./modules');
const { render } = require('./react');

/** @typedef {import('../../kernel/messages').Handler} Target */
/** @typedef {import('../../platforms/types').Loaded} Loaded */
/** @typedef {import('../../platforms/types').Platform['invoke']} Invoke */

/**
 * `redirect()` and `notFound()` throw, and are normal ends.
 * @param {import('../../kernel/host').Host} host
 * @param {() => unknown} call
 */
const serve = (host, call) => web.serve(host, () => (async () => call())().catch(responseFor));

/**
 * @param {import('../../platforms/types').HttpRequest} request
 * @param {Target} target
 */
function pageProps(request, target) {
  const known = { params: eitherWay(routeParams(request, target)), searchParams: eitherWay(request.query) };
  return { ...known, children: null };
}

/** @type {Invoke} */
function invokePage(component, source, host, target) {
  const props = pageProps(requestFor(source, target, 'GET'), target);
  // `generateMetadata` also gets the metadata of the layouts around it.
  const parent = Promise.resolve(values.open('parent', {}));
  serve(host, async () => render(await component(props, parent)).then(somePage));
}

/** @type {Invoke} an action that is written inside a component exists only once that has run */
function invokeAction(/** @type {Loaded} */ loaded, source, host, target) {
  const [owner, own] = ['owner', 'handler'].map((role) => entry().functions.find((each) => each.role === role));
  const request = requestFor({ given: undefined, named() {} }, target, 'POST');
  serve(host, async () => {
    if (owner) await exportedFunction(loaded, owner.name)(values.open('props', pageProps(request, target)));
    const action = owner
      ? /** @type {Function} */ (loaded.locals?.[`@${own?.offset}`]?.())
      : findAction(loaded, target);
    if (!action) return somePage();
    const result = await action(...argumentsFor(action, target.export, source));
    await render(result);
    return asResponse(result);
  });
}

/** @type {(loaded: Loaded, target: Target) => Function} */
const findAction = (loaded, target) => exportedFunction(loaded, target.export);

/** @type {Invoke} */
function invokeServerProps(getProps, source, host, target) {
  const request = requestFor(source, target, 'GET');
  const { req, res } = require('../../platforms/http/node').createExchange(request, (result) =>
    respond(host, { result }),
  );
  require('../../platforms/http/helpers').addHelpers(req, res);
  const params = routeParams(request, target);
  const query = Object.assign(request.query, params);
  serve(host, async () => {
    const result = await getProps({ req, res, params, query, resolvedUrl: req.url, locale: 'en' });
    // The props may be a promise.
    return asResponse({ ...result, props: await result?.props });
  });
}

/** @type {Invoke} a route handler, an API route or middleware, which have the forms of Vercel's own functions */
function invokeRoute(handler, source, host, target) {
  if (handler.form !== 'web') return vercel.invoke(handler, source, host, target);
  const request = vercel.requestOf(handler, source, target);
  const params = eitherWay(routeParams(request, target));
  const context = entry().kind === 'endpoint' ? { params } : { params, waitUntil: keepAlive('next-event') };
  serve(host, () => handler.call(web.createRequest(request, NextRequest), context));
}

/** @type {import('../types').Framework} */
module.exports = {
  exportsOf,

  prepare() {
    process.env.NEXT_RUNTIME = 'nodejs';
  },

  async setUp() {
    for (const register of hooks('setup')) await register();
  },

  find(loaded, target) {
    const { kind, functions } = entry();
    if (kind === 'page' || kind === 'loader') return exportedFunction(loaded, target.export);
    if (kind !== 'server-function') return vercel.find(loaded, target);
    if (!functions.some(({ role }) => role === 'owner')) findAction(loaded, target);
    return loaded;
  },

  invoke(...args) {
    /** @type {Record<string, Invoke>} */
    const byKind = { page: invokePage, loader: invokeServerProps, 'server-function': invokeAction };
    (byKind[run.settings.target.framework?.kind ?? ''] ?? invokeRoute)(...args);
  },
};
