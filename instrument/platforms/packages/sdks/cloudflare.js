'use strict';
// The `cloudflare:` modules.

const { owningHost, waitUntil } = require('../../answer');
const { environment } = require('../../cloudflare/environment');
const { withGuesses } = require('../support');

const entrypoint = () =>
  class {
    /**
     * @param {unknown} ctx
     * @param {unknown} env
     */
    constructor(ctx, env) {
      Object.assign(this, { ctx, env });
    }
  };

/** @type {Record<string, () => Record<string, unknown>>} */
const MODULES = {
  'cloudflare:workers': () => ({
    env: environment(),
    waitUntil: (/** @type {unknown} */ work) => waitUntil(owningHost(), work),
    WorkerEntrypoint: entrypoint(),
    DurableObject: entrypoint(),
    WorkflowEntrypoint: entrypoint(),
    RpcTarget: class {},
  }),
  'cloudflare:workflows': () => ({ NonRetryableError: class extends Error {} }),
  'cloudflare:email': () => ({ EmailMessage: class {} }),
};

/** @param {string} specifier */
const create = (specifier) => withGuesses(specifier, MODULES[specifier]());

module.exports = { create };
