'use strict';
// Astro: endpoints, actions and the frontmatter of pages, each inside the middleware.

const run = require('../kernel/run');
const { exported, exportedFunction } = require('../platforms/exports');
const { CLIENT_IP, ORIGIN } = require('../platforms/http/request');
const web = require('../platforms/http/web');
const { lacking, reachFor } = require('../platforms/keep-alive');
const { continuation, guess, isGuessed } = require('../platforms/packages/support');
const { variable } = require('../platforms/variables');
const { withEveryName } = require('../packages/every-name');
const values = require('../values');
const { RequestScope, entry, hooks, mayBeOn, platformContext, workerContext } = require('./application');
const { everyVariable, incoming, validInput, withUnknownFields } = require('./inputs');
const { asResponse, json, redirectTo, somePage, streamed } = require('./outputs');

/** @typedef {import('../platforms/types').AnyFunction} AnyFunction */

/** @type {RequestScope<() => unknown>} what the application does with a request that `src/fetch.ts` hands on */
const pipeline = new RequestScope();
const same = (/** @type {unknown} */ value) => value;
const nothing = () => {};

class ActionError extends Error {
  /** @param {{ code: string, message?: string }} fields */
  constructor({ code, message }) {
    super(message);
    this.code = code;
  }
}

/** What the adapter puts in `locals`. */
function createLocals() {
  /** @type {Record<string, unknown>} */
  const locals = {};
  if (mayBeOn('vercel') && entry().settings.hasEdgeMiddleware) locals.vercel = { edge: platformContext() };
  if (mayBeOn('netlify')) locals.netlify = { context: platformContext() };
  if (mayBeOn('cloudflare')) {
    const { ctx, ...others } = workerContext();
    const get = () => {
      if (reachFor('astro-runtime')) return ctx;
      throw new Error('locals.runtime.ctx was removed in Astro 6; use locals.cfContext');
    };
    locals.runtime = Object.defineProperty(others, 'ctx', { get });
    if (entry().version.major >= 6) locals.cfContext = ctx;
  }
  return lacking(locals, ['netlify', 'cfContext', 'runtime', 'vercel', 'waitUntil'], 'adapter-context');
}

/** @type {(...args: Parameters<typeof incoming>) => any} the context of an endpoint, and a page's `Astro` */
function createContext(source, target) {
  const { request, params, url, cookies } = incoming(source, target);
  const context = {
    request,
    params,
    url,
    cookies,
    locals: createLocals(),
    props: values.open('props', {}),
    site: new URL(ORIGIN),
    routePattern: url.pathname,
    clientAddress: CLIENT_IP,
    isPrerendered: false,
    response: { status: 200, headers: new Headers() },
    slots: { has: () => false, render: async () => '' },
    session: { get: async () => values.value('session.get'), set: nothing, delete: nothing, destroy: nothing },
    redirect: redirectTo,
    rewrite: async () => somePage(),
    getActionResult: () => values.value('getActionResult'),
    callAction: (/** @type {AnyFunction} */ action, /** @type {unknown} */ input) => action.call(context, input),
  };
  return context;
}

/**
 * Joins middleware. One from a package that is not installed lets the request through.
 * @param {AnyFunction[]} chain
 * @returns {AnyFunction}
 */
const sequence =
  (...chain) =>
  async (context, last) => {
    const [first, ...rest] = chain;
    if (!first) return last();
    /** @type {unknown} */
    let below;
    const next = continuation(() => (below = sequence(...rest)(context, last)));
    if (isGuessed(first)) withUnknownFields('locals', context.locals);
    // Astro waits for the rest even if the middleware does not return it.
    return isGuessed(first) ? next() : ((await first(context, next)) ?? below);
  };

/**
 * Runs a frontmatter, and then the components and promises that its template names (src/semantic/build/astro.rs).
 * @param {AnyFunction} component
 * @param {object} context
 * @param {Set<unknown>} seen
 * @returns {Promise<unknown>}
 */
async function render(component, context, seen = new Set([component])) {
  const named = await component(context);
  if (named instanceof Response) return named;
  const isComponent = (/** @type {[string, any]} */ [name, value]) =>
    /^[A-Z]/.test(name) && typeof value === 'function' && !isGuessed(value) && /^async.*\(Astro\)/.test(String(value));
  const inner = Object.entries(named ?? {})
    .filter(isComponent)
    .map(([, value]) => value);
  await streamed(named);
  for (const child of inner.filter((each) => !seen.has(each) && seen.add(each))) await render(child, context, seen);
  return somePage();
}

/** @param {{ accept?: string, input?: unknown, handler: AnyFunction }} definition */
function defineAction({ accept, input: schema, handler }) {
  /** @this {unknown} */
  async function orThrow(/** @type {unknown} */ input) {
    return handler(input, this);
  }
  /** @this {unknown} */
  function action(/** @type {unknown} */ input) {
    const failed = (/** @type {unknown} */ error) => {
      run.sawError(error);
      return { error };
    };
    return orThrow.call(this, input).then((data) => ({ data }), failed);
  }
  return Object.assign(action, { orThrow, takesForm: accept === 'form' && !schema });
}

/** Pages refer to actions far more often than they call them, and each action is checked for itself. */
const someAction = () =>
  /** @type {any} */ (
    withEveryName(
      Object.assign(async () => values.value('action'), { toString: () => '' }),
      someAction,
    )
  );

/** @type {Record<string, AnyFunction>} each takes the handler, the context and the source of the event */
const CALLS = {
  endpoint: (handler, context) => handler(context),
  page: (component, context) => render(component, context),
  middleware: somePage,
  async 'server-function'(action, context, source) {
    const { data, error } = await action.call(context, validInput(source, action.takesForm === true));
    return error ? json({ message: error.message }, error instanceof ActionError ? 400 : 500) : asResponse(data);
  },
};

/** @param {string} specifier */
function exportsOf(specifier) {
  if (specifier.startsWith('astro:env/')) return everyVariable({ getSecret: variable });
  if (specifier === 'astro:schema') return { z: guess('zod').z };
  if (specifier.endsWith('middleware')) return { sequence, defineMiddleware: same };
  if (specifier === 'astro/fetch') return { FetchState: class {}, astro: async () => pipeline.get()() };
  if (specifier !== 'astro:actions') return {};
  const getActionContext = () => ({ setActionResult: nothing, serializeActionResult: same });
  const isActionError = (/** @type {unknown} */ error) => error instanceof ActionError;
  return {
    defineAction,
    ActionError,
    isActionError,
    isInputError: () => false,
    getActionContext,
    actions: someAction(),
  };
}

/** @type {import('./types').Framework} */
module.exports = {
  exportsOf,

  find(loaded, target) {
    const isServer = entry().kind === 'middleware' && target.export === 'default';
    return isServer ? exported(loaded, 'default') : exportedFunction(loaded, target.export);
  },

  invoke(handler, source, host, target) {
    const { kind } = entry();
    const context = createContext(source, target);
    const isHook = (/** @type {string} */ name) => kind === 'middleware' && target.export === name;
    const middleware = isHook('onRequest') ? [handler] : hooks('middleware');
    const route = async () => {
      // Middleware that runs at Vercel's edge passes on only the data in `locals`.
      if (entry().settings.hasEdgeMiddleware) context.locals.vercel = undefined;
      return CALLS[kind](handler, context, source);
    };
    const answer = pipeline.enter(() => sequence(...middleware)(context, route));
    // A replaced pipeline may be built from any of Astro's parts, so it is checked by itself.
    web.serve(host, () => (isHook('default') ? handler.fetch(context.request) : answer()));
  },
};
