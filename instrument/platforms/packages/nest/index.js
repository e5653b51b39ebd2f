'use strict';
// NestJS, when it is not installed: its controllers become the routes of an Express app.
// Guards, pipes and interceptors are not run.

const { withEveryName } = require('../../../packages/every-name');
const { joinPaths, patternText } = require('../../http/paths');
const { chaining } = require('../../members');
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
      /** @type {(req: unknown, res: any, next: unknown) => Promise<void>} */
      const handler = async (req, res, next) => {
        const result = await injector.get(type)[name](...reads.map((read) => read?.(req, res, next)));
        if (!reads.includes(readResponse)) res.send(result);
      };
      server[method](joinPaths(base, String(prefix), patternText(path)), handler);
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
    async init() {
      addRoutes(adapter.instance, injector, base);
      return app;
    },
    async listen() {
      await app.init();
      adapter.instance.listen();
    },
    close: async () => {},
    get: (token) => injector.get(token),
    resolve: async (token) => injector.get(token),
    ...chaining({ use: (...args) => adapter.instance.use(...args), setGlobalPrefix: (prefix) => (base = prefix) }),
    getHttpAdapter: () => adapter,
    getHttpServer: () => adapter.instance,
  };
  /** @type {any} its other methods only configure it */
  const app = withEveryName(members, () => () => app);
  return app;
}

/** @param {string} specifier */
function create(specifier) {
  if (specifier === '@nestjs/common') return withGuesses(specifier, decorators());
  const NestFactory = { create: createApp, createApplicationContext: createApp };
  return withGuesses(specifier, { NestFactory, ExpressAdapter: HttpAdapter, FastifyAdapter: HttpAdapter });
}

module.exports = { create };
