'use strict';
// The hook by which an installed itty-router has each route run.

const web = require('../../http/web');
const { override } = require('../../members');
const { replaceExports } = require('../support');

/** @typedef {import('../../types').AnyFunction} AnyFunction */
/** @typedef {[method: string, expression: unknown, handlers: any[], path: string]} Entry */

const FACTORIES = ['Router', 'IttyRouter', 'AutoRouter'];

/** @type {WeakMap<object, Entry[]>} the routes behind each router's `fetch`, which is what gets mounted */
const tables = new WeakMap();

/**
 * A mounted router has its whole path as its base.
 * @param {Entry[]} entries
 * @returns {import('../../types').Route[]}
 */
const routesOf = (entries) =>
  entries.flatMap(([method, , handlers, path]) => {
    const mounted = handlers.flatMap((handler) => routesOf(tables.get(handler) ?? []));
    return mounted.length > 0 || !path ? mounted : [{ method, path }];
  });

/** @param {AnyFunction} factory */
const steered = (factory) =>
  function (/** @type {unknown} */ options) {
    const router = factory(options);
    for (const name of ['fetch', 'handle'].filter((key) => Object.hasOwn(router, key))) {
      const handle = router[name];
      const value = (/** @type {Request} */ request, /** @type {unknown[]} */ ...rest) =>
        handle(
          web.enterApp(request, () => routesOf(router.routes)),
          ...rest,
        );
      override(router, { [name]: value });
      tables.set(value, router.routes);
    }
    return router;
  };

/** @param {{ exports: any }} loaded */
function adapt(loaded) {
  const present = FACTORIES.filter((name) => loaded.exports[name]);
  replaceExports(loaded, Object.fromEntries(present.map((name) => [name, steered(loaded.exports[name])])));
}

module.exports = { adapt };
