'use strict';
// The virtual loop, and the operations on it.

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { beginRun, drain } = require('./support');
const operations = require('../../instrument/kernel/operations');
const { DueQueue } = require('../../instrument/kernel/queue');
const { TASK } = require('../../instrument/kernel/recorder');
const scheduler = require('../../instrument/kernel/scheduler');

/** @type {(delay: number, callback: () => void) => import('../../instrument/kernel/scheduler').Job} */
const after = (delay, callback) => scheduler.enqueue(scheduler.createJob(TASK.TIMER, callback), delay);

test('the queue gives items by their time, and then by their arrival', () => {
  const items = Array.from({ length: 200 }, (_, order) => ({ due: (order * 7919) % 13, order }));
  const queue = new DueQueue();
  items.forEach((item) => queue.push(item));
  assert.deepEqual(
    items.map(() => queue.pop()),
    items.toSorted((a, b) => a.due - b.due),
  );
  assert.equal(queue.pop(), undefined);
});

test('jobs run in virtual time, and a cancelled one never does', async () => {
  beginRun();
  const times = /** @type {number[]} */ ([]);
  const note = () => void times.push(scheduler.now());
  after(3_600_000, note);
  after(10, () => after(5, note));
  scheduler.cancel(after(1, note));
  await drain();
  assert.deepEqual(times, [15, 3_600_000]);
});

test('only a referenced job keeps the loop from being drained', () => {
  beginRun();
  const job = after(1, () => {});
  assert.equal(scheduler.isDrained(), false);
  scheduler.setReferenced(job, false);
  assert.equal(scheduler.isDrained(), true);
});

test('the jobs and the time of a run end with it', async () => {
  beginRun();
  let ran = false;
  after(1, () => void (ran = true));
  scheduler.advance(50);
  beginRun();
  await drain();
  assert.deepEqual([ran, scheduler.now()], [false, 0]);
});

/**
 * Starts a read and two writes, and gives the list to which each adds its outcome.
 * @param {object} [plan]
 */
function startThree(plan) {
  beginRun(plan);
  const outcomes = /** @type {string[]} */ ([]);
  for (const label of ['GET /a', 'PUT /b/1', 'PUT /b/2']) {
    operations.start({ label }, ({ failure }) => outcomes.push(failure ? `${label} fails` : label));
  }
  return outcomes;
}

/** @returns {any[]} */
const keysOfRun = () => operations.summary().operations.map(({ key }) => key);

test('a planned failure fails the later operations from its place too, whatever ids they have', async () => {
  startThree();
  const outcomes = startThree({ failures: [{ ...keysOfRun()[1], how: 'reject' }] });
  await drain();
  assert.deepEqual(outcomes, ['GET /a', 'PUT /b/1 fails', 'PUT /b/2 fails']);
});

test('a held operation completes only when it is released', async () => {
  startThree();
  const outcomes = startThree({ hold: [keysOfRun()[0]] });
  await drain();
  assert.deepEqual(outcomes, ['PUT /b/1', 'PUT /b/2']);
  assert.equal(operations.release(Infinity), true);
  await drain();
  assert.equal(outcomes.at(-1), 'GET /a');
});
