'use strict';
// One `/run`: its life cycle, its deadline, and the replies that the two moments of that cycle lead to.

const { Invocation } = require('../../lifecycle/invocation');
const { describe, serializeRejection } = require('./errors');
const { failure } = require('./http');

/** @typedef {'end' | 'drain' | 'reuse'} Semantics */
/** @typedef {import('./http').Reply} Reply */

const LOG_MARKER = 'XXX_THE_END_OF_A_WHISK_ACTIVATION_XXX\n';
/** OpenWhisk's default timeout, for a `/run` that names no deadline. */
const DEFAULT_TIMEOUT_MS = 60_000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;
const TERMINATED = { status: 200, json: '{}' };
// Taken before the action loads, as it may replace them.
const { setTimeout, clearTimeout } = globalThis;

/** The invoker reads an activation's log up to this line, on both streams. */
function writeLogMarker() {
  process.stdout.write(LOG_MARKER);
  process.stderr.write(LOG_MARKER);
}

/**
 * @param {unknown} result
 * @returns {Reply}
 */
function replyWith(result = {}) {
  if (typeof result !== 'object') {
    console.error(`Result must be of type object but has type "${typeof result}":`, result);
    return failure(502, 'The action did not return a dictionary.');
  }
  try {
    return { status: 200, json: JSON.stringify(result) ?? '' };
  } catch (error) {
    console.error('The result cannot be written as JSON:', error);
    return failure(500, 'Internal error.');
  }
}

class Activation {
  /** Whether the action has given its result, which under `drain` is earlier than the response. */
  answered = false;
  /** When it times out, in epoch milliseconds. */
  deadline;
  /** @type {Promise<Reply>} the answer to `/run` */
  response;
  /** @type {Reply | Promise<Reply>} the answer to `/await` */
  termination;
  /** @type {(reply: Reply) => void} */
  #sendResponse = () => {};
  /** @type {(reply: Reply) => void} */
  #sendTermination = () => {};
  #overdue;
  #timer;
  #lifeCycle;
  #semantics;
  #drain;

  /**
   * @param {Semantics} semantics
   * @param {unknown} deadline epoch milliseconds; the invoker sends them as a string
   * @param {import('./drain').Drain} [drain]
   */
  constructor(semantics, deadline, drain) {
    this.#semantics = semantics;
    this.#drain = drain;
    this.response = new Promise((resolve) => (this.#sendResponse = resolve));
    this.termination = new Promise((resolve) => (this.#sendTermination = resolve));
    this.#lifeCycle = new Invocation(semantics === 'end', {
      responded: (outcome) => this.#sendResponse(/** @type {{ result: Reply }} */ (outcome).result),
      terminated: (reason) => this.#terminated(reason),
    });

    const now = Date.now();
    const given = (typeof deadline === 'string' || typeof deadline === 'number') && Number(deadline);
    // The stock runtime ignores the deadline, so one that has passed on arrival still lets the action respond.
    this.#overdue = Boolean(given && given <= now);
    this.deadline = given && given > now ? given : now + DEFAULT_TIMEOUT_MS;
    this.#timer = setTimeout(() => this.#timeOut(), Math.min(this.deadline - now, LONGEST_TIMER_MS)).unref();
  }

  get running() {
    return !this.#lifeCycle.terminatedBy;
  }

  get ended() {
    return this.#lifeCycle.ended;
  }

  end() {
    this.#lifeCycle.end();
  }

  /** @param {unknown} returned what the action returned */
  respondWith(returned) {
    Promise.resolve(returned).then(
      (result) => this.#answer(() => replyWith(result)),
      (reason) => this.#answer(() => replyWith({ error: serializeRejection(reason) })),
    );
  }

  /** @param {unknown} error what the action threw */
  crash(error) {
    this.#answer(() => failure(502, `An error has occurred: ${describe(error)}`));
  }

  /** @param {() => Reply} makeReply */
  #answer(makeReply) {
    if (this.answered || !this.running) return;
    this.answered = true;
    const outcome = { result: makeReply() };
    if (this.#drain) return this.#drain.wait(this, () => this.#lifeCycle.respond(outcome, 'drain'));
    this.#lifeCycle.respond(outcome);
    if (this.#overdue) this.#timeOut();
  }

  #timeOut() {
    if (!this.running) return;
    console.error(this.#whyItTimedOut());
    this.#lifeCycle.terminate('timeout');
    this.#drain?.abandon(this);
  }

  #whyItTimedOut() {
    if (this.#semantics === 'end' && !this.ended) {
      return `The deadline passed before the action ${this.answered ? '' : 'responded or '}called end().`;
    }
    return `The deadline passed before the action ${this.answered ? 'finished its pending work' : 'responded'}.`;
  }

  /** @param {import('../../lifecycle/invocation').Termination} reason */
  #terminated(reason) {
    clearTimeout(this.#timer);
    writeLogMarker();
    const reply = reason === 'timeout' ? failure(504, this.#whyItTimedOut()) : TERMINATED;
    // This counts only for a caller that has had no response.
    this.#sendResponse(reply);
    this.#sendTermination(reply);
    this.termination = reply;
  }
}

module.exports = { Activation, writeLogMarker };
