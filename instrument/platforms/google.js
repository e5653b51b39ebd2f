'use strict';
// Google Cloud Functions. An HTTP function has responded when `res` ends; an event function, when its promise
// settles or it calls back. A rejection answers for either, unless the reply has begun. Nothing keeps them alive.

const run = require('../kernel/run');
const values = require('../values');
const { isThenable, respond, respondWith, respondingCallback } = require('./answer');
const { exportedFunction, parameterNames, registered } = require('./exports');
const { isCalledSomewhere, isMemberSomewhere } = require('../kernel/outline');

/** @typedef {import('../kernel/messages').Handler} Target */
/** @typedef {{ form: 'http' | 'typed' | 'cloudEvent' | 'event', call: import('./types').AnyFunction }} Handler */

const CALLBACK = /^(?:callback|cb|done)$/;
const HINTS = {
  pubsub: () =>
    isMemberSomewhere('message', 'data') || isCalledSomewhere('from', 'Buffer') || isCalledSomewhere('atob'),
  storage: () => isMemberSomewhere('bucket') || isMemberSomewhere('metageneration'),
};

/**
 * A plain export's form is set by a flag at deployment, so it is told from the manifest or the parameters.
 * @param {import('./types').AnyFunction} call
 * @param {Target} target
 * @returns {Handler['form']}
 */
function formOf(call, target) {
  const [first, second] = parameterNames(call);
  if (/^req/.test(first) || /^res(?:p|$)/.test(second) || 'handle' in call) return 'http';
  if (/^cloud_?event/i.test(first)) return 'cloudEvent';
  return target.triggers.some(({ kind }) => kind === 'http') ? 'http' : 'event';
}

/**
 * The manifest's trigger or, as that is mostly set at deployment, each that the code hints at.
 * @param {Target} target
 */
function chooseKind({ triggers: [trigger] }) {
  if (trigger && trigger.kind !== 'other') return trigger.kind;
  const hinted = Object.entries(HINTS).filter(([, isHinted]) => isHinted());
  const kinds = [...hinted.map(([kind]) => kind), 'other'];
  return kinds[run.chooseRoute('trigger', kinds)];
}

/**
 * @param {Handler['form']} form
 * @param {Target} target
 */
function generateEvent(form, target) {
  const { payload } = require('../values/events');
  const kind = chooseKind(target);
  if (form !== 'cloudEvent') return payload(kind, 'event');
  if (kind === 'other') return cloudEvent({});
  return cloudEvent(kind === 'pubsub' ? { message: payload(kind, 'event.data.message') } : payload(kind, 'event.data'));
}

/**
 * @param {unknown} data
 * @param {object} [fields]
 */
const cloudEvent = (data, fields = {}) =>
  values.open('event', {
    specversion: '1.0',
    id: 'example-event',
    source: '//example.googleapis.com/projects/example',
    type: 'google.cloud.example.v1.event',
    time: new Date().toISOString(),
    data,
    ...fields,
  });

/** @param {object} [fields] */
const eventContext = (fields = {}) =>
  values.open('context', { eventId: 'example-event', timestamp: new Date().toISOString(), ...fields });

/** @type {import('./types').Platform & { cloudEvent: typeof cloudEvent, eventContext: typeof eventContext }} */
module.exports = {
  cloudEvent,
  eventContext,

  /** @returns {Handler} */
  find(loaded, target) {
    if (registered().has(target.export)) return registered().get(target.export);
    const call = exportedFunction(loaded, target.export);
    return { form: formOf(call, target), call };
  },

  /** @param {Handler} handler */
  invoke({ form, call }, source, host, target) {
    if (form === 'http' || form === 'typed') {
      const { parsedBody, requestFor } = require('./http/request');
      const request = requestFor(source, target);
      if (form === 'typed') return respondWith(host, () => call(parsedBody(request)));
      return require('./http/node').serve(call, request, host, { leavesReplyOpen: true });
    }
    if (!source.given) source.named('a generated event');
    const args = [source.given ? source.given.value : values.asEvent(generateEvent(form, target))];
    // The first runtimes passed no context, and called back through the second parameter.
    if (form === 'event' && !CALLBACK.test(parameterNames(call)[1])) args.push(eventContext());
    if (call.length <= args.length) return respondWith(host, () => call(...args));
    const returned = call(...args, respondingCallback(host));
    if (isThenable(returned)) returned.then(undefined, (error) => respond(host, { error }));
  },
};
