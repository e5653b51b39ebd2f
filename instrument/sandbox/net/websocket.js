'use strict';
// The global `WebSocket`, connected to a server that answers each message with one of its own.

const operations = require('../../kernel/operations');
const run = require('../../kernel/run');
const values = require('../../values');
const { urlOf } = require('../services/web');
const { cannedText, setup } = require('../work');

const STATES = { CONNECTING: 0, OPEN: 1, CLOSING: 2, CLOSED: 3 };
const NORMAL_CLOSURE = 1000;
const ABNORMAL_CLOSURE = 1006;

class WebSocket extends EventTarget {
  readyState = STATES.CONNECTING;
  binaryType = 'blob';
  bufferedAmount = 0;
  protocol = '';
  #address;
  #unanswered = 0;

  /** @param {string | URL} url */
  constructor(url) {
    super();
    this.#address = urlOf(String(url));
    this.url = this.#address.href;
    if (run.settings.allow.net) run.couldNotSee('real WebSocket replies, which stay faked');
    setup(`connect to ${this.#address.host}`, () => {
      if (this.readyState !== STATES.CONNECTING) return;
      this.readyState = STATES.OPEN;
      this.#announce('open');
    });
  }

  /**
   * @param {string} type
   * @param {object} [fields]
   */
  #announce(type, fields) {
    const event = Object.assign(new Event(type), fields);
    this.dispatchEvent(event);
    /** @type {any} */ (this)[`on${type}`]?.(event);
  }

  send() {
    const label = `WebSocket message to ${this.#address.pathname}`;
    this.#unanswered++;
    operations.start({ label, host: this.#address.hostname, connection: true }, ({ failure, canned }) => {
      this.#unanswered--;
      if (failure) {
        this.#announce('error');
        this.#finish(ABNORMAL_CLOSURE);
      } else if (this.readyState === STATES.CLOSING && this.#unanswered === 0) this.#finish(NORMAL_CLOSURE);
      else this.#announce('message', { data: canned ? cannedText(canned) : values.jsonText(label) });
    });
  }

  close() {
    if (this.readyState >= STATES.CLOSING) return;
    this.readyState = STATES.CLOSING;
    if (this.#unanswered === 0) setup(`close ${this.#address.host}`, () => this.#finish(NORMAL_CLOSURE));
  }

  /** @param {number} code */
  #finish(code) {
    if (this.readyState === STATES.CLOSED) return;
    this.readyState = STATES.CLOSED;
    this.#announce('close', { code, reason: '', wasClean: code === NORMAL_CLOSURE });
  }
}
Object.assign(WebSocket, STATES);
Object.assign(WebSocket.prototype, STATES);

module.exports = { WebSocket };
