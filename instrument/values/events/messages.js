'use strict';
// Requests that make an installed package call one of the user's listeners, such as a signed slash command for
// `app.command('/lunch', …)`. Only the package itself can show whether it waits for the listener.

const { factsOf } = require('../../kernel/facts');
const outline = require('../../kernel/outline');
const run = require('../../kernel/run');
const { matching } = require('../patterns');
const { signRequests, validSignature } = require('../signatures');

/** @typedef {import('../../kernel/messages').Listener} Listener */
/** @typedef {{ headers: Record<string, string>, body: object }} Message */

const chosen = run.perRun(() => ({ message: /** @type {Message | undefined} */ (undefined) }));

/** @param {Listener} listener */
function bodyFor({ package: specifier, method }) {
  const bodies = Object.entries(factsOf(specifier)?.messages ?? {});
  return bodies.find(([methods]) => methods.split(' ').includes(method))?.[1];
}

/** @param {Listener} listener */
function topicOf({ topic, isPattern }) {
  const end = topic.lastIndexOf('/');
  return (isPattern ? matching(new RegExp(topic.slice(1, end), topic.slice(end + 1)), 0) : topic) || 'hello';
}

/**
 * @param {Listener} listener
 * @returns {Message}
 */
function messageFor(listener) {
  const { messages = {}, messageHeaders = {} } = factsOf(listener.package) ?? {};
  const topic = topicOf(listener);
  const [kind, action = ''] = topic.split('.');
  /** @type {Record<string, string | number>} */
  const parts = { topic, kind, action, length: topic.length + 1, seconds: Math.floor(Date.now() / 1000) };
  /** @type {(key: string, value: unknown) => unknown} */
  const fill = (key, value) => {
    if (value === '$signature') return validSignature(key);
    if (value === '$length') return parts.length;
    return typeof value === 'string' ? value.replace(/\$(\w+)/g, (_, name) => String(parts[name])) : value;
  };
  const filled = (/** @type {unknown} */ template) => JSON.parse(JSON.stringify(template, fill));
  // The package tells the kinds of message apart by their fields, so those of the others must not be made up.
  const others = Object.values(messages).flatMap((body) => Object.keys(body).map((key) => [key, undefined]));
  return { headers: filled(messageHeaders), body: { ...Object.fromEntries(others), ...filled(bodyFor(listener)) } };
}

/**
 * Lets the explorer make the request a message for one of the listeners.
 * @param {string} method
 * @param {string} path
 */
function chooseMessage(method, path) {
  // A stand-in calls its listeners whatever the request.
  const canBeSent = (/** @type {Listener} */ it) => bodyFor(it) && !run.facts.standIns.has(it.package);
  const listeners = method === 'POST' ? outline.listeners().filter(canBeSent) : [];
  const names = listeners.map((it) => `a message for ${it.method}(${it.topic})`);
  const listener = listeners[run.chooseRoute(`the body of POST ${path}`, ['made up', ...names]) - 1];
  if (listener) signRequests(true);
  chosen().message = listener && messageFor(listener);
}

module.exports = { chooseMessage, chosenMessage: () => chosen().message };
