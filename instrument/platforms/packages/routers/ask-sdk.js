'use strict';
// The hook by which an installed Alexa Skills Kit has each request handler run.

const routes = require('../../http/routes');
const { expectTrigger } = require('../../lambda/arguments');

/** @param {{ exports: any }} loaded `ask-sdk-runtime` */
function adapt({ exports: { GenericRequestMapper } }) {
  if (!GenericRequestMapper) return;
  expectTrigger('alexa');
  const { getRequestHandlerChain } = GenericRequestMapper.prototype;
  GenericRequestMapper.prototype.getRequestHandlerChain = async function (/** @type {unknown} */ input) {
    /** @type {unknown[]} */
    const chains = this.requestHandlerChains;
    const picked = routes.pick('skill route', () => chains.map((chain, at) => [`request handler ${at + 1}`, chain]));
    return picked ?? getRequestHandlerChain.call(this, input);
  };
}

module.exports = { adapt };
