'use strict';
// How long a run waits for timers and replies, before and after termination.

const operations = require('./operations');
const { TASK } = require('./recorder');
const run = require('./run');
const scheduler = require('./scheduler');
const { callAt } = require('./sites');

/** @typedef {import('./scheduler').Job} Job */

/** The longest that any platform lets a function run. Replies come at once here, so no shorter limit is fair. */
const LONGEST_MS = 900_000;
/** How often timers from one line may fire with no operation between them, before the handler counts as stuck. */
const MAX_IDLE_POLLS = 2000;
/** After termination, a timer that repeats has shown what it does by then. */
const MAX_LINGERING_REPEATS = 4;
/** But libraries also take many short hops on the way to one operation. */
const HOP_MS = 50;
const MAX_LINGERING_HOPS = 300;
const MAX_LINGERING_STEPS = 500_000;
/** Past so many replies under one call of the user's, a package is waiting for one that no faked service gives. */
const MAX_REPLIES = 500;
const MAX_LINGERING_REPLIES = 30;

/** For one phase of a run: the load, an invocation, or what lingers after the last. */
class StepBudget {
  #deadline;
  /** @type {Map<number, { rounds: number, since: number }>} how often each site's timers have come round lately */
  #polls = new Map();
  /** @type {Map<object, number>} for each frame, how many of its operations have completed */
  #replies = new Map();
  #operationsSeen = 0;
  #steps = 0;
  #longestTimerMs = 0;

  /** @param {number} began the virtual time */
  constructor(began) {
    this.#deadline = began + LONGEST_MS;
  }

  /**
   * Whether a handler that has not terminated may still be getting somewhere by this job.
   * @param {Job} job
   */
  waitsFor(job) {
    if (operations.count() > this.#operationsSeen) this.#polls.clear();
    this.#operationsSeen = operations.count();
    if (job.kind === TASK.TIMER) this.#longestTimerMs = Math.max(this.#longestTimerMs, job.delay);
    if (this.#countReplies(job) > MAX_REPLIES) {
      const callee = callAt(job.task.frame.site)?.callee || 'a package';
      run.couldNotSee(`${callee} repeats its requests without end, as no faked reply satisfies it; give a canned one`);
      return false;
    }
    return this.#countRounds(job) <= MAX_IDLE_POLLS && job.due <= this.#deadline;
  }

  /**
   * Call this at termination. Waits may add up only because replies are made up or fail, but one timer that
   * outlasts the function's timeout does so in production too.
   */
  reportOverlongWait() {
    const [timeout, seconds] = [run.settings.target.timeoutSeconds, this.#longestTimerMs / 1000];
    if (!timeout || seconds < timeout || run.plan.failures.length > 0) return;
    run.couldNotSee(`it waits for a timer of ${seconds} s, but its timeout stops it after ${timeout} s`);
  }

  /**
   * Whether this job, after termination, may still show work that was left behind.
   * @param {Job} job
   */
  lingersFor(job) {
    this.#steps++;
    if (this.#countReplies(job) > MAX_LINGERING_REPLIES) return false;
    const repeatsTooOften = this.#countRounds(job) > (job.delay > HOP_MS ? MAX_LINGERING_REPEATS : MAX_LINGERING_HOPS);
    // A package's distant timers are housekeeping, such as renewing a token.
    const isUsers = /^set(?:Timeout|Interval)$/.test(callAt(job.task.frame.site)?.callee ?? '');
    return !repeatsTooOften && (isUsers || job.due <= this.#deadline);
  }

  get hasLingeredEnough() {
    return this.#steps > MAX_LINGERING_STEPS;
  }

  /** @param {Job} job */
  #countReplies({ kind, task: { frame } }) {
    if (kind !== TASK.OPERATION) return 0;
    const count = (this.#replies.get(frame) ?? 0) + 1;
    this.#replies.set(frame, count);
    return count;
  }

  /**
   * How many rounds of timers from this one's site came before it. Timers that were set together are one round.
   * @param {Job} job
   */
  #countRounds(job) {
    if (job.kind !== TASK.TIMER) return 0;
    // A site's short hops are counted apart from its long waits, and a client's quick poll apart from its slow flush.
    const site = job.task.frame.site * 64 + (job.delay > HOP_MS ? Math.ceil(Math.log2(job.delay)) : 0);
    const poll = this.#polls.get(site) ?? { rounds: 0, since: -1 };
    if (job.order >= poll.since) this.#polls.set(site, { rounds: poll.rounds + 1, since: scheduler.nextOrder() });
    return poll.rounds;
  }
}

module.exports = { StepBudget };
