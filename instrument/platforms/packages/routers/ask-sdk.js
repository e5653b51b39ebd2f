'use strict';
// The Alexa Skills Kit SDK. A generated request goes to each request handler in turn. The skill answers through
// Lambda's callback, so the event loop is waited for unless the code turns that off.

const run = require('../../../kernel/run');
const values = require('../../../values');
const { withEveryName } = require('../../../packages/service');
const routes = require('../../http/routes');
const { expectTrigger } = require('../../lambda/arguments');
const { call } = require('../../services');
const { guess, isGuessed, withGuesses } = require('../support');

/** @typedef {import('../../types').AnyFunction} AnyFunction */

/**
 * @template T
 * @param {T[]} handlers
 */
const pickHandler = (handlers) =>
  routes.pick('skill route', () => handlers.map((handler, index) => [`request handler ${index + 1}`, handler]));

function createResponseBuilder() {
  /** @type {Record<string, unknown>} */
  const response = {};
  /** @type {any} */
  const builder = withEveryName({ getResponse: () => response }, (name) => (/** @type {unknown} */ value) => {
    response[name] = value;
    return builder;
  });
  return builder;
}

/** @param {any} envelope */
function createAttributesManager(envelope) {
  const attributes = {
    Request: values.open('request attributes', {}),
    Session: envelope.session?.attributes ?? values.open('session attributes', {}),
  };
  /** @type {Promise<unknown> | undefined} */
  let persistent;
  return {
    getRequestAttributes: () => attributes.Request,
    setRequestAttributes: (/** @type {object} */ given) => void (attributes.Request = given),
    getSessionAttributes: () => attributes.Session,
    setSessionAttributes: (/** @type {object} */ given) => void (attributes.Session = given),
    getPersistentAttributes: () =>
      (persistent ??= call('getPersistentAttributes', () => values.open('persistent attributes', {}))),
    setPersistentAttributes: (/** @type {object} */ given) => void (persistent = Promise.resolve(given)),
    savePersistentAttributes: () => call('savePersistentAttributes', () => {}),
    deletePersistentAttributes: () => call('deletePersistentAttributes', () => {}),
  };
}

/**
 * @param {any[]} handlers
 * @param {unknown[]} args
 */
async function firstThatCan(handlers, ...args) {
  for (const handler of handlers) if (await handler.canHandle(...args)) return handler;
  return undefined;
}

/**
 * @param {Record<string, any[]>} parts what was given to each `add…` method of the builder
 * @param {any} requestEnvelope
 * @param {unknown} context
 */
async function invoke(parts, requestEnvelope, context) {
  const { RequestHandlers = [], ErrorHandlers = [], RequestInterceptors = [], ResponseInterceptors = [] } = parts;
  const input = {
    requestEnvelope,
    context,
    responseBuilder: createResponseBuilder(),
    attributesManager: createAttributesManager(requestEnvelope),
    serviceClientFactory: guess('ask-sdk services'),
  };
  /** @type {(interceptor: any, ...rest: unknown[]) => unknown} */
  const intercept = (interceptor, ...rest) =>
    interceptor.process ? interceptor.process(input, ...rest) : interceptor(input, ...rest);
  try {
    for (const interceptor of RequestInterceptors) await intercept(interceptor);
    const picked = pickHandler(RequestHandlers);
    const handler = (await firstThatCan(picked ? [picked] : RequestHandlers, input)) ?? picked;
    if (!handler) throw new Error('Unable to find a suitable request handler.');
    const response = await handler.handle(input);
    for (const interceptor of ResponseInterceptors) await intercept(interceptor, response);
    return { version: '1.0', response };
  } catch (error) {
    run.sawError(error);
    const handler = await firstThatCan(ErrorHandlers, input, error);
    if (!handler) throw error;
    return { version: '1.0', response: await handler.handle(input, error) };
  }
}

function createBuilder() {
  expectTrigger('alexa');
  /** @type {Record<string, any[]>} */
  const parts = {};
  /** @type {Record<string, AnyFunction>} */
  const known = {
    create: () => ({ invoke: invoke.bind(null, parts) }),
    lambda: () => (/** @type {unknown} */ event, /** @type {unknown} */ context, /** @type {AnyFunction} */ callback) =>
      void invoke(parts, event, context).then((response) => callback(null, response), callback),
    addRequestHandler(matcher, handle) {
      /** @type {AnyFunction} */
      const named = ({ requestEnvelope: { request } }) => [request.type, request.intent?.name].includes(matcher);
      return builder.addRequestHandlers({ canHandle: typeof matcher === 'string' ? named : matcher, handle });
    },
    addErrorHandler: (canHandle, handle) => builder.addErrorHandlers({ canHandle, handle }),
  };
  /** @type {any} its `with…` methods only configure it */
  const builder = withEveryName(known, (name) => (/** @type {unknown[]} */ ...items) => {
    if (name.startsWith('add')) (parts[name.slice('add'.length)] ??= []).push(...items.filter((it) => !isGuessed(it)));
    return builder;
  });
  return builder;
}

/** @type {Record<string, AnyFunction>} */
const readers = {
  getRequest: ({ request }) => request,
  getRequestType: ({ request }) => request.type,
  getLocale: ({ request }) => request.locale,
  getIntentName: ({ request }) => request.intent?.name,
  getDialogState: ({ request }) => request.dialogState,
  getSlot: ({ request }, name) => request.intent?.slots?.[name] ?? values.open(`slots.${name}`, { name, value: '1' }),
  getSlotValue: (envelope, name) => readers.getSlot(envelope, name).value,
  getUserId: ({ context }) => context?.System?.user?.userId,
  getDeviceId: ({ context }) => context?.System?.device?.deviceId,
  getSupportedInterfaces: ({ context }) => context?.System?.device?.supportedInterfaces ?? {},
  isNewSession: ({ session }) => session?.new,
};

/** @param {string} specifier */
const create = (specifier) =>
  withGuesses(specifier, { ...readers, SkillBuilders: { custom: createBuilder, standard: createBuilder } });

/** @param {{ exports: any }} loaded `ask-sdk-runtime` */
function adapt({ exports: { GenericRequestMapper } }) {
  if (!GenericRequestMapper) return;
  expectTrigger('alexa');
  const { getRequestHandlerChain } = GenericRequestMapper.prototype;
  GenericRequestMapper.prototype.getRequestHandlerChain = async function (/** @type {unknown} */ input) {
    return pickHandler(this.requestHandlerChains) ?? getRequestHandlerChain.call(this, input);
  };
}

module.exports = { adapt, create };
