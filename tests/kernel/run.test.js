'use strict';
// No run sees what an earlier one did.

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { beginRun } = require('./support');
const random = require('../../instrument/kernel/random');
const restore = require('../../instrument/kernel/restore');
const run = require('../../instrument/kernel/run');

test('a share of the state is made once in a run, and disposed of with it', () => {
  const disposed = /** @type {string[][]} */ ([]);
  const names = run.perRun(
    () => /** @type {string[]} */ ([]),
    (value) => disposed.push(value),
  );
  beginRun();
  names().push('a');
  names().push('b');
  beginRun();
  beginRun();
  assert.deepEqual(disposed, [['a', 'b']]);
  assert.deepEqual(names(), []);
});

test('a choice takes the planned option, or else the first', () => {
  beginRun({ choices: { plan: 1, stale: 5 } });
  const chosen = ['plan', 'stale', 'constructor'].map((key) => run.choose(key, ['free', 'paid']));
  assert.deepEqual(chosen, [1, 0, 0]);
  assert.equal(run.facts.choices.size, 3);
  beginRun();
  assert.equal(run.facts.choices.size, 0);
});

test('every run draws the same random numbers', () => {
  random.install();
  const draw = () => {
    beginRun();
    return [Math.random(), Math.random(), crypto.randomUUID()];
  };
  const first = draw();
  assert.notEqual(first[0], first[1]);
  assert.deepEqual(draw(), first);
});

test('an error of the engine is an accident, unless it was thrown on purpose', () => {
  beginRun();
  run.sawError(new Error('refused'));
  run.sawError(run.intended(new TypeError('invalid order')));
  assert.equal(run.facts.accident, null);
  run.sawError(new TypeError('x is not a function'));
  assert.deepEqual({ ...run.facts }.accident?.message, 'x is not a function');
});

test('a built-in module is put back as it was', () => {
  class Socket {
    write() {}
  }
  const { write } = Socket.prototype;
  const builtin = /** @type {Record<string, unknown>} */ ({ Socket, connect: 1, listen: 2 });
  restore.save(builtin);
  Socket.prototype.write = () => {};
  Object.defineProperty(builtin, 'connect', { get: () => 1 });
  builtin.patched = true;
  delete builtin.listen;
  assert.equal(restore.restore(), true);
  assert.deepEqual(builtin, { Socket, connect: 1, listen: 2 });
  assert.equal(Object.getOwnPropertyDescriptor(builtin, 'connect')?.get, undefined);
  assert.equal(Socket.prototype.write, write);

  Object.defineProperty(builtin, 'pinned', { value: 1 });
  assert.equal(restore.restore(), false, 'a change that cannot be undone asks for a new process');
});
