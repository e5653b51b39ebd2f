'use strict';
// Ids, dates and the parts of a form.

const { make } = require('../successes');
const { each } = require('./support');

/** @typedef {import('../types').Script} Script */

/** @type {Script} */
const ids = { methods: each('customAlphabet monotonicFactory', (call) => () => make('$id', call)) };

/** @type {Script} */
const dates = {
  methods: { unix: ({ args, mock }) => (args.length > 0 ? mock.result().value : Math.floor(Date.now() / 1000)) },
};

/** @type {Script} */
const forms = {
  listenerArguments: {
    field: () => ['name', 'value', {}],
    file() {
      // Before version 1, the third argument is the file's name.
      const info = { filename: 'upload.txt', mimeType: 'text/plain', encoding: '7bit', toString: () => 'upload.txt' };
      return ['file', require('node:stream').Readable.from([Buffer.from('text')]), info, '7bit', 'text/plain'];
    },
  },
};

module.exports = { dates, forms, ids };
