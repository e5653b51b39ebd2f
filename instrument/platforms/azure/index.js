'use strict';
// Azure Functions: programming model v4 for a function that was registered with `app`, and v3 for an export.

const { exported, notFound, registered } = require('../exports');

/**
 * The worker's order for a `function.json` with no `entryPoint`.
 * @param {any} exports
 */
function defaultEntry(exports) {
  if (typeof exports === 'function') return exports;
  const values = Object.values(exports ?? {});
  return values.length === 1 ? values[0] : (exports?.run ?? exports?.index ?? exports?.default);
}

/** @type {import('../types').Platform} */
module.exports = {
  find(loaded, target) {
    if (registered().has(target.export)) return registered().get(target.export);
    const found = target.export === 'default' ? defaultEntry(loaded.exports) : exported(loaded, target.export);
    if (typeof found !== 'function') throw notFound(loaded, target.export);
    return found;
  },

  invoke(handler, source, host, target) {
    if (typeof handler === 'function') require('./v3').invoke(handler, source, host, target);
    else require('./v4').invoke(handler, source, host, target);
  },
};
