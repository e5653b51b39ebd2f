'use strict';
// The adapters that run Next.js as a Worker, and give a route the Worker's bindings and context.

const { owningHost } = require('../../answer');
const { environment } = require('../../cloudflare/environment');
const { createContext, requestProperties } = require('../../cloudflare/events');
const { withGuesses } = require('../support');
const { eitherWay } = require('./next');

const context = () => ({ env: environment(), ctx: createContext(owningHost()), cf: requestProperties() });

/** @param {string} specifier */
const create = (specifier) =>
  withGuesses(specifier, {
    // It gives a promise before release 0.4, and since then when it is asked for one.
    getCloudflareContext: () => eitherWay(context()),
    getRequestContext: context,
    getOptionalRequestContext: context,
  });

module.exports = { create };
