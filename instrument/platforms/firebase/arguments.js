'use strict';
// What Firebase passes to a callable or an event function.

const run = require('../../kernel/run');
const values = require('../../values');
const { timestamp } = require('../../values/dates');
const { cloudEvent, eventContext } = require('../google');
const { CLIENT_IP, generate } = require('../http/request');

/** @typedef {import('./definitions').Definition} Definition */
/** @typedef {() => any} Contents made when the code asks for it, so that it has the shape that the call expects */

const WILDCARD = /\{(\w+)[^}]*\}/g;

/** @returns {any} a snapshot's reference does its work through the Admin SDK */
const admin = () => require('../../packages').standInFor('firebase-admin');

/** @param {Definition} definition */
const isStore = ({ provider }) => provider === 'firestore' || provider === 'database';

/**
 * @param {string} path
 * @param {Contents} [contents] nothing for a document that does not exist
 */
const documentSnapshot = (path, contents) => ({
  id: path.split('/').at(-1),
  exists: contents !== undefined,
  data: () => contents?.(),
  get: (/** @type {string} */ field) =>
    String(field)
      .split('.')
      .reduce((value, key) => value?.[key], contents?.()),
  ref: Object.assign(admin().firestore().doc(path), { path, id: path.split('/').at(-1) }),
  createTime: timestamp(Date.now()),
  updateTime: timestamp(Date.now()),
});

/**
 * @param {string} path
 * @param {Contents} [contents]
 * @param {unknown} [ref] its children share it, as nothing is stored
 * @returns {object}
 */
function dataSnapshot(path, contents, ref = admin().database().ref(path)) {
  const child = (/** @type {string} */ name) =>
    dataSnapshot(`${path}/${name}`, contents && (() => values.value(name)), ref);
  const children = contents ? ['child-1', 'child-2'] : [];
  return {
    key: path.split('/').at(-1),
    child,
    val: () => contents?.() ?? null,
    exists: () => contents !== undefined,
    hasChild: () => contents !== undefined,
    hasChildren: () => contents !== undefined,
    numChildren: () => children.length,
    forEach: (/** @type {Function} */ visit) => children.some((name) => visit(child(name)) === true),
    ref,
  };
}

/**
 * A snapshot, or for a write or an update the two around it.
 * @param {Definition} definition
 * @param {import('../types').EventSource['given']} given the stored value, or `{ before, after }`
 */
function stored({ provider, method, resource }, given) {
  const path = resource.replace(WILDCARD, '$1-1').replace(/^\//, '') || 'items/1';
  /** @type {Record<string, unknown>} */
  const sides = values.asEvent({});
  /** @param {string} name */
  const snapshot = (name, exists = true) => {
    const own = given && Object(given.value)[name] !== undefined ? given.value[name] : given?.value;
    const madeUp = () => (provider === 'firestore' ? values.open(name, {}) : values.value(name));
    const noted = () => (name === 'snapshot' ? values.asEvent(madeUp()) : (sides[name] = madeUp()));
    const make = given ? () => own : noted;
    if (!exists) sides[name] = null;
    const contents = exists && own !== null ? make : undefined;
    return provider === 'firestore' ? documentSnapshot(path, contents) : dataSnapshot(path, contents);
  };
  if (!/Writ|Update/.test(method)) return snapshot('snapshot');
  const changes = /Writ/.test(method) && !given ? ['update', 'create', 'delete'] : ['update'];
  const change = changes[run.choose('change', changes)];
  return { before: snapshot('before', change !== 'create'), after: snapshot('after', change !== 'delete') };
}

/**
 * The beta's form of a change: the new snapshot, which leads to the one before it.
 * @param {any} data
 */
function asDelta(data) {
  const { before: previous = data, after = data } = data;
  return { ...after, previous, adminRef: after.ref, changed: () => true };
}

/** @param {any} message */
const withJson = (message) =>
  Object.defineProperty(message, 'json', {
    get: () => JSON.parse(Buffer.from(message.data, 'base64').toString()),
    configurable: true,
  });

/**
 * @param {Definition} definition
 * @param {import('../types').EventSource} source
 */
function dataOf(definition, { given }) {
  const { provider, version } = definition;
  /** @type {(kind: string, path: string) => any} */
  const payload = (kind, path) =>
    given ? given.value : values.asEvent(require('../../values/events').payload(kind, path));
  if (isStore(definition)) return stored(definition, given);
  if (provider === 'storage') return payload('storage', 'object');
  if (provider !== 'pubsub') {
    return version === 1 || given ? payload('other', 'data') : values.asEvent(values.open('data', {}));
  }
  const message = withJson(payload('pubsub', 'message'));
  return version === 1 ? message : { message };
}

/**
 * What a callable function or a task is told about its caller.
 * @param {import('../types').EventSource} source
 * @param {import('../../kernel/messages').Handler} target
 */
function caller(source, target) {
  const signedIn = source.given || run.choose('auth', ['signed in', 'signed out']) === 0;
  const token = values.open('auth.token', { uid: 'user-1', email: 'user@example.com' });
  const { headers } = generate(target);
  return {
    auth: signedIn ? { uid: 'user-1', token } : undefined,
    app: { appId: 'example-app' },
    rawRequest: values.open('rawRequest', { headers, ip: CLIENT_IP }),
    acceptsStreaming: false,
  };
}

/**
 * @param {Definition} definition
 * @param {import('../types').EventSource} source
 * @param {import('../../kernel/messages').Handler} target
 * @returns {unknown[]}
 */
function argumentsOf(definition, source, target) {
  const { version, method, resource } = definition;
  if (!source.given) source.named(`a generated ${method} event`);
  const params = Object.fromEntries([...resource.matchAll(WILDCARD)].map(([, name]) => [name, `${name}-1`]));
  if (method === 'onRun') return [eventContext({ params })];
  const data = dataOf(definition, source);
  if (definition.isBeta && method !== 'onCall') {
    return [eventContext({ params, data: isStore(definition) ? asDelta(data) : data })];
  }
  if (!/^on(?:Call|(?:Task)?Dispatch)/.test(method)) {
    return version === 1 ? [data, eventContext({ params })] : [cloudEvent(data, { params })];
  }
  const response = { sendChunk: async () => false, signal: new AbortController().signal };
  return version === 1 ? [data, caller(source, target)] : [{ data, ...caller(source, target) }, response];
}

module.exports = { argumentsOf };
