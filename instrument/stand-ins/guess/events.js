'use strict';
// A guessed value as an emitter or a stream: it becomes ready, gives data and ends, so that the code can go on.

const { soon } = require('../../kernel/scheduler');
const shapes = require('../../shapes');
const { Pending, isFunction, partOf } = require('./part');
const { argumentsFor } = require('./handed');
const { takeInputs } = require('./inputs');
const { withMethods } = require('./reply');

/** @typedef {import('../types').Call} Call */

const READY = /^(?:open|connect|connected|ready)$/;
const ITEM = /^(?:data|entry|row|record|line|file|field|response|result)$/;
const ENDED = /^(?:end|finish|finished|done|complete|completed|success|close)$/;
/** These tell of trouble or of the stream machinery, and need not happen. */
const IGNORED = /error|^(?:unpipe|drain|pipe|abort|aborted|timeout|warn|warning|disconnect\w*|reconnect\w*|readable)$/i;

/**
 * @param {Call} call `on(name, listener)`
 * @returns {boolean} false if the event is one that comes from outside, so that the listener is a route
 */
function listen({ part, args: [name, listener], label }) {
  const { library } = part;
  if (typeof name !== 'string' || !isFunction(listener)) return false;
  const item = () => withMethods(shapes.open(`${label} ${name}`, {}), part.argument());
  const given = () => library.profile.listenerArguments?.[name]?.() ?? [item()];
  const emit = () => void listener.apply(part.parent?.value, argumentsFor(listener, part, given()));
  // A stream is piped into just after its listeners are added, so its inputs are looked at a step later.
  const afterInputs = (/** @type {() => void} */ next) => soon(() => Pending.after(library.inputs, next));
  // A client's `end` and `close` tell of a lost connection.
  const ends = () => !library.profile.connection && (name !== 'close' || library.streams);
  if (READY.test(name)) soon(emit);
  else if (ITEM.test(name)) afterInputs(() => (emit(), name === 'data' && part.name !== 'once' && emit()));
  else if (ENDED.test(name)) afterInputs(() => ends() && soon(emit));
  else return IGNORED.test(name);
  return true;
}

/**
 * Notes any sign that the value is a stream.
 * @param {Call} call
 * @returns {boolean} whether the call is `pipe(destination)`
 */
function usesAsStream({ part: { library, name, path }, args: [first] }) {
  const pipes = name === 'pipe' && typeof first?.write === 'function' && !library.profile.opaque?.test(path);
  library.streams ||= pipes || name === 'write' || name === 'end' || (name === 'emit' && first === 'pipe');
  return pipes;
}

/** @param {Call} call `pipe(destination)` */
function pipe({ part, args: [destination] }) {
  const { library } = part;
  const into = partOf(destination)?.library;
  if (into) {
    into.streams = true;
    takeInputs([part.value], into.inputs);
  } else {
    const chunk = destination.writableObjectMode ? shapes.open('chunk', {}) : '{}';
    soon(() => Pending.after(library.inputs, () => destination.end(chunk)));
  }
  return destination;
}

module.exports = { listen, pipe, usesAsStream };
