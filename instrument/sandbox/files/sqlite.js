'use strict';
// `node:sqlite` opens its files itself, so it is given their place in the overlay.

const overlay = require('./overlay');

/** @param {unknown} file */
const locate = (file) => (file === ':memory:' || file === '' ? file : overlay.forWriting(overlay.absolute(file)));

function install() {
  const sqlite = /** @type {Record<string, any>} */ (require('node:sqlite'));
  const { backup, DatabaseSync } = sqlite;
  sqlite.DatabaseSync = new Proxy(DatabaseSync, {
    construct: (real, [file, ...rest], target) => Reflect.construct(real, [locate(file), ...rest], target),
  });
  if (!backup) return;
  sqlite.backup = (/** @type {unknown} */ from, /** @type {unknown} */ to, /** @type {unknown[]} */ ...rest) =>
    backup(from, locate(to), ...rest);
}

module.exports = { install };
