'use strict';
// Azure's clients.

const { record } = require('../successes');

/** @type {import('../types').Script} */
const client = {
  // The older `azure-storage` takes a callback for what the newer packages page through.
  classify: ({ mock, args }) =>
    mock.name.startsWith('list') && typeof args.at(-1) === 'function' ? 'request' : undefined,
  replies: {
    download: (call) => record(call, { readableStreamBody: require('node:stream').Readable.from([Buffer.from('{}')]) }),
  },
};

module.exports = { client };
