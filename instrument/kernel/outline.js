'use strict';
// What the handler's modules say as a whole (src/analysis/outline.rs). It is the same in every run.

const channel = require('./channel');
const run = require('./run');

/** @type {(import('./messages').Outline & { names: Set<string> }) | undefined} */
let known;
run.onNextHandler(() => (known = undefined));

function outline() {
  if (known) return known;
  /** @type {import('./messages').Outline} */
  const answer = channel.ask({ type: 'outline' });
  const calls = answer.callees.flatMap(({ callee, receiver, isAwaited }) =>
    (isAwaited ? ['call', 'await'] : ['call']).flatMap((use) => [`${use} ${callee}`, `${use} ${receiver}.${callee}`]),
  );
  const reads = answer.members.flatMap(({ owner, name }) => [`read ${name}`, `read ${owner}.${name}`]);
  return (known = { ...answer, names: new Set([...calls, ...reads]) });
}

/**
 * A test for one use of a name, on any owner unless it is given one.
 * @param {'call' | 'await' | 'read'} use
 * @returns {(name: string, owner?: string) => boolean}
 */
const hasUse = (use) => (name, owner) =>
  outline().names.has(`${use} ${owner === undefined ? name : `${owner}.${name}`}`);

module.exports = {
  /** These two are about functions that are not the user's own. */
  isCalledSomewhere: hasUse('call'),
  isAwaitedSomewhere: hasUse('await'),
  isMemberSomewhere: hasUse('read'),
  annotations: () => outline().annotations,
  listeners: () => outline().listeners,
  writtenRoutes: () => outline().routes,
};
