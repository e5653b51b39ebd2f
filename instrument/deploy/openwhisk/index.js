'use strict';
// The OpenWhisk action runtime with `/await`. `pgraph serve` runs it, and `pgraph runtime openwhisk` ships it.

const fs = require('node:fs');
const os = require('node:os');
const { parseArgs } = require('node:util');
const { createServer } = require('./http');
const { Service } = require('./service');

/** @type {import('./activation').Semantics[]} */
const SEMANTICS = ['end', 'drain', 'reuse'];
const FAILURE = 2;

/**
 * @param {string} message
 * @returns {never}
 */
function fail(message) {
  console.error(`pgraph: ${message}`);
  process.exit(FAILURE);
}

function readOptions() {
  const { values } = parseArgs({
    options: {
      host: { type: 'string', default: '127.0.0.1' },
      port: { type: 'string', default: '8080' },
      semantics: { type: 'string', default: 'end' },
      'wait-in-run': { type: 'boolean', default: false },
      scratch: { type: 'string' },
    },
  });
  const semantics = SEMANTICS.find((name) => name === values.semantics);
  if (!semantics) throw new Error(`--semantics must be one of ${SEMANTICS.join(', ')}, not ${values.semantics}`);
  if (!/^\d+$/.test(values.port) || Number(values.port) > 65535) throw new Error(`${values.port} is not a port`);
  return { ...values, semantics, port: Number(values.port) };
}

/**
 * `pgraph serve` holds the other end of stdin, so the server does not outlive it even if it is killed outright.
 * @param {string} scratch
 */
function leaveWithParent(scratch) {
  process.stdin.resume().unref();
  process.stdin.on('close', () => {
    fs.rmSync(scratch, { recursive: true, force: true });
    process.exit();
  });
}

/** @param {ReturnType<typeof readOptions>} options */
function serve({ host, port, semantics, scratch, 'wait-in-run': waitInRun }) {
  // A reader of the log that has gone away must not take the server with it.
  for (const log of [process.stdout, process.stderr]) log.on('error', () => {});
  if (scratch) leaveWithParent(scratch);
  const service = new Service({
    semantics,
    waitInRun,
    concurrent: process.env.__OW_ALLOW_CONCURRENT?.toLowerCase() === 'true',
    unpackIn: scratch ?? os.tmpdir(),
  });
  const server = createServer({
    '/init': (body) => service.init(body),
    '/run': (body) => service.run(body),
    '/await': (body) => service.awaitTermination(body),
  });
  server.on('error', (error) => {
    if (server.listening) console.error(error);
    else fail(`cannot listen on ${host}:${port}: ${error.message}`);
  });
  server.listen(port, host, () => {
    const bound = /** @type {import('node:net').AddressInfo} */ (server.address()).port;
    console.log(`listening on http://${host.includes(':') ? `[${host}]` : host}:${bound}`);
  });
}

try {
  serve(readOptions());
} catch (error) {
  fail(/** @type {Error} */ (error).message);
}
