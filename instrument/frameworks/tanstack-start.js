'use strict';
// TanStack Start: server functions and server routes, inside their own middleware and that of src/start.ts.

const { exported, exportedFunction } = require('../platforms/exports');
const { CLIENT_IP, cookiesOf } = require('../platforms/http/request');
const web = require('../platforms/http/web');
const { keepAlive } = require('../platforms/keep-alive');
const { isGuessed, withGuesses } = require('../platforms/packages/support');
const values = require('../values');
const { RequestScope, entry, hooks } = require('./application');
const { incoming, validInput } = require('./inputs');
const { asResponse, json, redirectTo, somePage, streamed } = require('./outputs');
const { handOver, throughServer } = require('./server-entry');

/** @typedef {import('../platforms/types').AnyFunction} AnyFunction */
/** @typedef {{ options: Record<string, any> }} Middleware */

/** @type {RequestScope<ReturnType<typeof incoming> & { start: Record<string, any>, context: object }>} */
const scope = new RequestScope();
const same = (/** @type {unknown} */ value) => value;
const nothing = () => {};

/**
 * A builder, each of whose steps gives another with one more option.
 * @param {Record<string, any>} options
 * @returns {any}
 */
function builder(options = {}) {
  const step = (/** @type {string} */ key) => (/** @type {unknown} */ value) => builder({ ...options, [key]: value });
  return Object.assign((/** @type {object} */ more) => builder({ ...options, ...more }), {
    options,
    middleware: (/** @type {unknown[]} */ more) =>
      builder({ ...options, middleware: [...(options.middleware ?? []), ...more] }),
    validator: step('validator'),
    inputValidator: step('validator'),
    server: step('server'),
    client: step('client'),
    type: step('type'),
    handler: (/** @type {AnyFunction} */ handler) => serverFunction({ ...options, handler }),
  });
}

/**
 * Each middleware once, after those that it needs. One from a package that is not installed is left out.
 * @param {Middleware[]} list
 * @returns {Middleware[]}
 */
function flatten(list = []) {
  const known = list.filter((middleware) => middleware && !isGuessed(middleware));
  return [...new Set(known.flatMap((middleware) => [...flatten(middleware.options.middleware), middleware]))];
}

/**
 * A validator of the user's is run. A schema is taken to accept a made-up value, as a real caller's would pass.
 * @param {any} validator
 * @param {unknown} data
 */
async function validate(validator, data) {
  if (!validator || isGuessed(validator)) return data;
  const schema = validator['~standard'];
  if (!schema) return typeof validator === 'function' ? validator(data) : data;
  return values.isOpen(data) ? data : ((await schema.validate(data)).value ?? data);
}

/**
 * @param {Middleware[]} chain
 * @param {Record<string, any>} args
 * @param {(args: any) => Promise<object>} last
 * @returns {Promise<any>} the arguments, with the `result` or the `response`
 */
async function runMiddleware([first, ...rest], args, last) {
  if (!first) return { ...args, ...(await last(args)) };
  const { server, validator } = first.options;
  const own = validator ? { ...args, data: await validate(validator, args.data) } : args;
  const next = (/** @type {any} */ passed) =>
    runMiddleware(rest, { ...own, context: { ...own.context, ...passed?.context } }, last);
  const outcome = await (server ? server({ ...own, next }) : next({}));
  return outcome instanceof Response ? { response: outcome, result: outcome } : outcome;
}

