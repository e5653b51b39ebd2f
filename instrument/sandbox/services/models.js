'use strict';
// The APIs of language models, whose clients check a reply's form. Many hosts speak each, so they are told by path.

/** @typedef {Record<string, unknown> | string} StreamEvent */

/** It suits code that parses the answer as well as code that shows it. */
const TEXT = '{}';
const HEAD = { id: 'reply-1', model: 'model' };
const USAGE = { input_tokens: 1, output_tokens: 1 };
const CHAT = { ...HEAD, created: 1, usage: { prompt_tokens: 1, completion_tokens: 1, total_tokens: 2 } };
const ANSWER = { role: 'assistant', content: TEXT };
const MESSAGE = { ...HEAD, type: 'message', role: 'assistant', usage: USAGE };
const PART = { type: 'output_text', text: TEXT, annotations: [] };
const ITEM = { id: 'item-1', type: 'message', role: 'assistant', content: [PART] };
const RESPONSE = { ...HEAD, object: 'response', created_at: 1, status: 'completed', output: [ITEM], usage: USAGE };
const CANDIDATES = { candidates: [{ content: { role: 'model', parts: [{ text: TEXT }] }, finishReason: 'STOP' }] };

/**
 * By the end of the path: the whole reply, and the events of a streamed one.
 * @type {[string, object, StreamEvent[]][]}
 */
const APIS = [
  [
    '/completions',
    { ...CHAT, choices: [{ index: 0, text: TEXT, message: ANSWER, finish_reason: 'stop' }] },
    [{ ...CHAT, choices: [{ index: 0, text: TEXT, delta: ANSWER, finish_reason: 'stop' }] }, '[DONE]'],
  ],
  [
    '/v1/responses',
    RESPONSE,
    [
      { type: 'response.created', response: { ...RESPONSE, output: [] } },
      { type: 'response.output_item.added', output_index: 0, item: { ...ITEM, content: [{ ...PART, text: '' }] } },
      { type: 'response.output_text.delta', item_id: ITEM.id, output_index: 0, content_index: 0, delta: TEXT },
      { type: 'response.output_item.done', output_index: 0, item: ITEM },
      { type: 'response.completed', response: RESPONSE },
    ],
  ],
  [
    '/v1/messages',
    { ...MESSAGE, content: [{ type: 'text', text: TEXT }], stop_reason: 'end_turn' },
    [
      { type: 'message_start', message: { ...MESSAGE, content: [] } },
      { type: 'content_block_start', index: 0, content_block: { type: 'text', text: '' } },
      { type: 'content_block_delta', index: 0, delta: { type: 'text_delta', text: TEXT } },
      { type: 'content_block_stop', index: 0 },
      { type: 'message_delta', delta: { stop_reason: 'end_turn' }, usage: USAGE },
      { type: 'message_stop' },
    ],
  ],
  [':generateContent', CANDIDATES, [CANDIDATES]],
  [':streamGenerateContent', CANDIDATES, [CANDIDATES]],
];

/** @param {StreamEvent} event */
function sentEvent(event) {
  if (typeof event === 'string') return `data: ${event}\n\n`;
  return `${event.type ? `event: ${event.type}\n` : ''}data: ${JSON.stringify(event)}\n\n`;
}

/**
 * @param {import('./web').Request} request
 * @returns {import('./well-known').Expectation | undefined} nothing unless it asks a model
 */
function modelReply({ url, body }) {
  const isStreamed = /"stream":\s*true/.test(String(body)) || url.searchParams.get('alt') === 'sse';
  // A stream at an unknown path is most likely in the commonest form.
  const [, whole, events] = APIS.find(([end]) => url.pathname.endsWith(end)) ?? (isStreamed ? APIS[0] : []);
  const asksModel = url.pathname.includes('/models/') || body.includes('"model"') || url.hostname.includes('openai');
  if (!events || !(asksModel || isStreamed)) return undefined;
  if (!isStreamed) return { fields: structuredClone(whole) };
  return { text: events.map(sentEvent).join(''), headers: { 'content-type': 'text/event-stream' } };
}

module.exports = { modelReply };
