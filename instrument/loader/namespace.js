'use strict';
// What an `import` sees of a module that is not an ES module.

/**
 * @param {any} exports
 * @param {boolean} nodeInterop Node makes all of `exports` the default; bundlers honour `__esModule`
 */
function namespaceOf(exports, nodeInterop) {
  if (Object(exports) !== exports) return { default: exports };
  const hasOwnDefault = !nodeInterop && exports.__esModule === true && 'default' in exports;
  /** @param {string | symbol} key */
  const get = (key) => (key === 'default' && !hasOwnDefault ? exports : exports[key]);
  // A view, not a copy: a stand-in has every name, and old TypeScript calls `import * as express`.
  return new Proxy(typeof exports === 'function' ? function () {}.bind(null) : {}, {
    get: (_, key) => get(key),
    set: (_, key, value) => Reflect.set(exports, key, value),
    has: (_, key) => key === 'default' || key in exports,
    ownKeys: () => [...new Set([...Object.keys(exports), 'default'])],
    getOwnPropertyDescriptor: (_, key) =>
      key === 'default' || Object.hasOwn(exports, key)
        ? { get: () => get(key), enumerable: true, configurable: true }
        : undefined,
    apply: (_, self, args) => Reflect.apply(exports, self, args),
    construct: (_, args) => Reflect.construct(exports, args),
  });
}

module.exports = { namespaceOf };
