'use strict';
// The life cycle of one invocation, shared by `serve`, the deployed runtimes and `lint`:
// it responds once, and terminates once it has responded and nothing holds it open.

/** @typedef {{ result: unknown } | { error: unknown }} Outcome */
/** @typedef {'response' | 'drain' | 'end' | 'keep-alive' | 'keep-alive-limit' | 'timeout'} Termination */

/**
 * @typedef {object} Observer
 * @property {(outcome: Outcome) => void} responded
 * @property {(reason: Termination) => void} terminated
 */

class Invocation {
  /** @type {Outcome | undefined} */
  outcome;
  /** @type {Termination | undefined} */
  terminatedBy;
  ended = false;
  #holds = 0;
  /** @type {Termination} */
  #reason = 'response';
  /** @type {(() => void) | undefined} */
  #releaseEnd;
  #observer;

  /**
   * @param {boolean} waitsForEnd whether termination waits for `end()`
   * @param {Observer} observer
   */
  constructor(waitsForEnd, observer) {
    this.#observer = observer;
    if (waitsForEnd) this.#releaseEnd = this.hold('end');
  }

  /**
   * Gives the caller its answer. Only the first call counts.
   * @param {Outcome} outcome
   * @param {Termination} [reason] what the response itself waited for
   */
  respond(outcome, reason) {
    if (this.outcome || this.terminatedBy) return;
    this.outcome = outcome;
    if (reason && this.#reason === 'response') this.#reason = reason;
    this.#observer.responded(outcome);
    if (this.#holds === 0) this.terminate(this.#reason);
  }

  /** The handler's `end()`. A second call does nothing. */
  end() {
    this.ended = true;
    this.#releaseEnd?.();
  }

  /**
   * Puts termination off until the returned function is called.
   * @param {Termination} reason
   * @returns {() => void}
   */
  hold(reason) {
    let held = true;
    this.#holds++;
    return () => {
      if (!held) return;
      held = false;
      this.#reason = reason;
      if (--this.#holds === 0 && this.outcome) this.terminate(reason);
    };
  }

  /** @param {Termination} reason */
  terminate(reason) {
    if (this.terminatedBy) return;
    this.terminatedBy = reason;
    this.#observer.terminated(reason);
  }
}

module.exports = { Invocation };
