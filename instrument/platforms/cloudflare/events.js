'use strict';
// What a Worker's handlers are called with.

const run = require('../../kernel/run');
const values = require('../../values');
const { withEveryName } = require('../../packages/every-name');
const { waitUntil } = require('../answer');
const services = require('../services');
const { createBinding } = require('./bindings');

const nothing = () => {};

/** Marks the objects that `waitUntil` may be called on. It is copied with them, as into an event. */
const IS_CONTEXT = Symbol('context');

/** @param {import('../../kernel/host').Host | undefined} host */
const createContext = (host) => ({
  [IS_CONTEXT]: true,
  /** @param {unknown} work */
  waitUntil(work) {
    if (this?.[IS_CONTEXT]) return waitUntil(host, work);
    throw run.intended(new TypeError('Illegal invocation: waitUntil was called without its context as `this`'));
  },
  passThroughOnException: nothing,
  props: values.open('ctx.props', {}),
  exports: withEveryName({}, (name) => createBinding('loopback', name)),
  access: services.remote('ctx.access', {}),
});

const requestProperties = () => values.open('request.cf', { country: 'FR', city: 'Paris', colo: 'CDG' });

/** @param {Request} request */
const withProperties = (request) => Object.assign(request, { cf: requestProperties() });

/**
 * @param {any} given a batch, or the body of its one message
 * @returns {{ body: unknown }[]}
 */
function messagesOf(given) {
  if (given === undefined) return values.list('batch.messages[].body').map((body) => ({ body }));
  return Array.isArray(given?.messages) ? given.messages : [{ body: given }];
}

/** @type {Record<string, (given: any) => any>} */
const EVENTS = {
  scheduled: (given) => ({ cron: '* * * * *', scheduledTime: Date.now(), noRetry: nothing, ...given }),
  queue: (given) => ({
    queue: given?.queue ?? 'example-queue',
    messages: messagesOf(given).map((message, index) => ({
      id: `message-${index + 1}`,
      timestamp: new Date(),
      attempts: 1,
      ack: nothing,
      retry: nothing,
      ...message,
    })),
    ackAll: nothing,
    retryAll: nothing,
  }),
  email: (given) => ({
    from: 'sender@example.com',
    to: 'inbox@example.com',
    ...given,
    headers: new Headers(given?.headers ?? { subject: 'Hello', 'message-id': '<1@example.com>' }),
    raw: new Blob([given?.raw ?? 'Subject: Hello\r\n\r\nHello\r\n']).stream(),
    setReject: nothing,
    forward: () => services.call('email forward', nothing),
    reply: () => services.call('email reply', nothing),
  }),
  tail: (given) => given ?? values.list('events'),
};

/**
 * @param {string} kind any but `fetch`
 * @param {import('../types').EventSource} source
 */
function createEvent(kind, source) {
  if (source.given) return EVENTS[kind](source.given.value);
  source.named(`a generated ${kind} event`);
  return values.asEvent(EVENTS[kind](undefined));
}

module.exports = { createContext, createEvent, requestProperties, withProperties };
