'use strict';
// The cookie store that Next.js and Netlify hand to a handler.

class CookieJar {
  #values;
  #headers;

  /**
   * @param {Record<string, string>} values
   * @param {Headers} [headers] of the response that a cookie is set on
   */
  constructor(values, headers) {
    this.#values = values;
    this.#headers = headers;
  }

  /** @param {string | { name: string }} key */
  get(key) {
    const name = typeof key === 'string' ? key : key.name;
    return this.#values[name] == null ? undefined : { name, value: String(this.#values[name]) };
  }

  getAll() {
    return Object.keys(this.#values).map((name) => this.get(name));
  }

  /** @param {string} name */
  has(name) {
    return this.get(name) !== undefined;
  }

  /**
   * @param {string | { name: string, value: string }} key
   * @param {string} [text]
   */
  set(key, text = '') {
    const { name, value } = typeof key === 'string' ? { name: key, value: text } : key;
    this.#values[name] = value;
    this.#headers?.append('set-cookie', `${name}=${encodeURIComponent(value)}`);
    return this;
  }

  /** @param {string} name */
  delete(name) {
    delete this.#values[name];
    return this;
  }

  toString() {
    return Object.entries(this.#values)
      .map(([name, value]) => `${name}=${value}`)
      .join('; ');
  }
}

module.exports = { CookieJar };
