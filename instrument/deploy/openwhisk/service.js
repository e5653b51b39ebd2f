'use strict';
// What `/init`, `/run` and `/await` do. The texts of the first two are the stock runtime's, as invokers show them.

const { Chains, defineEnd } = require('../../lifecycle/chains');
const { loadAction } = require('./action');
const { Activation, writeLogMarker } = require('./activation');
const { describe } = require('./errors');
const { failure } = require('./http');

/** @typedef {import('./http').Reply} Reply */

/**
 * @typedef {object} Settings
 * @property {import('./activation').Semantics} semantics
 * @property {boolean} waitInRun whether `/run` answers only at termination, for an invoker that has no `/await`
 * @property {boolean} concurrent whether invocations may overlap
 * @property {string} unpackIn the folder for an action's archive
 */

/** How many overlapping invocations `/await` can name. OpenWhisk allows 500 in one container. */
const REMEMBERED_ACTIVATIONS = 1000;

/** @param {string} message */
function refuse(message) {
  console.error('Internal system error:', message);
  return failure(403, message);
}

/** @param {unknown} env */
function exportInitEnvironment(env) {
  if (typeof env !== 'object' || env === null) return;
  for (const [name, value] of Object.entries(env)) {
    process.env[name] = value && typeof value === 'object' ? JSON.stringify(value) : String(value || '');
  }
}

/** @param {Record<string, unknown>} body */
function exportRunEnvironment(body) {
  for (const [key, value] of Object.entries(body)) {
    if (typeof value === 'string') process.env[`__OW_${key.toUpperCase()}`] = value;
  }
}

class Service {
  /** @type {Function | undefined} */
  #main;
  #stopped = false;
  /** @type {Activation | undefined} */
  #latest;
  /** @type {Map<unknown, Activation>} */
  #byId = new Map();
  /** @type {Chains<Activation>} */
  #chains = new Chains();
  #drain;
  #settings;

  /** @param {Settings} settings */
  constructor(settings) {
    this.#settings = settings;
    if (settings.semantics === 'drain') {
      const { Drain } = require('./drain');
      this.#drain = new Drain(() => this.#chains.owner()?.deadline);
    }
    defineEnd(() => (this.#chains.owner() ?? this.#latest)?.end());
    process.on('uncaughtException', (error) => this.#uncaught('Uncaught exception', error));
    process.on('unhandledRejection', (error) => this.#uncaught('Unhandled rejection', error));
  }

  /**
   * @param {{ value?: Record<string, unknown> }} body
   * @returns {Reply}
   */
  init(body) {
    if (this.#main) return refuse('Cannot initialize the action more than once.');
    if (this.#stopped) return refuse('System not ready, status is stopped.');
    const { main, code, binary, env } = body.value ?? {};
    if (!main || !code || typeof main !== 'string' || typeof code !== 'string') {
      return failure(403, 'Missing main/no code to execute.');
    }
    try {
      exportInitEnvironment(env);
      this.#main = loadAction({ main, code, binary: Boolean(binary) }, this.#settings.unpackIn);
      // The garbage of starting up would otherwise be collected during the first invocation.
      globalThis.gc?.({ type: 'minor' });
      return { status: 200, json: '{"OK":true}' };
    } catch (error) {
      this.#stopped = true;
      console.error('Error during initialization:', error);
      writeLogMarker();
      return failure(502, `Initialization has failed due to: ${describe(Object(error).stack || error)}`);
    }
  }

  /**
   * @param {Record<string, unknown>} body
   * @returns {Reply | Promise<Reply>}
   */
  run(body) {
    const main = this.#main;
    const { semantics, concurrent, waitInRun } = this.#settings;
    if (!main) return refuse('System not initialized.');
    if (this.#stopped) return refuse('System not ready, status is stopped.');
    if (this.#latest?.running && !concurrent) return refuse('System not ready, status is running.');
    const params = body.value ?? {};
    if (typeof params !== 'object') {
      return refuse(`Internal system error: the argument must be a dictionary but has type '${typeof params}'.`);
    }

    exportRunEnvironment(body);
    const activation = new Activation(semantics, body.deadline, this.#drain);
    this.#remember(body.activation_id, activation);
    try {
      activation.respondWith(this.#chains.run(activation, () => main(params)));
    } catch (error) {
      this.#stopped = true;
      console.error(error);
      activation.crash(error);
    }
    if (!waitInRun) return activation.response;
    return Promise.all([activation.response, activation.termination]).then(([response, termination]) =>
      response.status === 200 && termination.status !== 200 ? termination : response,
    );
  }

  /**
   * @param {{ activation_id?: unknown }} body names the invocation where several may be running
   * @returns {Reply | Promise<Reply>}
   */
  awaitTermination({ activation_id: id }) {
    if (!this.#latest) return failure(409, 'There is nothing to await: /run has not been called.');
    if (id === undefined || !this.#settings.concurrent) return this.#latest.termination;
    return this.#byId.get(id)?.termination ?? failure(409, `No recent /run had the activation_id ${describe(id)}.`);
  }

  /**
   * @param {unknown} id
   * @param {Activation} activation
   */
  #remember(id, activation) {
    this.#latest = activation;
    if (!this.#settings.concurrent) return;
    this.#byId.set(id, activation);
    if (this.#byId.size > REMEMBERED_ACTIVATIONS) this.#byId.delete(this.#byId.keys().next().value);
  }

  /**
   * An error that would end the stock runtime's process fails its own invocation, if that has yet to respond.
   * @param {string} kind
   * @param {unknown} error
   */
  #uncaught(kind, error) {
    const owner = this.#chains.owner();
    console.error(owner?.answered ? `${kind} after the response:` : `${kind}:`, error);
    owner?.crash(error);
  }
}

module.exports = { Service };
