'use strict';
// Firebase's snapshots and listeners, and the files of Cloud Storage.

const values = require('../../values');
const { isFunction } = require('../guess/mock-value');
const { BEGIN } = require('../guess/work');
const { callService } = require('../service');
const { isFound } = require('../successes');
const { each } = require('./support');

/** @typedef {import('../types').Call} Call */
/** @typedef {import('../types').Script} Script */

/** A path has no arguments, so `limit(1)` leaves a step of this name in it. */
const ONE = 'limitToOne';
const LIMITED_TO_ONE = new RegExp(`\\.${ONE}\\(\\)(?!.*\\.(?:collection|ref|child)\\b)`);

/** @param {Call} call */
const limit = ({ mock, args: [count] }) => (count === 1 ? mock.member(ONE) : mock).result().value;

/**
 * Firestore and the Realtime Database each use one verb for a document and for a query, so a snapshot serves for all.
 * @param {Call} call
 * @param {string} [id]
 * @returns {import('../types').Bag}
 */
function snapshot(call, id) {
  const { mock, label } = call;
  const exists = id !== undefined || isFound(call);
  const data = exists ? values.open(`${label}.data()`, {}) : undefined;
  const ids = LIMITED_TO_ONE.test(mock.path) ? ['first'] : ['first', 'second'];
  const docs = exists && id === undefined ? ids.map((name) => snapshot(call, name)) : [];
  // The Admin SDK's Firestore has `exists` as a field; the Realtime Database and the web SDK have it as a method.
  const isMethod = /database|\.ref\(|\.getDoc|^\.onSnapshot/i.test(mock.path + mock.library.name);
  return {
    id: id ?? 'first',
    key: id ?? 'first',
    docs,
    docChanges: () => docs.map((doc) => ({ type: 'added', doc })),
    size: docs.length,
    empty: !exists,
    exists: isMethod ? () => exists : exists,
    ref: mock.result().member('ref').value,
    data: () => data,
    val: () => data ?? null,
    toJSON: () => data ?? null,
    get: (/** @type {string} */ field) => data?.[/** @type {never} */ (field)],
    child: (/** @type {string} */ name) => snapshot(call, name),
    hasChild: () => exists,
    hasChildren: () => exists,
    numChildren: () => docs.length,
    forEach: (/** @type {import('../types').Fn} */ visit) => docs.some((doc) => visit(doc) === true),
  };
}

/**
 * A listener hears of the present state once, unless it is removed first. Listening is no work of its own.
 * @param {Call} call
 */
function subscribe(call) {
  const observer = call.args.at(-1);
  const [onNext, onError] = isFunction(observer) ? call.args.filter(isFunction) : [observer?.next, observer?.error];
  let isListening = true;
  callService(
    { label: call.label, setup: true },
    () => snapshot(call),
    (error, reply) => isListening && (error ? onError?.(error) : onNext?.(reply)),
  );
  return () => void (isListening = false);
}

/**
 * Leaves a downloaded file where the code will look for it.
 * @param {Call} call
 */
function download({ label, args: [options] }) {
  const content = Buffer.from(values.jsonText(label));
  if (typeof options?.destination === 'string') {
    const fs = require('../../sandbox').guardBuiltin('fs', require('node:fs'));
    fs.mkdirSync(require('node:path').dirname(options.destination), { recursive: true });
    fs.writeFileSync(options.destination, content);
  }
  return [content];
}

/** @type {Script['methods']} */
const STREAMS = {
  createReadStream(call) {
    const stream = new (require('node:stream').PassThrough)();
    BEGIN.request(call, (error) => (error ? stream.destroy(error) : stream.end(values.jsonText(call.label))));
    return stream;
  },
  createWriteStream: (call) =>
    new (require('node:stream').Writable)({
      write: (_chunk, _encoding, next) => next(),
      final: (done) => BEGIN.request(call, (error) => done(error)),
    }),
};

/** @type {Script} */
const firebase = {
  // With no value, `push` only makes a key.
  classify: ({ mock, args }) => (mock.name === 'push' && args.length === 0 ? 'sync' : undefined),
  methods: { ...STREAMS, ...each('onSnapshot onValue', subscribe), ...each('limit limitToFirst limitToLast', limit) },
  replies: {
    download,
    ...each('get once getDoc getDocs', (call) => snapshot(call)),
    getAll: (call) => [snapshot(call, 'first'), snapshot(call, 'second')],
    transaction: (call) => ({ committed: true, snapshot: snapshot(call) }),
  },
  callbackArguments: (error, reply, { mock }) => (mock.name === 'once' ? (error ? [] : [reply]) : [error, reply]),
};

/** @type {Script} */
const cloud = {
  methods: STREAMS,
  replies: { download },
  // The promise gives a list of what the callback gets as arguments.
  callbackArguments: (error, reply) => (error ? [error] : [null, ...(Array.isArray(reply) ? reply : [reply])]),
};

module.exports = { cloud, firebase };
