'use strict';
// Plays one plan: loads the handler, invokes it for each event, and lets the leftovers run.

const loader = require('../loader');
const { platformOf } = require('../platforms');
const sandbox = require('../sandbox');
const shapes = require('../shapes');
const channel = require('./channel');
const clock = require('./clock');
const { beginRoot, stack } = require('./frames');
const { Host, currentHost, hosts } = require('./host');
const operations = require('./operations');
const probes = require('./probes');
const random = require('./random');
const recorder = require('./recorder');
const { restore, saveGlobals } = require('./restore');
const run = require('./run');
const scheduler = require('./scheduler');
const { callAt } = require('./sites');
const timers = require('./timers');
const trace = require('./trace');

/** @typedef {import('./scheduler').Job} Job */
/** @typedef {{ event: string, response?: unknown, thrown?: unknown, answered: boolean, terminatedBy?: string }} Played */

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
const MAX_HEAP_BYTES = 1 << 30;
const { stringify } = JSON;

/** @param {import('../lifecycle/invocation').Outcome} outcome */
function printable(outcome) {
  try {
    if ('error' in outcome) return stringify({ error: run.describe(outcome.error).message });
    return stringify({ result: outcome.result ?? null });
  } catch (error) {
    return stringify({ error: `the response is not JSON: ${run.describe(error).message}` });
  }
}

class Player {
  /** @type {'loading' | 'invoking' | 'between' | 'lingering' | 'over'} */
  #phase = 'loading';
  #platform = platformOf(run.settings.target);
  /** @type {unknown} */
  #handler;
  #usesEnd = false;
  #deadline = LONGEST_MS;
  /** @type {Map<number, { rounds: number, since: number }>} how often each site's timers have come round lately */
  #polls = new Map();
  /** @type {import('./recorder').Task | undefined} the end of the load, from which each invocation follows */
  #loaded;
  /** @type {import('./run').Problem | undefined} */
  #uncaught;
  #operationsSeen = 0;
  #lingeringSteps = 0;
  /** @type {Played[]} */
  #invocations = [];
  /** @type {(import('./run').Problem & { stage: string }) | null} */
  #crash = null;
  #done;

  /** @param {(result: Record<string, unknown>, trace: Uint8Array) => void} done */
  constructor(done) {
    this.#done = done;
  }

