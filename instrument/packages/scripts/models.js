'use strict';
// The replies of language models.

const values = require('../../values');
const { record } = require('../successes');
const { each } = require('./support');

/** @param {import('../types').Call} call */
function completion(call) {
  const text = values.jsonText(`${call.label} text`);
  const message = record(call, { role: 'assistant', content: text });
  const choice = record(call, { index: 0, text, message, delta: { content: text } });
  const reply = { choices: [choice], content: [{ type: 'text', text }] };
  if (!call.args[0]?.stream) return record(call, call.mock.name === 'create' ? reply : { data: reply });
  return require('node:stream').Readable.from([record(call, reply)]);
}

/** @type {import('../types').Script} */
const client = {
  replies: {
    create: (call) => (['completions', 'messages'].includes(call.mock.parent?.name ?? '') ? completion : record)(call),
    ...each('createCompletion createChatCompletion', completion),
  },
};

module.exports = { client };
