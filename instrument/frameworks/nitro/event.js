'use strict';
// h3's event: the request, the response that is being made, and what the preset adds.

const run = require('../../kernel/run');
const web = require('../../platforms/http/web');
const { keepAlive, lacking } = require('../../platforms/keep-alive');
const { entry, mayBeOn, platformContext, workerContext } = require('../application');
const { incoming } = require('../inputs');
const { asResponse } = require('../outputs');

/** @returns {Record<string, any>} the part of `event.context` that comes from the platform */
function adapterContext() {
  /** @type {Record<string, unknown>} */
  const context = {};
  if (mayBeOn('cloudflare')) {
    const { ctx, env, cf } = workerContext();
    Object.assign(context, { cloudflare: { context: ctx, env }, cf, waitUntil: keepAlive('nitro-event') });
  }
  if (mayBeOn('vercel') && entry().deployment.isEdge) context.vercel = { event: platformContext() };
  return lacking(context, ['cloudflare', 'vercel', 'netlify', 'waitUntil'], 'adapter-context');
}

class H3Event {
  __is_event__ = true;
  status = 200;
  responseHeaders = new Headers();
  /** @type {unknown} */
  response;
  /** It is there under every preset, but most of them never look at what it is given. */
  waitUntil = keepAlive('nitro-event');
  $fetch = Reflect.get(globalThis, '$fetch');
  fetch = this.$fetch.native;
  /** @type {{ req: any, res: any } | undefined} */
  #node;
  #host;

  /**
   * @param {import('../../platforms/types').EventSource} source
   * @param {import('../../kernel/host').Host} host
   * @param {import('../../kernel/messages').Handler} target
   */
  constructor(source, host, target) {
    const { parts, request, params, url, cookies } = incoming(source, target);
    this.#host = host;
    this.parts = parts;
    this.request = Object.assign(request, { waitUntil: this.waitUntil });
    this.url = url;
    this.cookies = cookies;
    this.method = request.method;
    this.headers = request.headers;
    this.path = url.pathname + url.search;
    this.context = Object.assign(adapterContext(), { params, nitro: {} });
  }

  get node() {
    /** @param {import('../../platforms/http/node').Reply} reply */
    const ended = ({ status, body }) => this.send(new Response(body || null, { status }));
    return (this.#node ??= require('../../platforms/http/node').createExchange(this.parts, ended));
  }

  get req() {
    return entry().version.major >= 3 ? this.request : this.node.req;
  }

  get res() {
    return entry().version.major >= 3 ? { headers: this.responseHeaders } : this.node.res;
  }

  get handled() {
    return this.response !== undefined || this.#node?.res.finished === true;
  }

  /**
   * Only the first response counts. Vercel's function ends with it, where the others wait for the rest of the chain.
   * @param {any} body
   */
  send(body) {
    if (this.response !== undefined) return;
    const init = { status: this.status, headers: this.responseHeaders };
    const isRaw = typeof body === 'string' || body instanceof Uint8Array || body?.[Symbol.asyncIterator] !== undefined;
    this.response = isRaw && typeof body !== 'function' ? new Response(body || null, init) : asResponse(body, init);
    const { version, deployment } = entry();
    if (run.settings.runtime !== 'vercel' || deployment.isEdge || deployment.isAssumed || version.major >= 3) return;
    this.#host.replying();
    web.serve(this.#host, () => this.response);
  }

  /** @param {unknown} response */
  async respondWith(response) {
    this.send(await response);
  }
}

module.exports = { H3Event, adapterContext };
