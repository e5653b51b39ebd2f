'use strict';
// The routes of a router that pgraph does not know, as the user's code adds them.

const { hasKnownRouter } = require('../platforms/http/routes');
const { loadedSources } = require('../platforms/sources');
const { knowledge } = require('../shapes/knowledge');

const METHOD = '(get|post|put|patch|delete|all|any)';
const PATH = '[\'"`](/[^\'"`\\s$?]*)[\'"`]';
/** `router.post('/orders', …`, `add('POST', '/orders', …` and `{ method: 'POST', path: '/orders', …`. */
const FORMS = [
  new RegExp(`\\.${METHOD}\\(\\s*${PATH}\\s*,`, 'gi'),
  new RegExp(`['"]${METHOD}['"],\\s*(?:\\w+:\\s*)?${PATH}\\s*,`, 'gi'),
];

/** @param {string} source */
const routesIn = (source) =>
  FORMS.flatMap((form) => [...source.matchAll(form)]).map(([, method, resource]) => ({
    method: /^a/i.test(method) ? 'POST' : method.toUpperCase(),
    resource,
  }));

/** @returns {{ method: string, resource: string }[]} */
const writtenRoutes = () =>
  hasKnownRouter() ? [] : knowledge().once('written routes', () => loadedSources().flatMap(routesIn));

module.exports = { writtenRoutes };
