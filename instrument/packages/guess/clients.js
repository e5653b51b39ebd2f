'use strict';
// Recognises the client of a service by how it is made, and its requests by their names.

const { isProxy } = require('node:util').types;
const { stack } = require('../../kernel/frames');
const sites = require('../../kernel/sites');
const { rootPath } = require('../../values/value-path');

/** @typedef {import('./mock-value').MockValue} MockValue */

const NAMES_A_CLIENT = /(?:Client|Api|API|Sdk|SDK)$/;
const ACCESS_OPTION = /(?:api|access|secret|private)_?key|token$|^(?:auth|credentials?|endpoint|connection_?string)$/i;
/** A key such as `sk_live_…`, which the placeholder of a variable that is named as a key resembles. */
const ACCESS_TEXT = /^[a-z]+(?:[-_][a-z]+)?[-_][A-Za-z\d]{20,}$/;

const WRITES = /^(?:send|publish|post|put|insert|upsert|upload|save|create|update|delete|enqueue|notify)(?:$|[A-Z_])/;
const READS_RESOURCE = /^(?:create|list|retrieve|update|upsert|search|send)$/;
const READS = /^(?:get|list|find|search|query|retrieve|lookup|describe|request|download|scrape|translate)(?:$|[A-Z_])/;
/** How the names end of methods that change the client itself. */
const OF_THE_CLIENT = /(?:Client|Config\w*|Context|Credentials?|Handler|Headers?|Hook|Listeners?|Options|Token|Url)$/;
const CONFIGURES = new RegExp(
  '^(?:set|add|use|with|on|once|off|emit|init|config|auth|register|unregister|enable|disable|reset|clear|extend|' +
    'define|debug|log|abort|stop|close|end|destroy|dispose|connect|disconnect|shutdown|flush|pipe|unref|ref|push)' +
    '(?:$|[A-Z_]|ure$|iali[sz]e|enticate$)',
);
/** Names that mean a request, whatever they are called on. */
const NAMES_A_REQUEST = new RegExp(
  '^(?:get|set|send|put|post|fetch|save|insert|update|delete|publish|query|execute|upload|download)\\w*Async$|' +
    '^(?:send|publish|post)\\w*(?:Email|Mail|Sms|SMS|Notification|Webhook|Slack(?:Message)?|ToQueue|ToTopic)$|' +
    '^upload(?:File|Image|Object|To[A-Z]\\w*)$|^fetch(?:$|[A-Z])',
);
const LOCAL_MEMBER =
  /\.(?:cache|config\w*|defaults|errors|headers|helpers|interceptors|options|settings|state|utils?|webhooks?|log\w*)\./;

/** @param {unknown} arg */
function givesAccess(arg) {
  if (typeof arg === 'string') return ACCESS_TEXT.test(arg);
  const isOptions = typeof arg === 'object' && arg !== null && !isProxy(arg) && !ArrayBuffer.isView(arg);
  return isOptions && Object.keys(arg).some((key) => ACCESS_OPTION.test(key));
}

/**
 * Whether a call makes a client: it is of an export of the package, and is named so or is given credentials.
 * @param {MockValue} mock
 * @param {unknown[]} args
 */
const makesClient = (mock, args) =>
  !mock.path.includes(')') && (NAMES_A_CLIENT.test(mock.name) || args.some(givesAccess));

/**
 * Whether the running call's value has its fields read and no method called, as a handle or a builder would.
 * @param {string} label
 */
function isReadAsReply(label) {
  const { demand } = rootPath(label);
  return demand.names.length > 0 && !demand.hasOwnMethods;
}

/**
 * Whether a call is a request, though nothing awaits it. On a client, one whose value is thrown away is made
 * for its effect, `client.orders.list()` has the form of a REST API, and `client.getOrder(7)` gives a reply if its
 * fields are read.
 * @param {import('../types').Call} call
 */
function isRequest({ mock, flags, label }) {
  if (stack.top.invocation === 0 || flags & sites.FLAGS.RECEIVER) return false;
  if (NAMES_A_REQUEST.test(mock.name)) return true;
  let [owner, depth] = [mock.parent, 0];
  for (; owner?.name; owner = owner.parent) depth++;
  if (!owner?.isClient || !mock.name || OF_THE_CLIENT.test(mock.name) || LOCAL_MEMBER.test(mock.path)) return false;
  const isDiscarded = flags & sites.FLAGS.DISCARDED;
  if (mock.library.profile.service && (isDiscarded || depth > 0)) return !CONFIGURES.test(mock.name);
  if (isDiscarded) return WRITES.test(mock.name);
  if (depth > 0 && READS_RESOURCE.test(mock.name)) return true;
  return (READS.test(mock.name) || WRITES.test(mock.name)) && isReadAsReply(label);
}

module.exports = { isRequest, makesClient };
