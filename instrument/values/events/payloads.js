'use strict';
// What the platforms other than Lambda hand to a function that is not called over HTTP.

const { word } = require('../names');
const { base64, id, isoTime, messageAt, text, textTable } = require('./template');

/** @type {Record<string, () => object>} */
module.exports = {
  pubsub: () => ({ data: base64(messageAt), attributes: textTable(), messageId: id, publishTime: isoTime }),
  storage: () => ({
    kind: 'storage#object',
    bucket: text('sample'),
    name: text((variant) => `uploads/${word(variant)}.png`),
    contentType: text('image/png'),
    size: text('1024'),
    generation: '1',
    metageneration: text('1'),
    timeCreated: isoTime,
    updated: isoTime,
    metadata: textTable(),
  }),
  schedule: () => ({ cron: text('0 * * * *'), scheduledTime: Date.now() }),
  email: () => ({ from: text('sender@example.com'), to: text('sample@example.com'), rawSize: 1024 }),
};
