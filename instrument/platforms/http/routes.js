'use strict';
// An app has each of its routes run: when a generated request reaches it, the explorer picks the route.
// Deciding there, and not when the event is made, also serves an app that is built during the invocation.

const run = require('../../kernel/run');

/** @typedef {import('../types').Route} Route */

/** The methods by which a router takes a route. */
const METHODS = ['get', 'post', 'put', 'patch', 'delete', 'head', 'options', 'all'];

const state = run.perRun(() => ({
  /** @type {import('../types').EventSource | undefined} set while a generated event has met no app */
  steerable: undefined,
}));

/**
 * Which of an app's entries a generated event goes to, if this is the first app that it meets.
 * @template T
 * @param {string} key what findings call the choice
 * @param {() => [string, T][]} list each entry, under its name
 * @returns {T | undefined}
 */
function pick(key, list) {
  const entries = new Map(state().steerable ? list() : []);
  if (entries.size === 0) return undefined;
  state().steerable = undefined;
  const names = [...entries.keys()];
  return entries.get(names[run.chooseRoute(key, names)]);
}

/**
 * The request to put in the place of a generated one, so that it takes one of an app's routes.
 * @param {() => Route[]} list a route that takes any method has the method `ALL`
 * @returns {import('../types').HttpRequest | undefined}
 */
function steer(list) {
  const source = state().steerable;
  const route = pick('app route', () => list().map((each) => [`${each.method} ${each.path}`, each]));
  if (!route) return undefined;
  const method = route.method === 'ALL' ? 'POST' : route.method;
  const path = require('./paths').examplePath(route.path);
  const { announce, generate } = require('./request');
  return announce(source, generate({ ...run.settings.target, triggers: [] }, { method, path }));
}

module.exports = {
  METHODS,
  pick,
  steer,
  /** @param {import('../types').EventSource | undefined} source of the invocation that is about to begin */
  allowSteering: (source) => void (state().steerable = source),
};
