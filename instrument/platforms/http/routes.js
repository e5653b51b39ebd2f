'use strict';
// An app has each of its routes run: when a generated request reaches it, the explorer picks the route.
// Deciding there, and not when the event is made, also serves an app that is built during the invocation.

const run = require('../../kernel/run');

/** @typedef {import('../types').Route} Route */

const state = run.perRun(() => ({
  /** @type {import('../types').EventSource | undefined} set while a generated request has met no app */
  steerable: undefined,
  anyApp: false,
}));

/**
 * The route that a generated request takes through the first app that it meets; nothing for any other request.
 * @param {() => Route[]} list
 * @returns {Route | undefined}
 */
function steer(list) {
  const { steerable } = state();
  const routes = steerable ? new Map(list().map((route) => [`${route.method} ${route.path}`, route])) : new Map();
  if (!steerable || routes.size === 0) return undefined;
  state().steerable = undefined;
  const names = [...routes.keys()];
  const name = names[run.choose('route', names)];
  steerable.named('a generated request');
  return routes.get(name);
}

module.exports = {
  steer,
  /** @param {import('../types').EventSource} source of the invocation that is about to begin */
  allowSteering: (source) => void (state().steerable = source),
  noteApp: () => void (state().anyApp = true),
  anyApp: () => state().anyApp,
};
