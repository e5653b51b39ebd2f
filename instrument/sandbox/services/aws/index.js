'use strict';
// AWS's APIs on the wire, for installed SDKs. What they answer is the same as for the stand-ins.

const { createHash } = require('node:crypto');
const { awsReply } = require('../../../values/aws-replies');
const values = require('../../../values');
const { identify } = require('./identify');
const { marshall } = require('../../../values/attributes');
const outputs = require('./outputs');
const { PROTOCOLS } = require('./protocols');

/** @typedef {Record<string, any>} Bag */

/** @param {unknown} text */
const md5 = (text) => createHash('md5').update(String(text)).digest('hex');

/**
 * A made-up item, as attribute values, for an SDK that is bundled into the user's code.
 * @param {string} path
 * @param {string} name
 */
function item(path, name) {
  const fields = values.record(path, name);
  const isAttribute = (/** @type {unknown} */ value) =>
    /^(?:[SNB]S?|[ML]|BOOL|NULL)$/.test(Object.keys(Object(value)).join());
  return Object.values(fields).every(isAttribute) ? fields : marshall(fields);
}

/**
 * What an SDK checks or decodes in a reply, and the stand-ins have no need of.
 * @type {Record<string, (reply: Bag, input: Bag, label: string) => void>}
 */
const FINISHES = {
  DynamoDB(reply, _, label) {
    const items = (/** @type {unknown[]} */ list) => Array.from(list, () => item(`${label}.Items[]`, 'Items'));
    for (const name of ['Item', 'Attributes']) reply[name] &&= item(`${label}.${name}`, name);
    reply.Items &&= items(reply.Items);
    reply.Responses &&= Object.fromEntries(
      Object.entries(reply.Responses).map(([table, list]) => [table, items(list)]),
    );
  },
  SQS(reply, { MessageBody, Entries }) {
    if (MessageBody !== undefined) reply.MD5OfMessageBody = md5(MessageBody);
    reply.Messages &&= reply.Messages.map((/** @type {Bag} */ message) => ({
      ...message,
      MD5OfBody: md5(message.Body),
    }));
    reply.Successful &&= reply.Successful.map((/** @type {Bag} */ entry, /** @type {number} */ index) => ({
      ...entry,
      MD5OfMessageBody: md5(Entries[index]?.MessageBody),
    }));
  },
};

/**
 * @param {import('../web').Request} request
 * @returns {import('../web').ApiCall | undefined}
 */
function callOf(request) {
  const identified = identify(request);
  if (!identified) return undefined;
  const { service, action, input, protocol } = identified;
  const label = `${service} ${action}`;
  /** @type {(reply: Bag, id: string) => import('../web').Draft} */
  const write = (reply, id) => {
    const draft = PROTOCOLS[protocol].succeed(values.snapshot(reply), action);
    return { ...draft, headers: { ...draft.headers, 'x-amzn-requestid': id, 'x-amz-request-id': id } };
  };
  return {
    label,
    // An SDK retries a broken connection or a 500 up to ten times, and then fails as it does here at once.
    failures: ['status'],
    succeed() {
      const whole = awsReply(service, action, input);
      const reply = { ...whole };
      FINISHES[service]?.(reply, input, label);
      return write(reply, outputs.remember(label, whole));
    },
    encode(canned) {
      const reply = { ...canned };
      // The user's items are kept as they are, but nobody writes checksums by hand.
      if (service === 'SQS') FINISHES.SQS(reply, input, label);
      return write(reply, 'canned');
    },
    fail() {
      const { name } = values.failure(
        label,
        Object.assign(new Error(), { name: 'RequestFailed', code: 'RequestFailed' }),
      );
      return { status: 400, ...PROTOCOLS[protocol].fail(name, `${label} failed`) };
    },
  };
}

module.exports = { callOf };
