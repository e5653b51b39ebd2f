'use strict';
// Fastify: its stand-in, and the hook by which an installed one has each route run.

const run = require('../../../kernel/run');
const { isThenable, owningHost } = require('../../answer');
const { registered } = require('../../exports');
const { bodyOf, enterApp, watchReply } = require('../../http/node');
const { joinPaths, matchPath } = require('../../http/paths');
const { CLIENT_IP } = require('../../http/request');
const { METHODS } = require('../../http/routes');
const { chaining, define, loggers, settingsOnly } = require('../../members');
const { callable, guess, isGuessed } = require('../support');

/** @typedef {import('../../types').AnyFunction} AnyFunction */
/** @typedef {import('../../types').Route & { options: Record<string, any>, scope: any }} Entry */

const BEFORE_HANDLER = ['onRequest', 'preParsing', 'preValidation', 'preHandler'];
const SHARES_SCOPE = Symbol.for('skip-override');
const HOOKS = Symbol('hooks');
const DECORATIONS = Symbol('decorations');
const ERROR_HANDLER = Symbol('error handler');

/** @type {Record<string, AnyFunction>} */
const log = { child: () => log, ...loggers('trace', 'debug', 'info', 'warn', 'error', 'fatal') };

/**
 * Calls a hook or a plugin, which either gives a promise or takes a callback.
 * @param {AnyFunction} hook
 * @param {unknown} self
 * @param {unknown[]} args
 */
const finished = (hook, self, args) =>
  new Promise((resolve, reject) => {
    if (isGuessed(hook)) return resolve(undefined);
    const returned = hook.call(self, ...args, (/** @type {unknown} */ error) =>
      error ? reject(error) : resolve(undefined),
    );
    if (isThenable(returned) || hook.length <= args.length) resolve(returned);
  });

/**
 * @param {any} res
 * @param {(name: string, ...args: unknown[]) => Promise<void>} runHooks
 */
function createReply(res, runHooks) {
  /** @type {Record<string, any>} */
  const reply = {
    raw: res,
    sent: false,
    log,
    ...chaining({
      code: (status) => (res.statusCode = status),
      header: (name, value) => res.setHeader(name, String(value)),
      headers: (all) => Object.entries(all).forEach(([name, value]) => reply.header(name, value)),
    }),
    // `@fastify/cookie` would have added these.
    ...settingsOnly('setCookie', 'cookie', 'clearCookie'),
    type: (/** @type {string} */ type) => reply.header('content-type', type),
    redirect: (/** @type {string} */ url) => reply.code(302).header('location', encodeURI(url)).send(),
    send(/** @type {unknown} */ body) {
      if (reply.sent) return reply;
      reply.sent = true;
      owningHost()?.replying();
      const payload = typeof body === 'string' ? body : JSON.stringify(body);
      res.once('finish', () => runHooks('onResponse').catch(run.sawError));
      runHooks('onSend', payload)
        .catch(run.sawError)
        .then(() => res.end(payload));
      return reply;
    },
  };
  return Object.assign(reply, { status: reply.code });
}

/**
 * @param {Entry} entry
 * @param {any} req
 * @param {any} res
 */
async function serve({ path, options, scope }, req, res) {
  const { method, url, headers } = req;
  const params = matchPath(path, url.split('?')[0])?.params;
  const parts = { method, url, headers, query: req.query ?? {}, params, body: bodyOf(req) };
  const request = { ...scope[DECORATIONS].request, ...parts, raw: req, ip: CLIENT_IP, log, server: scope };
  /** @type {Parameters<typeof createReply>[1]} */
  const runHooks = async (name, ...args) => {
    for (const hook of [scope[HOOKS][name] ?? [], options[name] ?? []].flat()) {
      await finished(hook, scope, [request, reply, ...args]);
    }
  };
  const reply = createReply(res, runHooks);
  define(reply, { ...scope[DECORATIONS].reply, request });
  /** @param {unknown} returned */
  const answer = async (returned) => {
    const value = await returned;
    if (value !== reply && (value !== undefined || isThenable(returned))) reply.send(value);
  };
  try {
    for (const name of BEFORE_HANDLER) if (!reply.sent) await runHooks(name);
    if (!reply.sent) await answer(options.handler.call(scope, request, reply));
  } catch (error) {
    run.sawError(error);
    await answer(scope[ERROR_HANDLER](error, request, reply));
  }
}

