'use strict';
// NestJS, when it is not installed: its controllers become the routes of an Express app.
// Guards, pipes and interceptors are not run.

const { joinPaths, patternText } = require('../../http/paths');
const express = require('../express');
const { withGuesses } = require('../support');
const { decorators, notesOf, readResponse } = require('./decorators');
const { Injector } = require('./injector');

/** @typedef {import('../../types').AnyFunction} AnyFunction */

class HttpAdapter {
  /** @param {unknown} [instance] */
  constructor(instance) {
    this.instance = typeof instance === 'function' ? instance : express.create()();
  }

  getInstance() {
    return this.instance;
  }
}

/**
 * @param {any} server
 * @param {Injector} injector
 * @param {string} base
 */
function addRoutes(server, injector, base) {
  server.use(express.create().json());
  for (const type of injector.controllers) {
    const { prefix = '', routes, readers } = notesOf(type);
    for (const { method, path, name } of routes) {
      const reads = Array.from(readers[name] ?? []);
      server[method](
        joinPaths(base, String(prefix), patternText(path)),
        async (/** @type {[any, any, unknown]} */ ...args) => {
          const result = await injector.get(type)[name](...reads.map((read) => read?.(...args)));
          if (!reads.includes(readResponse)) args[1].send(result);
        },
      );
    }
  }
}

/**
 * @param {unknown} module
 * @param {unknown} [given] an adapter, or options
 */
async function createApp(module, given) {
  const adapter = given instanceof HttpAdapter ? given : new HttpAdapter();
  const injector = new Injector().add(module);
  await injector.start();
  let base = '';
  /** @type {Record<string, AnyFunction>} */
  const members = {
    init: async () => (addRoutes(adapter.instance, injector, base), app),
    listen: async () => void (await app.init(), adapter.instance.listen()),
    close: async () => {},
    get: (token) => injector.get(token),
    resolve: async (token) => injector.get(token),
    use: (...args) => (adapter.instance.use(...args), app),
    setGlobalPrefix: (prefix) => ((base = prefix), app),
    getHttpAdapter: () => adapter,
    getHttpServer: () => adapter.instance,
  };
  /** @type {any} its other methods only configure it */
  const app = new Proxy(members, {
    get: (_, name) => (typeof name === 'symbol' || name === 'then' ? undefined : (members[name] ?? (() => app))),
  });
  return app;
}

/** @param {string} specifier */
function create(specifier) {
  if (specifier === '@nestjs/common') return withGuesses(specifier, decorators());
  const NestFactory = { create: createApp, createApplicationContext: createApp };
  return withGuesses(specifier, { NestFactory, ExpressAdapter: HttpAdapter, FastifyAdapter: HttpAdapter });
}

module.exports = { create };
