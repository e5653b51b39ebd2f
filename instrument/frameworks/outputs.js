'use strict';
// From what a handler returns to a response, and the promises that the response waits for as it is streamed.

const { isThenable } = require('../platforms/answer');
const { isGuessed } = require('../platforms/packages/support');
const values = require('../values');

const { stringify } = JSON;
const MAX_DEPTH = 12;

/**
 * Frameworks have formats of their own for what JSON cannot hold, so such data is no failure.
 * @param {unknown} data
 * @param {number | ResponseInit} [init]
 */
function json(data, init) {
  const options = typeof init === 'number' ? { status: init } : init;
  let body = null;
  try {
    body = [204, 304].includes(Number(options?.status)) ? null : stringify(data ?? null);
  } catch {
    // The response is then empty.
  }
  const response = new Response(body, options);
  response.headers.set('content-type', 'application/json');
  return response;
}

/**
 * @param {unknown} location
 * @param {number | ResponseInit} [init]
 */
function redirectTo(location, init = 302) {
  const response = new Response(null, { status: 302, ...(typeof init === 'number' ? { status: init } : init) });
  response.headers.set('location', encodeURI(String(location)));
  return response;
}

/**
 * A guessed package's response is passed on, as it may be a stream that runs the user's callbacks.
 * @param {unknown} result
 * @param {number | ResponseInit} [init]
 * @returns {any}
 */
const asResponse = (result, init) => (result instanceof Response || isGuessed(result) ? result : json(result, init));

/** What middleware gets from the rest of the application, when the middleware alone is checked. */
const somePage = () => new Response('<!doctype html>', { headers: { 'content-type': 'text/html' } });

/**
 * Waits for each promise in `data`, and for those in its results. One that fails is streamed as an error.
 * @param {any} data
 * @param {(value: any) => Promise<unknown> | undefined} [render] takes over a value that needs more than a look inside
 * @param {Set<unknown>} [seen]
 * @returns {Promise<void>}
 */
async function streamed(data, render, seen = new Set(), depth = 0) {
  /** @type {Promise<unknown>[]} */
  const pending = [];
  /** @type {(value: any, level: number) => void} */
  const visit = (value, level) => {
    if (Object(value) !== value || seen.has(value) || values.isOpen(value)) return;
    seen.add(value);
    const rendering = render?.(value);
    if (rendering) pending.push(rendering);
    else if (isThenable(value)) {
      /** @type {(result: unknown) => unknown} */
      const next = (result) => depth < MAX_DEPTH && streamed(result, render, seen, depth + 1);
      pending.push(Promise.resolve(value).then(next, () => {}));
    } else if (render || level < MAX_DEPTH) for (const part of partsOf(value)) visit(part, level + 1);
  };
  visit(data, 0);
  const failed = (await Promise.allSettled(pending)).find((outcome) => outcome.status === 'rejected');
  if (failed) throw failed.reason;
}

/** @param {any} value */
function partsOf(value) {
  if (value instanceof Map || value instanceof Set || Array.isArray(value)) return value.values();
  return typeof value === 'object' && Object.getPrototypeOf(value) === Object.prototype ? Object.values(value) : [];
}

module.exports = { asResponse, json, redirectTo, somePage, streamed };
