'use strict';
// What the clients of some APIs insist on finding in a reply before they hand it to the user's code.

const { modelReply } = require('./models');

/**
 * @typedef {object} Expectation
 * @property {object} [fields] of the JSON body
 * @property {string} [text] a body that is not JSON
 * @property {number} [status]
 * @property {Record<string, string>} [headers]
 * @property {boolean} [setup] the client sends it by itself, to learn where it runs or to refresh its settings
 */

const TOKEN = { access_token: 'placeholder-token', token_type: 'Bearer', expires_in: 3600 };
const GOOGLE_METADATA = { 'metadata-flavor': 'Google', 'content-type': 'text/plain' };

/**
 * Patterns for a request's host and path; the first that matches counts.
 * @type {[RegExp, Expectation][]}
 */
const BY_ADDRESS = [
  [/\/computeMetadata\/.*\/token$/, { fields: TOKEN, headers: GOOGLE_METADATA, setup: true }],
  [/\/computeMetadata\/.*universe.domain$/, { text: 'googleapis.com', headers: GOOGLE_METADATA, setup: true }],
  [/\/computeMetadata\//, { text: 'example-project', headers: GOOGLE_METADATA, setup: true }],
  [/^169\.254\.(?:169\.254|170\.2)\//, { setup: true }],
  [/\/(?:feature_flag\/local_evaluation|flags\/definitions)\b/, { fields: { flags: [] }, setup: true }],
  [/^(?:stream|sdk)\.launchdarkly\.com\/|\.launchdarkly\.com\/diagnostic$/, { setup: true }],
  [/\/v\d\/(?:download_config_specs|get_id_lists)\b/, { setup: true }],
  [/\/(?:token|access_token)$/, { fields: TOKEN }],
  [/^api(?:-\w+)?\.mixpanel\.com\//, { text: '1' }],
  [/^hooks\.slack\.com\//, { text: 'ok', headers: { 'content-type': 'text/html' } }],
  [/^(?:\w+\.)?slack\.com\/api\//, { fields: { ok: true } }],
  [/^api\.telegram\.org\//, { fields: { ok: true, result: { message_id: 1 } } }],
  [/^api2?\.(?:eu\.)?amplitude\.com\//, { fields: { code: 200 } }],
  [/^inn\.gs\//, { fields: { status: 200, ids: ['1'] } }],
  [/^api\.honeybadger\.io\//, { status: 201 }],
  // Honeycomb gives a status for each event of a batch, which has at most 50.
  [/\.honeycomb\.io\/1\/batch\//, { text: JSON.stringify(Array(50).fill({ status: 202 })) }],
  [/\/api\/v2\/write$/, { status: 204 }],
];

/** @param {import('./web').Request} request */
function textOf({ body, headers }) {
  try {
    return String(headers['content-encoding'] === 'gzip' ? require('node:zlib').gunzipSync(body) : body);
  } catch {
    return '';
  }
}

/**
 * Redis over HTTP, which answers a pipeline with a result for each command.
 * @param {import('./web').Request} request
 */
function redisReply({ body }) {
  const commands = JSON.parse(String(body));
  return Array.isArray(commands[0]) ? commands.map(() => ({ result: 'OK' })) : { result: 'OK' };
}

/**
 * @param {import('./web').Request} request
 * @returns {Expectation}
 */
function wellKnown(request) {
  const { url, headers, body } = request;
  // Sentry reports on itself from a timer.
  if (url.pathname.endsWith('/envelope/')) return { setup: body.includes('{"type":"client_report"}') };
  // So does Statsig, in the same batch as the user's events.
  if (url.pathname === '/v1/log_event') return { setup: !/"eventName":"(?!statsig::)/.test(textOf(request)) };
  if (/elastic|opensearch/i.test(headers['user-agent'] ?? '')) {
    const fields = url.pathname.endsWith('/_search') ? { hits: { hits: [{ _source: {} }, { _source: {} }] } } : {};
    return { fields, headers: { 'x-elastic-product': 'Elasticsearch' } };
  }
  if (Object.keys(headers).some((name) => name.startsWith('upstash-')) && body.toString('latin1', 0, 1) === '[') {
    return { text: JSON.stringify(redisReply(request)) };
  }
  // PostgREST, as behind Supabase, gives a list unless one row is asked for.
  if ('apikey' in headers && url.pathname.startsWith('/rest/v1/') && !headers.accept?.includes('pgrst.object')) {
    return { fields: [{}, {}] };
  }
  return modelReply(request) ?? BY_ADDRESS.find(([pattern]) => pattern.test(url.hostname + url.pathname))?.[1] ?? {};
}

module.exports = { wellKnown };
