'use strict';
// Nest's dependency injection, with all modules in one scope. A constructor's types are read from its source.

const standIns = require('../../../packages');
const { parameterNames } = require('../../exports');
const { annotations } = require('../../../kernel/outline');
const { variable } = require('../../variables');
const { guess, isGuessed } = require('../support');
const { notesOf } = require('./decorators');

/** @param {string} name */
const standIn = (name) => /** @type {any} */ (standIns.standInFor(name));

/** @type {Record<string, () => unknown>} what Nest's own modules provide, by type */
const SUPPLIED = {
  ConfigService: () => ({ get: variable, getOrThrow: variable }),
  Repository: () => standIn('typeorm').getRepository(),
  Model: () => standIn('mongoose').model('Model'),
};

/** @param {any} token */
const unwrapped = (token) => (!isGuessed(token) && token?.forwardRef ? token.forwardRef() : token);

/**
 * @param {Function} type
 * @returns {string[]} the name of each parameter's type
 */
function parameterTypes(type) {
  const declared = annotations().filter((annotation) => annotation.class === type.name);
  const [constructor] = /\bconstructor\s*\([^)]*\)/.exec(Function.prototype.toString.call(type)) ?? [];
  if (!constructor) return [];
  return parameterNames(constructor)
    .filter((name) => /^\w+$/.test(name))
    .map((name) => declared.find((it) => [name, `_${name}`].includes(it.name))?.type ?? name);
}

class Injector {
  /** @type {any[]} */
  controllers = [];
  /** @type {Map<unknown, any>} each provider, by its token */
  #providers = new Map();
  /** @type {Map<unknown, any>} */
  #instances = new Map();
  #modules = new Set();

  /** @param {unknown} given a module's class, or a dynamic module */
  add(given) {
    const module = unwrapped(given);
    if (!module || isGuessed(module) || this.#modules.has(module)) return this;
    this.#modules.add(module);
    if (typeof module !== 'function') this.add(module.module);
    const declared = typeof module === 'function' ? (notesOf(module).module ?? {}) : module;
    const { imports = [], providers = [], controllers = [] } = declared;
    for (const imported of imports) this.add(imported);
    for (const provider of [...providers, ...controllers].filter((each) => !isGuessed(each))) {
      const isClass = typeof provider === 'function';
      this.#providers.set(isClass ? provider : provider.provide, isClass ? { useClass: provider } : provider);
    }
    this.controllers.push(...controllers);
    return this;
  }

  /** Makes every provider, as Nest does at start-up. */
  async start() {
    for (const [token, { useFactory, inject = [] }] of this.#providers) {
      if (useFactory) {
        this.#instances.set(token, await useFactory(...inject.map((/** @type {unknown} */ each) => this.get(each))));
      }
    }
    const instances = [...this.#providers.keys()].map((token) => this.get(token));
    for (const hook of ['onModuleInit', 'onApplicationBootstrap']) {
      for (const instance of instances.filter((each) => !isGuessed(each))) await instance?.[hook]?.();
    }
  }

  /**
   * @param {unknown} given a token, or the name of a type
   * @returns {any}
   */
  get(given) {
    const wanted = unwrapped(given);
    const named = [...this.#providers.keys()].find((key) => typeof key === 'function' && key.name === wanted);
    const token = named ?? wanted;
    if (!this.#instances.has(token)) {
      const provider = this.#providers.get(token);
      // Two providers may depend on each other.
      const early = provider?.useClass && Object.create(provider.useClass.prototype);
      this.#instances.set(token, early);
      const made = this.#make(token, provider);
      if (early && !isGuessed(made)) Object.assign(early, made);
      this.#instances.set(token, made);
    }
    return this.#instances.get(token);
  }

  /**
   * @param {unknown} token
   * @param {any} provider
   */
  #make(token, provider = {}) {
    const { useClass: Type, useExisting, useValue } = provider;
    if ('useValue' in provider) return useValue;
    if (useExisting) return this.get(useExisting);
    const name = typeof token === 'string' ? token : 'provider';
    if (!Type || isGuessed(Type)) return SUPPLIED[name]?.() ?? guess('@nestjs/core')[name];
    const { tokens } = notesOf(Type);
    return new Type(...parameterTypes(Type).map((type, index) => this.get(tokens[index] ?? type)));
  }
}

module.exports = { Injector };
