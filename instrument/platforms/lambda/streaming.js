'use strict';
// Lambda's response streaming: the stream is the response, and the invocation lasts until the promise settles too.

const run = require('../../kernel/run');
const { isThenable } = require('../answer');
const { expectTrigger } = require('./arguments');

const STREAMING = Symbol.for('aws.lambda.runtime.handler.streaming');

/** @param {any} handler */
const isStreaming = (handler) => handler[STREAMING] === 'response';

/** @param {import('../types').AnyFunction} handler */
function streamifyResponse(handler) {
  expectTrigger('http-v2');
  return Object.assign(handler, { [STREAMING]: 'response' });
}

/**
 * A streaming handler that sends the reply of an ordinary one, as the streaming forms of adapters do.
 * @param {import('../types').AnyFunction} handler
 */
const streamingReply = (handler) =>
  streamifyResponse(async (event, stream, context) => {
    const reply = await handler(event, context);
    const parts = reply?.statusCode ? reply : { body: reply };
    const { body, ...prelude } = await require('../http/web').withBodyRead(parts);
    Object.assign(stream, { prelude }).end(String(body ?? ''));
  });

/** The global of that name. */
const awslambda = () => ({
  streamifyResponse,
  HttpResponseStream: {
    /**
     * @param {object} stream
     * @param {object} prelude its status and headers
     */
    from: (stream, prelude) => Object.assign(stream, { prelude }),
  },
});

/** @param {import('../../kernel/host').Host} host */
function responseStream(host) {
  const { Writable } = require('node:stream');
  /** @type {Buffer[]} */
  const chunks = [];
  const writable = new Writable({
    write(chunk, _encoding, written) {
      chunks.push(chunk);
      written();
    },
    final(finished) {
      host.respond({ result: { ...stream.prelude, body: Buffer.concat(chunks).toString() } });
      finished();
    },
  });
  const stream = Object.assign(writable, {
    prelude: {},
    setContentType() {},
    end(/** @type {unknown[]} */ ...args) {
      host.replying();
      return Reflect.apply(Writable.prototype.end, writable, args);
    },
  });
  stream.on('error', (error) => host.respond({ error }));
  return stream;
}

/**
 * @param {import('../types').AnyFunction} handler
 * @param {unknown} event
 * @param {Record<string, unknown>} context
 * @param {import('../../kernel/host').Host} host
 * @param {boolean} drains whether this runtime also waits for an empty event loop
 */
function invokeStreaming(handler, event, context, host, drains) {
  if (drains) context.callbackWaitsForEmptyEventLoop = true;
  const release = host.keepAlive();
  const fail = (/** @type {unknown} */ error) => {
    host.respond({ error });
    release();
  };
  const finish = () => (drains && context.callbackWaitsForEmptyEventLoop ? host.whenDrained(release) : release());
  try {
    const returned = handler(event, responseStream(host), context);
    if (isThenable(returned)) returned.then(finish, fail);
    else fail(run.intended(new Error('Streaming does not support non-async handlers.')));
  } catch (error) {
    fail(error);
  }
}

module.exports = { awslambda, invokeStreaming, isStreaming, streamingReply };