function fastify() {
  /** @type {Entry[]} */
  const entries = [];
  /** @type {(() => Promise<unknown>)[]} */
  const plugins = [];
  const ready = async () => {
    while (plugins.length > 0) await plugins.shift()?.();
  };
  /** @type {Record<PropertyKey, any> & ThisType<any>} */
  const members = {
    prefix: '',
    log,
    [HOOKS]: {},
    [DECORATIONS]: { request: {}, reply: {} },
    [ERROR_HANDLER]: (/** @type {any[]} */ ...[error, , reply]) =>
      void reply.code(error?.statusCode ?? 500).send(error?.message),
    route(/** @type {any} */ options) {
      const path = joinPaths(this.prefix, options.url ?? options.path);
      for (const method of [options.method].flat()) {
        entries.push({ method: method.toUpperCase(), path, options, scope: this });
      }
      return this;
    },
    register(/** @type {any} */ given, /** @type {any} */ options = {}) {
      plugins.push(async () => {
        const loaded = isGuessed(given) ? given : await given;
        if (isGuessed(loaded)) return;
        const plugin = loaded.default ?? loaded;
        const own = { prefix: joinPaths(this.prefix, options.prefix ?? ''), [HOOKS]: { ...this[HOOKS] } };
        const scope = plugin[SHARES_SCOPE] ? this : Object.assign(Object.create(this), own);
        await finished(plugin, scope, [scope, options]);
      });
      return this;
    },
    addHook(/** @type {string} */ name, /** @type {AnyFunction} */ hook) {
      this[HOOKS][name] = [...(this[HOOKS][name] ?? []), hook];
      return this;
    },
    decorate(/** @type {string} */ name, /** @type {unknown} */ value) {
      return Object.assign(this, { [name]: value });
    },
    ...chaining({
      decorateRequest: (name, value) => (members[DECORATIONS].request[name] = value),
      decorateReply: (name, value) => (members[DECORATIONS].reply[name] = value),
    }),
    ...settingsOnly('addSchema', 'withTypeProvider', 'setNotFoundHandler'),
    setErrorHandler(/** @type {AnyFunction} */ handler) {
      return Object.assign(this, { [ERROR_HANDLER]: handler });
    },
    ready: (/** @type {AnyFunction} */ callback) => ready().then(() => callback?.()),
    listen: async () => void registered().set('default', app),
    routing(/** @type {any} */ req, /** @type {any} */ res) {
      enterApp(req, () => entries);
      const entry = entries.find(
        ({ method, path }) => ['ALL', req.method].includes(method) && matchPath(path, req.url.split('?')[0]),
      );
      return entry ? serve(entry, req, res) : res.writeHead(404).end();
    },
    server: { emit: (/** @type {any[]} */ ...[, req, res]) => ready().then(() => app.routing(req, res)) },
  };
  for (const method of METHODS) {
    members[method] = function (/** @type {string} */ url, /** @type {any[]} */ ...[options, handler]) {
      return this.route({
        method,
        url,
        ...(typeof options === 'function' ? { handler: options } : { handler, ...options }),
      });
    };
  }
  /** @type {any} plugins that are not installed would have added members, such as `pg` or `jwt` */
  const app = new Proxy(members, {
    get: (_, key, receiver) =>
      key in members || typeof key === 'symbol' || /^(?:then|callback|fetch|handler?|default|_\w+)$/.test(key)
        ? Reflect.get(members, key, receiver)
        : guess('fastify plugins')[key],
  });
  return app;
}

/** @param {string} specifier */
function create(specifier) {
  if (specifier === 'fastify') return callable(fastify, { fastify });
  return callable((/** @type {Function} */ plugin) => Object.assign(plugin, { [SHARES_SCOPE]: true }));
}

/** @param {{ exports: any }} loaded */
function adapt(loaded) {
  const installed = loaded.exports;
  if (typeof installed !== 'function') return;
  const steered = (/** @type {any} */ options = {}) => {
    /** @type {import('../../types').Route[]} */
    const routes = [];
    // `rewriteUrl` is the one hook that runs before routing.
    const rewriteUrl = (/** @type {any} */ req) => {
      enterApp(req, () => routes);
      return options.rewriteUrl?.call(app, req) ?? req.url;
    };
    const app = installed({ ...options, rewriteUrl });
    app.addHook('onRoute', (/** @type {any} */ { method, url }) => {
      const methods = [method].flat().filter((name) => name !== 'HEAD');
      routes.push(...(methods.length > 5 ? ['ALL'] : methods).map((name) => ({ method: name, path: url })));
    });
    app.addHook('onRequest', (/** @type {any[]} */ ...[, reply, done]) => {
      watchReply(reply.raw);
      done();
    });
    return app;
  };
  loaded.exports = callable(steered, { ...installed, fastify: steered });
}

module.exports = { adapt, create };
