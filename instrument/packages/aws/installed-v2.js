'use strict';
// Watches an installed `aws-sdk` for requests that are built and never sent.

const operations = require('../../kernel/operations');

/** @typedef {import('../types').Bag} Bag */

/** @type {WeakMap<object, () => void>} */
const unsent = new WeakMap();

/**
 * @param {Bag} prototype
 * @param {string} name
 * @param {(self: any, call: () => any, args: any[]) => unknown} around
 */
function wrap(prototype, name, around) {
  if (typeof prototype?.[name] !== 'function') return;
  prototype[name] = new Proxy(prototype[name], {
    apply: (original, self, args) => around(self, () => Reflect.apply(original, self, args), args),
  });
}

/**
 * @param {Bag} prototype
 * @param {string[]} names the methods that send, sign or give up a request
 */
function markSentBy(prototype, names) {
  for (const name of names) {
    wrap(prototype, name, (request, call) => {
      unsent.get(request)?.();
      return call();
    });
  }
}

/** @param {Bag} sdk the exports of `aws-sdk/lib/core.js` */
function watchRequests(sdk) {
  // Each request has its listeners added once, just before it may be sent.
  wrap(sdk.Service?.prototype, 'addAllRequestListeners', (service, call, [request]) => {
    const name = String(service.api?.serviceId ?? service.api?.className ?? 'AWS').replaceAll(' ', '');
    const action = String(request.operation).replace(/^./, (first) => first.toUpperCase());
    if (!unsent.has(request)) unsent.set(request, operations.built(`${name} ${action}`));
    return call();
  });
  markSentBy(sdk.Request?.prototype, ['runTo', 'abort', 'presign', 'createReadStream']);
}

/** @param {Bag} ManagedUpload the exports of `aws-sdk/lib/s3/managed_upload.js` */
function watchUploads({ prototype }) {
  wrap(prototype, 'configure', (upload, call) => {
    const result = call();
    unsent.set(upload, operations.built('S3 Upload'));
    return result;
  });
  markSentBy(prototype, ['send', 'abort']);
}

module.exports = { watchRequests, watchUploads };
