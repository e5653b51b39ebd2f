'use strict';
// The extension's thread. Lambda freezes the function only when every extension has asked for the next event, so
// this holds an invocation open by not asking until the main thread sends that invocation's request id.

const http = require('node:http');
const { parentPort, workerData } = require('node:worker_threads');
const { REGISTRATION } = require('./extension');
const { log } = require('./log');

/** @type {{ registration: Int32Array, api: string, marginMs: number }} */
const { registration, api, marginMs } = workerData;
/** How long a release that names no request waits for its INVOKE event, which may be just behind it. */
const EVENT_LAG_MS = 100;
const agent = new http.Agent({ keepAlive: true });

/** @type {{ requestId: string, release: () => void } | undefined} */
let held;
/** @type {Set<string>} released before their INVOKE event came */
const releasedEarly = new Set();
let unnamedReleaseAt = -Infinity;

/**
 * @param {string} route
 * @param {http.OutgoingHttpHeaders} headers
 * @param {string} [body]
 * @returns {Promise<{ headers: http.IncomingHttpHeaders, text: string }>}
 */
function call(route, headers, body) {
  return new Promise((resolve, reject) => {
    const options = { method: body ? 'POST' : 'GET', headers, agent };
    const request = http.request(`http://${api}/2020-01-01/extension/${route}`, options, (response) => {
      let text = '';
      response.setEncoding('utf8').on('data', (chunk) => (text += chunk));
      response.on('error', reject).on('end', () => {
        if (response.statusCode === 200) resolve({ headers: response.headers, text });
        else reject(new Error(`${response.statusCode} ${text.trim()}`));
      });
    });
    request.on('error', reject).end(body);
  });
}

/** @returns {Promise<string | undefined>} the extension's identifier */
async function register() {
  let identifier;
  try {
    // An internal extension may not subscribe to SHUTDOWN.
    const { headers } = await call('register', { 'Lambda-Extension-Name': 'pgraph-end' }, '{"events":["INVOKE"]}');
    identifier = String(headers['lambda-extension-identifier']);
  } catch (error) {
    log(`end() holds nothing: the extension could not register: ${/** @type {Error} */ (error).message}`);
  }
  Atomics.store(registration, 0, identifier ? REGISTRATION.accepted : REGISTRATION.failed);
  Atomics.notify(registration, 0);
  return identifier;
}

/**
 * @param {{ requestId: string, deadlineMs: number }} event
 * @returns {Promise<void> | undefined}
 */
function hold({ requestId, deadlineMs }) {
  const released = releasedEarly.has(requestId) || performance.now() - unnamedReleaseAt < EVENT_LAG_MS;
  releasedEarly.clear();
  unnamedReleaseAt = -Infinity;
  if (released) return undefined;
  const remaining = deadlineMs - Date.now();
  const margin = Math.max(0, Math.round(Math.min(marginMs, remaining / 2)));
  return new Promise((resolve) => {
    const release = () => {
      clearTimeout(timer);
      held = undefined;
      resolve();
    };
    const timer = setTimeout(() => {
      log(`end() was not called for ${requestId}; letting go ${margin} ms before the deadline, so work may be lost`);
      release();
    }, remaining - margin);
    held = { requestId, release };
  });
}

/** @param {string | null} requestId */
function onEnd(requestId) {
  if (held && (requestId ?? held.requestId) === held.requestId) held.release();
  else if (requestId) releasedEarly.add(requestId);
  else unnamedReleaseAt = performance.now();
}

async function main() {
  const identifier = await register();
  if (!identifier) return;
  parentPort?.on('message', onEnd);
  for (;;) {
    const event = JSON.parse((await call('event/next', { 'Lambda-Extension-Identifier': identifier })).text);
    if (event.eventType === 'INVOKE') await hold(event);
  }
}

main().catch((error) => {
  // With a registered extension gone silent, every invocation would time out. Lambda replaces a dead process.
  log(`the Extensions API failed: ${error.message}`);
  process.kill(process.pid, 'SIGKILL');
});
