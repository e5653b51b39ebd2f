'use strict';
// The routes of an Express router, installed or stood in for.

const { joinPaths, patternText } = require('../../http/paths');

/**
 * @typedef {object} Entry
 * @property {unknown} path
 * @property {Record<string, unknown>} [methods] of a route, in lower case
 * @property {any} [mounted] what was given to `use`
 */

/** @type {WeakMap<object, Entry[]>} */
const tables = new WeakMap();

/**
 * @param {object} router
 * @returns {Entry[]}
 */
function entriesOf(router) {
  const entries = tables.get(router) ?? [];
  tables.set(router, entries);
  return entries;
}

/**
 * What `use` was given: the path is optional, and the handlers may be in lists.
 * @param {unknown[]} args
 * @returns {{ path: unknown, handlers: any[] }}
 */
function readUse(args) {
  const [first] = args.flat(Infinity);
  const hasPath = args.length > 1 && (typeof first === 'string' || first instanceof RegExp);
  return { path: hasPath ? args[0] : '/', handlers: args.slice(hasPath ? 1 : 0).flat(Infinity) };
}

/**
 * @param {object} router
 * @param {(mounted: any) => object} [routerOf] an app's router; anything else is its own
 * @param {string} [base]
 * @returns {import('../../types').Route[]}
 */
function listRoutes(router, routerOf = (mounted) => mounted, base = '') {
  const entries = entriesOf(router);
  const lastRoute = entries.findLastIndex(({ methods, mounted }) => methods || tables.has(routerOf(mounted)));
  return entries.flatMap(({ path, methods, mounted }, index) => {
    const full = joinPaths(base, patternText(path));
    if (methods) {
      const names = Object.keys(methods).map((name) => name.replace('_', '').toUpperCase());
      // `app.all` adds every method that Node knows.
      return (names.length > 10 ? ['ALL'] : names).map((method) => ({ method, path: full }));
    }
    if (tables.has(routerOf(mounted))) return listRoutes(routerOf(mounted), routerOf, full);
    if (path !== '/') return [{ method: 'ALL', path: joinPaths(full, '*') }];
    // Middleware after the last route is for requests that match none.
    return index > lastRoute && mounted?.length < 4 ? [{ method: 'ALL', path: joinPaths(base, 'unknown') }] : [];
  });
}

module.exports = { entriesOf, listRoutes, readUse };
