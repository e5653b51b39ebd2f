'use strict';
// What the probes and the recorder write into the trace.

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { beginRun, takeRecords } = require('./support');
const { stack } = require('../../instrument/kernel/frames');
const probes = require('../../instrument/kernel/probes');
const recorder = require('../../instrument/kernel/recorder');
const { RECORD } = require('../../instrument/kernel/trace');

recorder.install();

test('a promise is recorded with its parent and the calls that made it, alike in every run', () => {
  for (let round = 0; round < 2; round++) {
    beginRun();
    const $pg = new probes.Probes(10, 5);
    $pg.call(2);
    const promise = Promise.resolve();
    $pg.back(2, promise);
    promise.then(() => {});
    assert.deepEqual(takeRecords(), [
      [RECORD.FRAME, 0, 0, 0],
      [RECORD.FRAME, 12, 1, 0],
      [RECORD.PROMISE, 0, 2, 0],
      [RECORD.SETTLED, 1, 0, 0],
      [RECORD.RETURNED, 1, 2, 0],
      [RECORD.PROMISE, 1, 1, 0],
    ]);
  }
});

test('a promise of an earlier run has no number', () => {
  beginRun();
  const earlier = Promise.resolve();
  assert.equal(recorder.promiseId(earlier), 1);
  beginRun();
  assert.equal(recorder.promiseId(earlier), 0);
});

test('a catch drops the frames that the exception left', () => {
  beginRun();
  const $pg = new probes.Probes(1, 9);
  [0, 3, 7].forEach((site) => $pg.call(site));
  $pg.caught(2, 5, new Error('refused'));
  assert.equal(stack.top.site, 1);
});

test('a condition keeps its own value unless the plan forces the other arm', () => {
  beginRun({ forced: [{ site: 2, arm: 1 }] });
  const $pg = new probes.Probes(1, 3);
  assert.deepEqual([$pg.test(0, 0), $pg.test(1, 0), $pg.test(1, 'admin')], [0, true, 'admin']);
  assert.equal(probes.summary().hits.length, 2);
  beginRun();
  assert.equal(new probes.Probes(1, 3).test(1, 0), 0);
  assert.equal(probes.summary().hits.length, 1);
});
