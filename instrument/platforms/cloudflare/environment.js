'use strict';
// A Worker's `env`: the variables and bindings of its configuration, and a guess for each name that is not there.

const run = require('../../kernel/run');
const demands = require('../../values/demand');
const { knowledge } = require('../../values/knowledge');
const { annotations, isCalledSomewhere } = require('../../kernel/outline');
const { variable } = require('../variables');
const { createBinding } = require('./bindings');

/** @type {Record<string, string>} the keys of a wrangler configuration that declare bindings with their own API */
const KINDS = {
  kv_namespaces: 'kv',
  d1_databases: 'd1',
  r2_buckets: 'r2',
  queues: 'queue',
  durable_objects: 'durableObject',
  containers: 'durableObject',
  dispatch_namespaces: 'dispatcher',
  analytics_engine_datasets: 'analytics',
  hyperdrive: 'hyperdrive',
  workflows: 'workflow',
  ratelimits: 'rateLimit',
  images: 'images',
  ai: 'ai',
  version_metadata: 'version',
  send_email: 'service',
};
/** The kind of an undeclared binding, by a method that the code calls on it. */
const KINDS_BY_METHOD = {
  d1: 'prepare|exec|batch',
  durableObject: 'idFromName|idFromString|newUniqueId|getByName',
  queue: 'send|sendBatch',
  analytics: 'writeDataPoint',
  rateLimit: 'limit',
  ai: 'run',
  kv: 'get|put|list|delete|getWithMetadata|head',
  service: 'fetch|query|upsert|insert|create',
};
const KINDS_BY_NAME = { d1: /(?:^|_)(?:DB|D1)$/i, r2: /(?:^|_)(?:R2|BUCKET)$/i, kv: /(?:^|_)KV$/i, ai: /^AI$/ };

/** @returns {Map<string, string>} the kind of each binding that the configuration declares */
function declaredBindings() {
  const kinds = new Map();
  for (const [key, section] of Object.entries(run.settings.target.bindings ?? {})) {
    if (key === 'vars') continue;
    const kind = KINDS[key];
    for (const entry of [section?.bindings ?? section?.producers ?? section].flat()) {
      const name = entry?.binding ?? (kind || entry?.type ? entry?.name : undefined);
      if (typeof name === 'string') kinds.set(name, kind ?? (entry.type === 'ratelimit' ? 'rateLimit' : 'service'));
    }
  }
  return kinds;
}

/**
 * Secrets, and the bindings of a Pages project, are set in the dashboard. The code's use of a name tells which it is.
 * @param {string} name
 */
function guessKind(name) {
  const isTyped = (/** @type {string} */ type) => annotations().some((it) => it.name === name && it.type === type);
  const named = Object.entries(KINDS_BY_NAME).find(([, pattern]) => pattern.test(name))?.[0];
  // The hints follow a binding into the helpers that it is passed to.
  const { keys } = demands.named(name);
  const isCalled = (/** @type {string} */ methods) =>
    methods.split('|').some((method) => keys.has(method) || isCalledSomewhere(method, name));
  const called = Object.entries(KINDS_BY_METHOD).find(([, methods]) => isCalled(methods))?.[0];
  if (isTyped('R2Bucket') || (called === 'kv' && named === 'r2')) return 'r2';
  if (called) return called;
  if (isTyped('KVNamespace')) return 'kv';
  return isTyped('string') ? undefined : named;
}

const environment = run.perRun(() => {
  const { settings } = run;
  const declared = declaredBindings();
  /** @type {Record<string, any>} */
  const known = { ...settings.env };
  for (const [name, value] of Object.entries(settings.target.bindings?.vars ?? {})) {
    if (typeof value !== 'string' || !(name in known)) known[name] = structuredClone(value);
  }
  for (const [name, kind] of declared) known[name] = createBinding(kind, name);
  return new Proxy(known, {
    get(_, name) {
      if (typeof name === 'symbol' || name in known || !/^\w+$/.test(name) || /^(?:then|toJSON)$/.test(name)) {
        return Reflect.get(known, name);
      }
      const kind = knowledge().once(`binding ${name}`, () => guessKind(name));
      return (known[name] = kind ? createBinding(kind, name) : variable(name));
    },
  });
});

/**
 * Under `@cloudflare/next-on-pages`, `process.env` has the bindings too.
 * @param {string} name
 * @returns {unknown} nothing unless the code calls a method of the variable that no text has
 */
function bindingInVariable(name) {
  const demand = demands.shared('<env>');
  if (!demand.keys.has(name) || !demand.at(name).hasOwnMethods) return undefined;
  const kind = declaredBindings().get(name) ?? guessKind(name);
  return kind && createBinding(kind, name);
}

module.exports = { bindingInVariable, environment, declaredNames: () => Object.keys(environment()) };
