'use strict';
// An installed SDK passes on only the fields that came over the wire. This opens its output again, so that the
// other fields that the code reads appear, as they do with a stand-in.

const run = require('../../../kernel/run');
const values = require('../../../values');

/** @typedef {Record<string, any>} Bag */

/** The replies that are on their way through an SDK, by request id. */
const sent = run.perRun(() => ({ count: 0, replies: /** @type {Map<unknown, [string, Bag]>} */ (new Map()) }));

/**
 * @param {string} label
 * @param {Bag} reply
 * @returns {string} the request id to send with it
 */
function remember(label, reply) {
  const id = `00000000-0000-4000-8000-${String(++sent().count).padStart(12, '0')}`;
  sent().replies.set(id, [label, reply]);
  return id;
}

/**
 * @param {Bag} output
 * @param {unknown} id
 */
function reopen(output, id) {
  const [label, reply] = sent().replies.get(id) ?? [];
  if (!label || !reply || Object(output) !== output) return output;
  sent().replies.delete(id);
  // Version 2 gives an empty list for each one that was left out.
  for (const name of Object.keys(output)) {
    if (!(name in reply) && Array.isArray(output[name]) && output[name].length === 0) delete output[name];
  }
  for (const [name, value] of Object.entries(reply)) {
    if (Array.isArray(value) || values.isOpen(value) || name === 'Responses') output[name] = value;
  }
  // What the reply lacks on purpose, such as the token of a next page, must not appear.
  for (const name of Object.getOwnPropertyNames(reply).filter((known) => !(known in output))) {
    Object.defineProperty(output, name, { value: undefined, writable: true, configurable: true });
  }
  return values.open(label, output);
}

/** @param {Bag} Client the base class of version 3's clients */
function adaptClient({ prototype }) {
  const { send } = prototype;
  const finish = (/** @type {Bag} */ output) => reopen(output, output?.$metadata?.requestId);
  /** @type {(arg: any) => unknown} */
  const finishing = (arg) =>
    typeof arg === 'function'
      ? (/** @type {unknown} */ error, /** @type {Bag} */ output) => arg(error, finish(output))
      : arg;
  prototype.send = function (/** @type {unknown[]} */ ...args) {
    return send.apply(this, args.map(finishing))?.then(finish);
  };
}

/**
 * An item that is open stays so when it is turned into plain data.
 * @param {(item: object, options?: object) => object} unmarshall
 * @returns {(item: object, options?: object) => object}
 */
const keepingOpen = (unmarshall) => (item, options) =>
  values.isOpen(item) ? values.open('item', unmarshall(item, options)) : unmarshall(item, options);

/** @param {{ exports: Bag }} loaded the core of version 2, or version 3's `Client` or `util-dynamodb` */
function adapt(loaded) {
  const { events, Client, unmarshall } = loaded.exports;
  if (unmarshall) loaded.exports = { ...loaded.exports, unmarshall: keepingOpen(unmarshall) };
  if (Client?.prototype?.send) adaptClient(Client);
  events?.on('success', (/** @type {Bag} */ response) => {
    response.data = reopen(response.data, response.httpResponse?.headers['x-amzn-requestid']);
  });
}

module.exports = { adapt, remember };
