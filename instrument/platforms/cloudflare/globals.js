'use strict';
// The globals that Workers have and Node lacks.

const restore = require('../../kernel/restore');
const run = require('../../kernel/run');
const { keepSocketOpen } = require('../answer');
const { override } = require('../members');
const services = require('../services');
const { declaredNames, environment } = require('./environment');

const { parse } = JSON;

/** What was given to `addEventListener`, by the event's type. */
const listeners = run.perRun(() => /** @type {Record<string, import('../types').AnyFunction[]>} */ ({}));

/** A miss comes first, as that is the path that writes. */
const cache = () => ({
  match: () =>
    services.call('Cache match', () =>
      run.choose('Cache match', ['miss', 'hit']) === 0 ? undefined : services.jsonResponse('Cache match'),
    ),
  put: () => services.call('Cache put', () => undefined),
  delete: () => services.call('Cache delete', () => true),
});

/** Passes the page through; its element handlers are not called. */
class HTMLRewriter {
  on() {
    return this;
  }

  onDocument() {
    return this;
  }

  /** @param {Response} response */
  transform(response) {
    return response;
  }
}

class FixedLengthStream extends TransformStream {
  // Its argument is a length, where that of its base is a transformer.
  constructor() {
    super();
  }
}

function WebSocketPair() {
  const socket = () => Object.assign(new EventTarget(), { accept() {}, send() {}, close() {}, readyState: 1 });
  return { 0: socket(), 1: socket() };
}

/**
 * Node's `Response` refuses the status with which a Worker accepts a WebSocket.
 * @param {typeof Response} Native
 */
const upgradable = (Native) =>
  new Proxy(Native, {
    construct(_, [body, init], Type) {
      if (init?.status !== 101) return Reflect.construct(Native, [body, init], Type);
      keepSocketOpen();
      const response = new Native(null, { headers: init.headers });
      override(response, { status: 101, webSocket: init.webSocket });
      return response;
    },
  });

/** @type {typeof import('node:crypto').timingSafeEqual} */
const timingSafeEqual = (a, b) => require('node:crypto').timingSafeEqual(a, b);

/** Wrangler puts these constants in the code when it builds. */
function definedConstants() {
  const entries = Object.entries(run.settings.target.bindings?.define ?? {}).filter(([name]) => /^[\w$]+$/.test(name));
  return Object.fromEntries(entries.map(([name, code]) => [name, literalOf(String(code))]));
}

/** @param {string} code */
function literalOf(code) {
  try {
    return parse(code);
  } catch {
    return code.replace(/^(['`])(.*)\1$/s, '$2');
  }
}

function installGlobals() {
  override(globalThis, definedConstants());
  override(globalThis, {
    self: globalThis,
    caches: { default: cache(), open: async () => cache() },
    scheduler: require('node:timers/promises').scheduler,
    addEventListener: (/** @type {string} */ type, /** @type {any} */ listener) =>
      void (listeners()[type] ??= []).push(listener),
    Response: upgradable(Response),
    IdentityTransformStream: TransformStream,
    FixedLengthStream,
    HTMLRewriter,
    WebSocketPair,
  });
  restore.save(crypto.subtle);
  override(crypto.subtle, { timingSafeEqual });
  // A Worker written with `addEventListener` has its bindings as globals.
  for (const name of declaredNames().filter((each) => !(each in globalThis))) {
    Object.defineProperty(globalThis, name, { get: () => environment()[name], configurable: true });
  }
}

module.exports = { installGlobals, listeners };