  start() {
    const { target } = run.settings;
    sandbox.begin();
    process.chdir(target.root);
    this.#platform.prepare?.(target);
    loader
      .loadEntry(target.file)
      .then((loaded) => {
        this.#handler = this.#platform.find(loaded, target);
        this.#usesEnd = channel.ask({ type: 'usesEnd' });
        if (this.#usesEnd) probes.recordExits();
        if (this.#phase === 'loading') this.#phase = 'between';
        this.#loaded = recorder.createTask(recorder.TASK.STEP);
      })
      .catch((error) => this.stop('load', error));
  }

  /**
   * Ends the run, as the process would have ended.
   * @param {string} stage
   * @param {unknown} error
   */
  stop(stage, error) {
    if (this.#phase === 'loading' || this.#phase === 'invoking') this.#crash ??= { stage, ...run.describe(error) };
    this.#phase = 'over';
  }

  /**
   * The run goes on after an uncaught exception, which may come of a made-up value; it counts as a crash
   * only if no response follows.
   * @param {unknown} error
   */
  uncaught(error) {
    run.sawError(error);
    if (this.#phase === 'invoking' || this.#phase === 'loading') this.#uncaught ??= run.describe(error);
  }

  #invoke() {
    const number = this.#invocations.length + 1;
    const { plan, settings } = run;
    /** @type {Played} */
    const record = { event: '', answered: false };
    const host = new Host(plan.semantics === 'end' || (plan.semantics === 'platform' && this.#usesEnd), {
      responded: (outcome) => {
        record.response = printable(outcome);
        if ('error' in outcome) record.thrown = run.describe(outcome.error);
        if (plan.release === 'response') operations.release(number);
      },
      terminated: (reason) => {
        record.terminatedBy = reason;
        if (this.#phase === 'invoking') this.#phase = 'between';
      },
    });
    this.#invocations.push(record);
    hosts().push(host);
    if (plan.release === 'next-invocation' && number > 1) host.thawing = operations.release(number - 1);
    this.#enter('invoking');
    recorder.enterTask(/** @type {import('./recorder').Task} */ (this.#loaded));
    beginRoot(number);
    recorder.mark(trace.MARK.INVOKE);
    try {
      const given = plan.events[number - 1];
      const named = (/** @type {string} */ name) => void (record.event = name);
      this.#platform.invoke(this.#handler, { given: 'value' in given ? given : undefined, named }, host, settings.target);
    } catch (error) {
      host.respond({ error });
    }
  }

  /** @param {'invoking' | 'lingering'} phase */
  #enter(phase) {
    this.#phase = phase;
    this.#deadline = scheduler.now() + LONGEST_MS;
    this.#polls.clear();
  }

  beforeStep() {
    if (this.#phase === 'invoking') return currentHost()?.noticeDrain() ?? false;
    if (this.#phase === 'over') this.#finish();
    else if (this.#phase !== 'between') return false;
    else if (this.#invocations.length < run.plan.events.length) this.#invoke();
    else if (currentHost()?.lifeCycle.terminatedBy === 'timeout') this.#finish();
    else {
      this.#enter('lingering');
      operations.release(Infinity);
    }
    return true;
  }

  /** @param {Job} job */
  admits(job) {
    const lingering = this.#phase === 'lingering';
    if (!lingering && operations.count() > this.#operationsSeen) this.#polls.clear();
    this.#operationsSeen = operations.count();
    const repeats = job.kind === recorder.TASK.TIMER ? this.#countPoll(job) : 0;
    if (lingering) {
      if (++this.#lingeringSteps > MAX_LINGERING_STEPS) this.#phase = 'over';
      // A package's distant timers are housekeeping, such as renewing a token.
      const isUsers = /^set(?:Timeout|Interval)$/.test(callAt(job.task.frame.site)?.callee ?? '');
      return (isUsers || job.due <= this.#deadline) && repeats <= (job.delay > HOP_MS ? MAX_LINGERING_REPEATS : MAX_LINGERING_HOPS);
    }
    if (job.due <= this.#deadline && repeats <= MAX_IDLE_POLLS) return true;
    this.ranDry();
    return false;
  }

  /**
   * How many rounds of timers from this one's site came before it. Timers that were set together are one round.
   * @param {Job} job
   */
  #countPoll(job) {
    const site = job.delay > HOP_MS ? job.task.frame.site : ~job.task.frame.site;
    const poll = this.#polls.get(site) ?? { rounds: 0, since: -1 };
    if (job.order >= poll.since) this.#polls.set(site, { rounds: poll.rounds + 1, since: scheduler.nextOrder() });
    return poll.rounds;
  }

  ranDry() {
    if (this.#phase === 'invoking') currentHost()?.lifeCycle.terminate('timeout');
    else if (this.#phase === 'loading') this.stop('load', this.#uncaught ?? 'a top-level await never settles');
    else this.#phase = 'over';
  }

  #finish() {
    this.#invocations.forEach((record, index) => (record.answered = hosts()[index].answered));
    const silent = this.#invocations.some(({ answered }) => !answered);
    const { choices, standIns, limits, accident } = run.facts;
    const result = {
      invocations: this.#invocations,
      crash: this.#crash ?? (silent && this.#uncaught ? { stage: 'uncaught', ...this.#uncaught } : null),
      choices: [...choices.values()],
      standIns: [...standIns],
      reads: run.newReads(),
      limits: [...limits],
      accident,
      usesEnd: this.#usesEnd,
      ...operations.summary(),
      ...probes.summary(),
    };
    const records = trace.take();
    run.reset();
    const reusable = restore() && process.memoryUsage.rss() < MAX_HEAP_BYTES;
    this.#done({ ...result, reusable }, records);
  }
}

/** @type {Player} */
let player;

/** Takes the events by which Node would end the process, or tell the handler that it is about to. */
function interceptProcessEvents() {
  const { emit } = process;
  const tellListeners = (/** @type {unknown[]} */ ...event) => {
    try {
      Reflect.apply(emit, process, event);
    } catch (error) {
      player.uncaught(error);
    }
  };
  /** @type {Record<string, (...args: any[]) => void>} */
  const taken = {
    beforeExit: scheduler.onRealIdle,
    uncaughtException(error, origin) {
      player.uncaught(error);
      tellListeners('uncaughtException', error, origin);
    },
    unhandledRejection(error, promise) {
      run.sawError(error);
      recorder.mark(trace.MARK.UNHANDLED, recorder.promiseId(promise));
      tellListeners('unhandledRejection', error, promise);
    },
    rejectionHandled() {},
    warning() {},
  };
  /** @type {any} */ (process).emit = (/** @type {string} */ name, /** @type {unknown[]} */ ...args) =>
    Object.hasOwn(taken, name) ? (taken[name](...args), true) : Reflect.apply(emit, process, [name, ...args]);
  process.exit = process.reallyExit = process.abort = (code = 0) => {
    const error = new Error(`process.exit(${code}) was called`);
    player.stop('exit', error);
    throw error;
  };
}

function prepareProcess() {
  interceptProcessEvents();
  scheduler.watchOpenHandles();
  for (const part of [recorder, timers, clock, random, sandbox, shapes, loader]) part.install();
  // A call belongs to the invocation that began its chain.
  const end = () => void (hosts()[stack.top.invocation - 1] ?? currentHost())?.end();
  Object.defineProperty(globalThis, 'end', { value: end, writable: true, configurable: true });
  saveGlobals();
}

/** @param {(result: Record<string, unknown>, trace: Uint8Array) => void} done */
function play(done) {
  trace.take();
  recorder.begin();
  probes.begin();
  player = new Player(done);
  scheduler.begin(player);
  player.start();
}

module.exports = { play, prepareProcess };
