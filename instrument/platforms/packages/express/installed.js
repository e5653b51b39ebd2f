'use strict';
// Notes the routes of an installed Express, 4 or 5, which keeps no mount paths of its own.

const { enterApp, watchReply } = require('../../http/node');
const { entriesOf, listRoutes, readUse } = require('./table');

/** @param {any} value */
const isApp = (value) => typeof value?.handle === 'function' && typeof value.set === 'function';

/** @param {any} mounted Express 4 has `_router`, and throws when `router` is read */
function routerOf(mounted) {
  if (!isApp(mounted)) return mounted;
  return 'lazyrouter' in mounted ? mounted._router : mounted.router;
}

/** @param {{ exports: any }} loaded */
function adapt({ exports: { Router, application } }) {
  if (!Router || !application) return;
  const routers = Router.prototype.handle ? Router.prototype : Router;
  const { use, route, handle } = routers;
  const { use: useOnApp } = application;

  routers.use = function (/** @type {unknown[]} */ ...args) {
    const { path, handlers } = readUse(args);
    const own = handlers.filter((handler) => !['mounted_app', 'query', 'expressInit'].includes(handler?.name));
    entriesOf(this).push(...own.map((mounted) => ({ path, mounted })));
    return use.apply(this, args);
  };
  routers.route = function (/** @type {unknown} */ path) {
    const made = route.call(this, path);
    entriesOf(this).push({ path, methods: made.methods });
    return made;
  };
  routers.handle = function (/** @type {any} */ req, /** @type {any} */ res, /** @type {unknown} */ done) {
    watchReply(res);
    enterApp(req, () => listRoutes(this, routerOf));
    return handle.call(this, req, res, done);
  };
  application.use = function (/** @type {unknown[]} */ ...args) {
    const result = useOnApp.apply(this, args);
    const { path, handlers } = readUse(args);
    entriesOf(routerOf(this)).push(...handlers.filter(isApp).map((mounted) => ({ path, mounted })));
    return result;
  };
}

module.exports = { adapt };
