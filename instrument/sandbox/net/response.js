'use strict';
// What the faked `fetch` resolves to. It loads Node's own classes only for the parts that need them.

const run = require('../../kernel/run');

/** @type {Record<number, string>} */
const STATUS_TEXTS = { 200: 'OK', 500: 'Internal Server Error' };

class FetchedResponse {
  #reply;
  #url;
  #used = false;
  /** @type {Headers | undefined} */
  #headers;
  /** @type {ReadableStream | undefined} */
  #stream;

  /**
   * @param {string} url
   * @param {import('../services/web').Reply} reply
   */
  constructor(url, reply) {
    this.#url = url;
    this.#reply = reply;
  }

  get url() {
    return this.#url;
  }

  get status() {
    return this.#reply.status;
  }

  get statusText() {
    return STATUS_TEXTS[this.status] ?? require('node:http').STATUS_CODES[this.status] ?? '';
  }

  get ok() {
    return this.status >= 200 && this.status < 300;
  }

  get redirected() {
    return false;
  }

  get type() {
    return 'basic';
  }

  get bodyUsed() {
    return this.#used;
  }

  get headers() {
    const fields = Object.entries(this.#reply.headers).flatMap(([name, all]) => [all].flat().map((one) => [name, one]));
    return (this.#headers ??= new Headers(fields));
  }

  get body() {
    if ([204, 205, 304].includes(this.status)) return null;
    /** @param {ReadableStreamDefaultController} controller */
    const pull = (controller) => {
      controller.enqueue(new Uint8Array(this.#take()));
      controller.close();
    };
    return (this.#stream ??= new ReadableStream({ pull }, { highWaterMark: 0 }));
  }

  #take() {
    if (this.#used) throw run.intended(new TypeError('Body is unusable: Body has already been read'));
    this.#used = true;
    return this.#reply.body;
  }

  async text() {
    return this.#take().toString();
  }

  async json() {
    return JSON.parse(this.#take().toString());
  }

  async bytes() {
    return new Uint8Array(this.#take());
  }

  async arrayBuffer() {
    return new Uint8Array(this.#take()).buffer;
  }

  async blob() {
    return new Blob([this.#take()], { type: String(this.#reply.headers['content-type'] ?? '') });
  }

  async formData() {
    return new Response(new URLSearchParams(this.#take().toString())).formData();
  }

  clone() {
    return new FetchedResponse(this.#url, this.#reply);
  }

  get [Symbol.toStringTag]() {
    return 'Response';
  }
}

// `instanceof Response` must hold. Whoever asks that has loaded the real class by then.
const isRealLoaded = () =>
  /** @type {any} */ (process).moduleLoadList.includes('NativeModule internal/deps/undici/undici');
const getPrototypeOf = () => (isRealLoaded() ? Response.prototype : Object.prototype);
Object.setPrototypeOf(FetchedResponse.prototype, new Proxy({}, { getPrototypeOf }));

module.exports = { FetchedResponse };
