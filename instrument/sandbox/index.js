'use strict';
// Keeps the code under test from reaching or changing anything.

const operations = require('../kernel/operations');
const run = require('../kernel/run');
const shapes = require('../shapes');

/** Called once for the process, before the globals are saved. */
function install() {
  globalThis.fetch = (input, init) => {
    const url = new URL(String(input));
    const method = init?.method ?? 'GET';
    return operations.promised({ label: `${method} ${url.pathname}`, method, url: url.href, body: String(init?.body ?? '') }, ({ failure }) => {
      if (failure) throw new TypeError('fetch failed');
      return new Response(shapes.jsonText(`${method} ${url.pathname}`));
    });
  };
  for (const name of /** @type {const} */ (['log', 'error', 'warn', 'info', 'debug'])) console[name] = () => {};
}

/** Called before each run. */
function begin() {
  process.env = shapes.environment({ ...run.settings.env });
}

/**
 * Called each time the code under test loads a built-in module; the result is what it gets.
 * @param {string} _name without `node:`
 * @param {any} exports
 */
const guardBuiltin = (_name, exports) => exports;

module.exports = { begin, guardBuiltin, install };
