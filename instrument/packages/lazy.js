'use strict';
// Notices a lazy query of an installed package that the user's code builds, and that nothing uses afterwards.

const { isProxy } = require('node:util').types;
const operations = require('../kernel/operations');
const probes = require('../kernel/probes');
const run = require('../kernel/run');
const sites = require('../kernel/sites');
const { matches } = require('./profile');

/** @typedef {import('../kernel/messages').PackageFacts} PackageFacts */

const { AWAITED, DISCARDED, ERROR_FIRST, KEPT, RECEIVER } = sites.FLAGS;
const ADVICE = 'await it, as it is sent only then';
/** Other uses of a query than awaiting it. */
const USES_QUERY =
  /^(?:exec\w*|end|cursor|stream|pipe|on|asCallback|prepare|as|clone|explain|to[A-Z]\w*|get[A-Z]\w*)$/;

const state = run.perRun(() => ({
  /** @type {Set<PackageFacts>} */
  packages: new Set(),
  /** @type {Map<object, PackageFacts | undefined>} by prototype, the package whose queries have it */
  owners: new Map(),
  /** @type {WeakSet<object>} a builder that is changed in place comes by several times */
  seen: new WeakSet(),
}));

/**
 * @param {object | null} prototype
 * @returns {PackageFacts | undefined}
 */
function ownerOf(prototype) {
  if (prototype === null || isProxy(prototype)) return undefined;
  const { owners, packages } = state();
  if (!owners.has(prototype)) {
    const name = String(Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value?.name);
    const own = [...packages].find(({ lazyClasses }) => lazyClasses.some((glob) => matches(glob, name)));
    owners.set(prototype, own ?? ownerOf(Object.getPrototypeOf(prototype)));
  }
  return owners.get(prototype);
}

/**
 * Calls `used` when anything takes a method of the query, or asks for its class, as embedding it in another does.
 * The query keeps its identity and its private fields, and is as it was from then on.
 * @param {object} query
 * @param {() => void} used
 */
function onFirstUse(query, used) {
  const prototype = Object.getPrototypeOf(query);
  const touch = () => {
    Reflect.setPrototypeOf(query, prototype);
    used();
  };
  /** @type {ProxyHandler<object>} */
  const traps = {
    get(_, key, self) {
      if (key in prototype) touch();
      return Reflect.get(prototype, key, self);
    },
    getPrototypeOf() {
      touch();
      return prototype;
    },
  };
  if (!Reflect.setPrototypeOf(query, new Proxy(Object.create(prototype), traps))) used();
}

/** @param {object} value what the user's running call has returned */
function notice(value) {
  const call = sites.currentCall();
  if (!call || call.flags & RECEIVER || isProxy(value) || state().seen.has(value)) return;
  const facts = ownerOf(Object.getPrototypeOf(value));
  if (!facts || !('then' in value) || Object.hasOwn(value, 'then')) return;
  state().seen.add(value);
  // A tagged template may be a fragment of SQL, which is used only on some paths.
  const mayBeFragment = facts.lazyTemplates && !(call.flags & DISCARDED);
  if (call.flags & (AWAITED | KEPT | ERROR_FIRST) || mayBeFragment || USES_QUERY.test(call.callee)) return;
  onFirstUse(value, operations.built(`${facts.title ?? 'a'} query`, ADVICE));
}

/** @param {PackageFacts} facts of a package that this run has loaded */
function watch(facts) {
  const { packages, owners } = state();
  packages.add(facts);
  owners.clear();
  probes.watchResults(notice);
}

module.exports = { ADVICE, USES_QUERY, watch };
