'use strict';
// `@google-cloud/functions-framework`.

const { registered } = require('../../exports');

/** @param {string} form */
const register = (form) => (/** @type {string} */ name, /** @type {Function} */ call) =>
  void registered().set(name, { form, call });

const create = () => ({ http: register('http'), cloudEvent: register('cloudEvent'), typed: register('typed') });

module.exports = { create };
