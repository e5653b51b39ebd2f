'use strict';
// The routes of a router that pgraph does not know, as the user's code adds them.

const run = require('../../kernel/run');
const { loadedSources } = require('../../kernel/sources');
const { knowledge } = require('../knowledge');

const METHOD = '(get|post|put|patch|delete|all|any)';
const PATH = '[\'"`](/[^\'"`\\s$?]*)[\'"`]';
/** `router.post('/orders', …`, `add('POST', '/orders', …` and `{ method: 'POST', path: '/orders', …`. */
const FORMS = [
  new RegExp(`\\.${METHOD}\\(\\s*${PATH}\\s*,`, 'gi'),
  new RegExp(`['"]${METHOD}['"],\\s*(?:\\w+:\\s*)?${PATH}\\s*,`, 'gi'),
];

/** A router that pgraph knows picks its own routes. */
const routers = run.perRun(() => ({ hasKnown: false }));

/** @param {string} source */
const routesIn = (source) =>
  FORMS.flatMap((form) => [...source.matchAll(form)]).map(([, method, resource]) => ({
    method: /^a/i.test(method) ? 'POST' : method.toUpperCase(),
    resource,
  }));

/** @returns {{ method: string, resource: string }[]} */
const writtenRoutes = () =>
  routers().hasKnown ? [] : knowledge().once('written routes', () => loadedSources().flatMap(routesIn));

module.exports = { noteKnownRouter: () => void (routers().hasKnown = true), writtenRoutes };