/** @param {Record<string, any>} options */
function serverFunction({ middleware = [], validator, handler, method = 'GET' }) {
  const call = async ({ data = /** @type {unknown} */ (undefined) } = {}) => {
    const { start = {}, context = {} } = scope.find() ?? {};
    const chain = flatten([...(start.functionMiddleware ?? []), ...middleware]);
    const args = { data, context, method, signal: new AbortController().signal, serverFnMeta: { name: 'serverFn' } };
    const last = async (/** @type {any} */ passed) => ({
      result: await handler({ ...passed, data: await validate(validator, passed.data) }),
    });
    return (await runMiddleware(chain, args, last))?.result;
  };
  const takesForm = [validator, handler].some((it) => !isGuessed(it) && /FormData|\bdata\.get\(/.test(String(it)));
  return Object.assign(call, { url: '/_serverFn', takesForm });
}

/** @param {any} options of `createFileRoute`, or the table of `createServerFileRoute` */
const route = (options) => withGuesses('@tanstack/react-router', { options });

/** @param {unknown[]} middleware */
const serverRoute = (middleware = []) => ({
  middleware: serverRoute,
  methods: (/** @type {unknown} */ handlers) => route({ server: { middleware, handlers } }),
});

/**
 * A server route's function for one method, with its middleware.
 * @param {any} found
 * @param {string} method
 */
function routeHandler(found, method) {
  const { middleware = [], handlers } = found.options.server;
  const tools = Object.assign(builder(), { createHandlers: same });
  const own = (typeof handlers === 'function' ? handlers(tools) : handlers)[method];
  const { handler = own, middleware: inner = [] } = typeof own === 'object' ? own : {};
  return { call: handler, middleware: [...middleware, ...inner] };
}

/** @param {any} thrown `redirect()` and `notFound()` are normal ends */
function responseFor(thrown) {
  if (thrown instanceof Response) return thrown;
  if (thrown?.isNotFound === true) return json(null, 404);
  throw thrown;
}

/** @type {(make: AnyFunction) => AnyFunction} */
const orThrown = (make) => (options) => {
  if (options?.throw) throw make(options);
  return make(options);
};

const request = () => scope.get().request;
const useSession = () => require('./nitro/h3').useSession();
const REQUEST_EXPORTS = {
  getRequest: request,
  getWebRequest: request,
  getRequestHeaders: () => request().headers,
  getHeaders: () => scope.get().parts.headers,
  getRequestHeader: (/** @type {string} */ name) => request().headers.get(name) ?? undefined,
  getHeader: (/** @type {string} */ name) => request().headers.get(name) ?? undefined,
  getRequestUrl: () => scope.get().url,
  getRequestHost: () => scope.get().url.host,
  getRequestIP: () => CLIENT_IP,
  getCookie: (/** @type {string} */ name) => scope.get().cookies.get(name)?.value,
  getCookies: () => cookiesOf(scope.get().parts),
  getResponseHeaders: () => new Headers(),
  useSession,
  getSession: useSession,
};
const SETTERS =
  'setCookie deleteCookie clearSession setHeader setHeaders setResponseHeader setResponseHeaders setResponseStatus';

const exportsOf = () => {
  const server = { fetch: (/** @type {Request} */ _request, /** @type {any} */ options) => handOver(options?.context) };
  const isomorphic = (/** @type {AnyFunction} */ own) =>
    Object.assign(own, {
      server: (/** @type {AnyFunction} */ it) => isomorphic((...args) => it(...args)),
      client: () => own,
    });
  return {
    ...REQUEST_EXPORTS,
    ...Object.fromEntries(SETTERS.split(' ').map((name) => [name, nothing])),
    createServerFn: builder,
    createMiddleware: builder,
    createCsrfMiddleware: () => builder(),
    createStart: (/** @type {unknown} */ getOptions) => ({ getOptions, createMiddleware: builder }),
    createServerOnlyFn: same,
    serverOnly: same,
    createIsomorphicFn: () => isomorphic(() => {}),
    json,
    createFileRoute: () => route,
    createServerFileRoute: () => serverRoute(),
    createAPIFileRoute: () => serverRoute().methods,
    redirect: orThrown((options) => Object.assign(redirectTo(options.href ?? options.to, 307), { options })),
    notFound: orThrown((options) => ({ ...options, isNotFound: true })),
    isRedirect: (/** @type {unknown} */ value) => value instanceof Response && 'options' in value,
    isNotFound: (/** @type {any} */ value) => value?.isNotFound === true,
    // The default export of `server-entry`.
    ...server,
    createServerEntry: same,
    createStartHandler: () => server.fetch,
  };
};

/** @type {import('./types').Framework} */
module.exports = {
  exportsOf,

  find(loaded, target) {
    const { kind, functions } = entry();
    if (kind === 'server-function') return { call: exportedFunction(loaded, target.export) };
    const found = exported(loaded, functions.at(-1)?.name ?? '');
    if (kind === 'endpoint') return routeHandler(found, target.export);
    return { call: somePage, [target.export === 'default' ? 'server' : 'instance']: found };
  },

  invoke({ call, middleware = [], server, instance = hooks('middleware')[0] }, source, host, target) {
    const given = incoming(source, target);
    // Nitro puts its `waitUntil` on the request.
    if (entry().deployment.platform !== 'netlify') {
      Object.assign(given.request, { waitUntil: keepAlive('nitro-event') });
    }
    const isFunction = entry().kind === 'server-function';
    /** @type {unknown} */
    let result;
    /** @param {any} args */
    const respond = async (args) => {
      scope.get().context = args.context;
      result = await (isFunction
        ? call({ data: validInput(source, call.takesForm) })
        : call({ ...args, next: somePage }));
      return asResponse(result);
    };
    const answer = async (context = {}) => {
      const start = (await instance?.getOptions?.()) ?? {};
      const { request, params, url } = scope.enter({ ...given, start, context });
      const args = {
        request,
        params,
        context,
        pathname: url.pathname,
        handlerType: isFunction ? 'serverFn' : 'router',
      };
      const chain = flatten([...(start.requestMiddleware ?? []), ...middleware]);
      const last = async (/** @type {unknown} */ passed) => ({ response: await respond(passed).catch(responseFor) });
      const outcome = await runMiddleware(chain, args, last).catch((thrown) => ({ response: responseFor(thrown) }));
      // A server function's result is sent as a stream, which waits for the promises in it.
      if (isFunction) await streamed(result);
      return outcome?.response;
    };
    web.serve(host, () => throughServer(given.request, answer, server));
  },
};
