'use strict';
// A guessed value as an emitter or a stream: it becomes ready, gives data and ends, so that the code can go on.

const { isGeneratorObject } = require('node:util').types;
const run = require('../../kernel/run');
const { soon } = require('../../kernel/scheduler');
const sites = require('../../kernel/sites');
const values = require('../../values');
const { Pending, isFunction, mockOf } = require('./mock-value');
const { withEveryName } = require('../every-name');
const { failureOf } = require('../service');
const { isErrorFirst } = require('./functions');
const { argumentsFor } = require('./callbacks');
const { takeStreams } = require('./inputs');
const { withMethods } = require('./reply');

/** @typedef {import('../types').Call} Call */

const ENDS = ['end', 'finalize'];
const READY = /^(?:open|connect|connected|ready)$/;
const ITEM = /^(?:data|entry|row|record|line|file|field|response|result)$/;
const ENDED = /^(?:end|finish|finished|done|complete|completed|success|close)$/;
/** These tell of trouble or of the stream machinery, and need not happen. */
const IGNORED = /error|^(?:unpipe|drain|pipe|abort|aborted|timeout|warn|warning|disconnect\w*|reconnect\w*|readable)$/i;

/**
 * Whether a stream gives bytes or records is unknown, so this is both.
 * @param {import('./mock-value').MockValue} mock
 * @param {string} text
 */
function chunkOf(mock, text) {
  /** @type {import('../types').Bag} */
  const record = values.open(`${mock.library.name} chunk`, {});
  return Object.setPrototypeOf(
    Buffer.from(text),
    withEveryName(Object.create(Buffer.prototype), (name) => record[name]),
  );
}

/**
 * Calls `next` once the stream that the running call is on has had all its input. A document or an archive that the
 * code fills, and then ends, is open until then.
 * @param {import('./mock-value').MockValue} method
 * @param {() => void} next
 */
function afterInputs({ library, parent }, next) {
  const receiver = sites.namedReceiver();
  const isFilled =
    library.profile.facts.local && receiver && ENDS.some((name) => sites.isCalledSomewhere(name, receiver));
  // A stream is piped into just after its listeners are added, so its inputs are looked at a step later.
  soon(() => Pending.after(isFilled && parent ? [...library.inputs, parent.filled] : library.inputs, next));
}

/**
 * @param {Call} call `on(name, listener)`
 * @returns {boolean} false if the event is one that comes from outside, so that the listener is a route
 */
function listen({ mock, args: [name, listener], label }) {
  const { library } = mock;
  if (typeof name !== 'string' || !isFunction(listener)) return false;
  const item = () => withMethods(values.open(`${label} ${name}`, {}), mock.argument());
  const texts = ['{}', '\n'];
  const usual = () => {
    if (!isErrorFirst(listener)) return [name === 'data' ? chunkOf(mock, texts.shift() ?? '') : item()];
    return [run.choose(`${label} ${name}`, ['succeeds', 'fails']) ? failureOf(label) : null];
  };
  const given = () => library.profile.script.listenerArguments?.[name]?.() ?? usual();
  const emit = () => void listener.apply(mock.parent?.value, argumentsFor(listener, mock, given()));
  const emitItems = () => {
    emit();
    if (name === 'data' && mock.name !== 'once') emit();
  };
  // A client's `end` and `close` tell of a lost connection.
  const ends = () => !library.profile.facts.connection && (name !== 'close' || library.streams);
  if (READY.test(name)) soon(emit);
  else if (ITEM.test(name)) afterInputs(mock, emitItems);
  else if (ENDED.test(name)) afterInputs(mock, () => ends() && soon(emit));
  // The stream of one request tells only of that request.
  else if (mock.parent?.builder && !IGNORED.test(name)) afterInputs(mock, emit);
  else return IGNORED.test(name);
  return true;
}

/**
 * Notes any sign that the value is a stream.
 * @param {Call} call
 * @returns {boolean} whether the call is `pipe(destination)`
 */
function usesAsStream({ mock: { library, name, parent, path }, args: [first] }) {
  const isPipedInto = name === 'emit' && first === 'pipe';
  if (ENDS.includes(name) || isPipedInto) parent?.filled.end();
  const pipes = name === 'pipe' && typeof first?.write === 'function' && !library.profile.is('opaque', path);
  library.streams ||= pipes || name === 'write' || name === 'end' || isPipedInto;
  return pipes;
}

/** @param {Call} call `pipe(destination)` */
function pipe({ mock, args: [destination] }) {
  const into = mockOf(destination)?.library;
  if (into) {
    into.streams = true;
    takeStreams([mock.value], into.inputs);
  } else {
    afterInputs(mock, () => destination.end(chunkOf(mock, '{}')));
  }
  return destination;
}

/**
 * `pipeline` takes a stream that can be called for a function of its source.
 * @param {Call} call
 */
const isPipelineStage = ({ args: [source, options] }) =>
  options?.signal instanceof AbortSignal && Object.keys(options).length === 1 && Symbol.asyncIterator in Object(source);

/** @param {Call} call */
async function* passThrough({ mock, args: [source] }) {
  if (isGeneratorObject(source)) while (!(await source.next()).done);
  await new Promise((resolve) => Pending.after(mock.library.inputs, () => resolve(undefined)));
  yield chunkOf(mock, '{}');
}

module.exports = { isPipelineStage, listen, passThrough, pipe, usesAsStream };
