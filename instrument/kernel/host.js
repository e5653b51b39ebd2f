'use strict';
// One invocation as a platform's adapter sees it, with each step of its life cycle marked in the trace.

const { Invocation } = require('../lifecycle/invocation');
const recorder = require('./recorder');
const run = require('./run');
const scheduler = require('./scheduler');
const { MARK } = require('./trace');

/** @typedef {import('../lifecycle/invocation').Outcome} Outcome */

const DEFAULT_TIMEOUT_SECONDS = 30;
/** Less than any operation takes. */
const SENDING_MS = 0.5;

class Host {
  /** Whether the handler has answered, even if the answer still waits for the event loop. */
  answered = false;
  /** @type {(() => void)[]} */
  #whenDrained = [];
  #began = scheduler.now();
  /** Whether frozen work resumes in this invocation. It does so before even the quickest response has left. */
  thawing = false;
  /** @type {(() => Promise<unknown>) | undefined} work that is done first, when the handler answers */
  beforeResponse;
  #isPutOff = false;

  /**
   * @param {boolean} waitsForEnd
   * @param {import('../lifecycle/invocation').Observer} observer
   */
  constructor(waitsForEnd, observer) {
    this.lifeCycle = new Invocation(waitsForEnd, {
      responded(outcome) {
        recorder.mark(MARK.RESPONSE);
        observer.responded(outcome);
      },
      terminated(reason) {
        recorder.mark(MARK.TERMINATED);
        observer.terminated(reason);
      },
    });
  }

  /** Call this where the user's code gives its answer (`callback`, `res.end`), so that findings can point there. */
  replying() {
    if (!this.lifeCycle.outcome && !run.plan.direct) recorder.mark(MARK.REPLY);
  }

  /**
   * Responds now. Only the first response counts.
   * @param {Outcome} outcome
   */
  respond(outcome) {
    if (this.#putsOff(() => this.respond({ result: null }))) return;
    if ('error' in outcome) run.sawError(outcome.error);
    if (run.plan.semantics === 'drain') return this.respondWhenDrained(outcome);
    this.answered = true;
    this.#send(outcome);
  }

  /** @param {() => void} respond called once `beforeResponse` is done, if there is any */
  #putsOff(respond) {
    const work = this.beforeResponse;
    this.beforeResponse = undefined;
    if (work) {
      this.#isPutOff = true;
      void work().finally(() => {
        this.#isPutOff = false;
        respond();
      });
    }
    return this.#isPutOff;
  }

  /** @param {Outcome} outcome */
  #send(outcome) {
    if (!this.thawing) return this.lifeCycle.respond(outcome);
    scheduler.enqueue(
      scheduler.createJob(recorder.TASK.STEP, () => this.lifeCycle.respond(outcome)),
      SENDING_MS,
    );
  }

  /**
   * Responds once the event loop is empty, as Lambda does for a callback.
   * @param {Outcome} outcome
   */
  respondWhenDrained(outcome) {
    if (this.#putsOff(() => this.respondWhenDrained({ result: null }))) return;
    this.answered = true;
    if (run.plan.semantics === 'reuse' || run.plan.semantics === 'end') this.#send(outcome);
    else this.whenDrained(() => this.lifeCycle.respond(outcome, 'drain'));
  }

  /**
   * Puts termination off until the returned function is called, as `waitUntil` does.
   * @returns {() => void}
   */
  keepAlive() {
    if (run.plan.semantics !== 'platform' || this.lifeCycle.terminatedBy) return () => {};
    const release = this.lifeCycle.hold('keep-alive');
    return () => {
      recorder.mark(MARK.KEPT_ALIVE);
      release();
    };
  }

  /** @param {() => void} callback runs once no operation and no referenced timer is pending */
  whenDrained(callback) {
    this.#whenDrained.push(callback);
  }

  /** What is left of the function's timeout. */
  remainingMs() {
    const timeout = (run.settings.target.timeoutSeconds ?? DEFAULT_TIMEOUT_SECONDS) * 1000;
    return Math.max(0, Math.floor(timeout - (scheduler.now() - this.#began)));
  }

  /** The global `end()`. */
  end() {
    if (!this.lifeCycle.ended) recorder.mark(MARK.END);
    this.lifeCycle.end();
  }

  /** Runs the next callback that waits for an empty loop, if the loop is empty. */
  noticeDrain() {
    const callback = scheduler.isDrained() ? this.#whenDrained.shift() : undefined;
    if (!callback) return false;
    recorder.enterTask(recorder.createTask(recorder.TASK.STEP));
    recorder.mark(MARK.DRAINED);
    callback();
    return true;
  }
}

/** @type {() => Host[]} */
const hosts = run.perRun(() => []);

module.exports = {
  Host,
  hosts,
  /** The invocation that is running, as a platform's request context would find it; none while modules load. */
  currentHost: () => hosts().at(-1),
};
