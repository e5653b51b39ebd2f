'use strict';
// Plays one plan: loads the handler, invokes it for each event, and lets the leftovers run.

const { adapterOf } = require('./frameworks');
const { callDirectly } = require('./ladder');
const loader = require('./loader');
const { idleKeepAlives } = require('./platforms/keep-alive');
const sandbox = require('./sandbox');
const { savedEvent, withNames } = require('./values');
const channel = require('./kernel/channel');
const { beginRoot, idOf } = require('./kernel/frames');
const { Host, currentHost, hosts } = require('./kernel/host');
const operations = require('./kernel/operations');
const { StepBudget } = require('./kernel/step-budget');
const probes = require('./kernel/probes');
const recorder = require('./kernel/recorder');
const { restore } = require('./kernel/restore');
const run = require('./kernel/run');
const scheduler = require('./kernel/scheduler');
const trace = require('./kernel/trace');

/** @typedef {import('./kernel/messages').Invocation} Invocation */
/** @typedef {(result: import('./kernel/messages').Played, trace: Uint8Array) => void} Done */

/** A process that has grown past this is replaced. */
const MAX_MEMORY_BYTES = 1 << 30;
/** Past this many, a made-up value is keeping a loop going. */
const MAX_OPERATIONS_WHEN_STEERED = 1000;
const { stringify } = JSON;

/** @param {import('./lifecycle/invocation').Outcome} outcome */
function printable(outcome) {
  try {
    if ('error' in outcome) return stringify({ error: run.describe(outcome.error).message });
    return stringify({ result: outcome.result ?? null });
  } catch (error) {
    return stringify({ error: `the response is not JSON: ${run.describe(error).message}` });
  }
}

/** @param {import('./kernel/messages').Plan} plan */
const isSteered = ({ forced, overrides, direct }) => forced.length + overrides.length > 0 || direct !== null;

class Player {
  /** @type {'loading' | 'invoking' | 'between' | 'lingering' | 'over'} */
  #phase = 'loading';
  #platform = adapterOf(run.settings.target);
  /** @type {unknown} */
  #handler;
  #usesEnd = false;
  #budget = new StepBudget(0);
  /** @type {import('./kernel/recorder').Task | undefined} the end of the load, from which each invocation follows */
  #loaded;
  /** @type {import('./kernel/run').Problem | undefined} */
  #uncaught;
  /** @type {Invocation[]} */
  #invocations = [];
  /** @type {import('./kernel/run').Problem | null} */
  #crash = null;
  #done;

  /** @param {Done} done */
  constructor(done) {
    this.#done = done;
  }

  start() {
    const { target } = run.settings;
    const cloudflare = target.platform === 'next' ? require('./platforms/cloudflare/environment') : undefined;
    sandbox.begin(cloudflare?.bindingInVariable);
    process.chdir(target.root);
    this.#platform.prepare?.(target);
    this.#platform
      .load(loader.loadEntry, target)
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
    /** @type {Invocation} */
    const record = { event: '', answered: false, durationMs: 0 };
    const began = scheduler.now();
    const host = new Host(plan.semantics === 'end' || (plan.semantics === 'platform' && this.#usesEnd), {
      responded: (outcome) => {
        record.response = printable(outcome);
        if ('error' in outcome) record.thrown = run.describe(outcome.error);
        if (plan.release === 'response') operations.release(number);
      },
      terminated: (reason) => {
        record.terminatedBy = reason;
        record.durationMs = Math.floor(scheduler.now() - began);
        if (reason !== 'timeout') this.#budget.reportOverlongWait();
        if (this.#phase === 'invoking') this.#phase = 'between';
      },
    });
    this.#invocations.push(record);
    hosts().push(host);
    const { direct } = plan;
    if (direct) host.beforeResponse = () => callDirectly(direct, host);
    if (plan.release === 'next-invocation' && number > 1) host.thawing = operations.release(number - 1);
    this.#enter('invoking');
    recorder.enterTask(/** @type {import('./kernel/recorder').Task} */ (this.#loaded));
    beginRoot(number);
    recorder.mark(trace.MARK.INVOKE);
    try {
      const given = plan.events[number - 1];
      const named = (/** @type {string} */ name) => void (record.event = name);
      const source = { given: 'value' in given ? given : undefined, named };
      this.#platform.invoke(this.#handler, source, host, settings.target);
    } catch (error) {
      host.respond({ error });
    }
  }

  /** @param {'invoking' | 'lingering'} phase */
  #enter(phase) {
    this.#phase = phase;
    this.#budget = new StepBudget(scheduler.now());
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

  /** @param {import('./kernel/scheduler').Job} job */
  admits(job) {
    if (operations.count() > MAX_OPERATIONS_WHEN_STEERED && isSteered(run.plan)) {
      probes.noteCutShort();
      this.ranDry();
      return false;
    }
    if (this.#phase === 'lingering') {
      if (this.#budget.hasLingeredEnough) this.#phase = 'over';
      return this.#budget.lingersFor(job);
    }
    if (this.#budget.waitsFor(job)) return true;
    this.ranDry();
    return false;
  }

  ranDry() {
    if (this.#phase === 'invoking') currentHost()?.lifeCycle.terminate('timeout');
    else if (this.#phase === 'loading') this.stop('load', this.#uncaught ?? 'a top-level await never settles');
    else this.#phase = 'over';
  }

  #finish() {
    this.#invocations.forEach((record, index) => (record.answered = hosts()[index].answered));
    if (run.plan.keepBodies) this.#invocations.forEach((record, index) => (record.generated = savedEvent(index + 1)));
    const silent = this.#invocations.some(({ answered }) => !answered);
    const { choices, standIns, limits, accident } = run.facts;
    const result = {
      invocations: this.#invocations,
      crash: this.#crash ?? (silent && this.#uncaught ? { stage: 'uncaught', ...this.#uncaught } : null),
      choices: [...choices.values()].map((choice) => ({ ...choice, frame: idOf(choice.frame) })),
      standIns: [...standIns].map(([name, permissive]) => ({ name, permissive })),
      reads: run.newReads(),
      limits: [...limits],
      nativeBuiltIns: [...run.facts.nativeBuiltIns],
      accident,
      leftUncalled: run.facts.uncalled.size > 0,
      needsLoadingAhead: run.facts.needsLoadingAhead,
      usesEnd: this.#usesEnd,
      idleKeepAlives: [...idleKeepAlives()],
      ...operations.summary(),
      ...probes.summary(),
    };
    result.operations = withNames(result.operations);
    const records = trace.take();
    run.end();
    const reusable = restore() && process.memoryUsage.rss() < MAX_MEMORY_BYTES;
    this.#done({ ...result, reusable }, records);
  }
}

/** @type {Player} */
let player;

/** @param {Done} done */
function play(done) {
  trace.take();
  beginRoot(0);
  player = new Player(done);
  scheduler.begin(player);
  player.start();
}

module.exports = { currentPlayer: () => player, play };
