'use strict';
// Every clock reads virtual time from a fixed date, so that runs repeat exactly.

const run = require('./run');
const scheduler = require('./scheduler');

const EPOCH_MS = Date.UTC(2026, 0, 15, 12);
const READS_BEFORE_TICKING = 1000;
/** A skewed clock is ahead by a little in every unit up to the minute, and gains with each reading. */
const SKEW = { startMs: 61_007, gainMs: 11 };

const readings = run.perRun(() => ({ last: 0, repeats: 0, count: 0 }));

function elapsed() {
  const read = readings();
  if (scheduler.now() !== read.last) read.repeats = 0;
  // Code that spins on the clock must see it move.
  if (++read.repeats > READS_BEFORE_TICKING) scheduler.advance(1);
  read.last = scheduler.now();
  return run.plan?.skew ? read.last + SKEW.startMs + SKEW.gainMs * read.count++ : read.last;
}

const now = () => EPOCH_MS + Math.floor(elapsed());

/** @param {[number, number]} [since] */
function hrtime(since = [0, 0]) {
  const nanoseconds = Math.floor(elapsed() * 1e6) + 1e9 - since[0] * 1e9 - since[1];
  return /** @type {[number, number]} */ ([Math.floor(nanoseconds / 1e9), nanoseconds % 1e9]);
}
hrtime.bigint = () => BigInt(Math.floor(elapsed() * 1e6) + 1e9);

function install() {
  Date.now = now;
  const VirtualDate = new Proxy(Date, {
    apply: (RealDate) => new RealDate(now()).toString(),
    construct: (RealDate, args, target) => Reflect.construct(RealDate, args.length ? args : [now()], target),
  });
  Date.prototype.constructor = globalThis.Date = VirtualDate;
  process.hrtime = hrtime;
  process.uptime = () => elapsed() / 1000;
  performance.now = elapsed;
}

module.exports = { install };
