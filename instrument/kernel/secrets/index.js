'use strict';
// Keeps the values of variables and of files of settings out of a run's result, and so out of reports and the cache.
// Each is replaced by its name, as in `POST $SLACK_URL`.

const { readFileSync, statSync } = require('node:fs');
const path = require('node:path');
const { isPackageFile } = require('../files');
const { MIN_LENGTH, formsOf, settingsIn, stringsIn } = require('./settings');

/** @typedef {import('./settings').Form & { name: string }} Secret */

const MAX_FILE_BYTES = 1 << 20;
const CODE = /\.[cm]?[jt]sx?$/;
/** Such as `secrets.js`, `app.config.ts` and `config/live.js`. */
const CODE_OF_SETTINGS =
  /\b(?:(?:secrets?|credentials|config|settings|env|keys|tokens)\b[\w.-]*|config[/\\]\w+\.\w+)$/i;
const NO_SETTINGS = /\.(?:html?|css|md|svg|sql|graphql|gql|hbs|ejs|liquid|node)$|[/\\]package\.json$/i;
/** Fields of a result that hold free text. Any other string does only if it has a space, as no keyword has one. */
const TEXT_FIELDS = new Set(['label', 'url', 'body', 'message', 'response', 'name', 'event']);
/** Paths that Rust follows, a host's name, which may be shown, and choices, which were masked when they were made. */
const KEPT_FIELDS = new Set(['reads', 'stack', 'host', 'choices']);
/** V8 quotes a piece of the text that it cannot parse. */
const JSON_EXCERPT = /(?:\.\.\.)?".*"(?:\.\.\.)?(?= is not valid JSON)/s;
const WORD = /\w/;

class Secrets {
  /** @type {Map<string, Secret[]>} by their first characters */
  #index = new Map();
  /** @type {Set<string>} */
  #files = new Set();
  /** @type {Map<string, string | undefined>} the user's modules, each with its text once that is needed */
  #code = new Map();
  /** @type {Map<string, string>} */
  #masked = new Map();

  /** @param {Record<string, string | undefined>} variables */
  constructor(variables) {
    for (const [name, value] of Object.entries(variables)) this.#add(name, String(value));
  }

  /**
   * Takes in a file that the handler reads or imports.
   * @param {string} file
   */
  noteFile(file) {
    if (this.#files.has(file)) return;
    this.#files.add(file);
    if (isPackageFile(file) || NO_SETTINGS.test(file)) return;
    this.#masked.clear();
    const isCode = CODE.test(file);
    if (isCode && !CODE_OF_SETTINGS.test(file)) return void this.#code.set(file, undefined);
    const settings = isCode ? stringsIn(textOf(file)) : settingsIn(textOf(file), path.basename(file));
    for (const [name, value] of settings) this.#add(name, value);
  }

  /**
   * @param {string} name
   * @param {string} value
   */
  #add(name, value) {
    for (const form of formsOf(value)) {
      const start = form.text.slice(0, MIN_LENGTH);
      const alike = this.#index.get(start) ?? [];
      alike.push({ ...form, name });
      this.#index.set(start, alike);
    }
  }

  /**
   * What the user's code spells out is no secret, though a setting has the same value.
   * @param {string} text
   */
  #isInCode(text) {
    for (const [file, known] of this.#code) {
      const code = known ?? textOf(file);
      this.#code.set(file, code);
      if (code.includes(text)) return true;
    }
    return false;
  }

  /** @param {string} text */
  mask(text) {
    if (this.#index.size === 0) return text;
    const known = this.#masked.get(text);
    if (known !== undefined) return known;
    const source = text.replace(JSON_EXCERPT, 'the text');
    let masked = '';
    for (let at = 0; at < source.length;) {
      let [length, shown] = [1, source[at]];
      for (const secret of this.#index.get(source.slice(at, at + MIN_LENGTH)) ?? []) {
        const matched = lengthOfMatch(secret, source, at);
        if (matched > length && !this.#isInCode(secret.text)) [length, shown] = [matched, `$${secret.name}`];
      }
      masked += shown;
      at += length;
    }
    this.#masked.set(text, masked);
    return masked;
  }

  /**
   * A copy of a run's result with no secret in it.
   * @template T
   * @param {T} value
   * @param {string} [field] the one that holds it
   * @returns {T}
   */
  maskAll(value, field = '') {
    if (this.#index.size === 0 || KEPT_FIELDS.has(field)) return value;
    if (typeof value === 'string') return /** @type {T} */ (this.#maskField(value, field));
    if (Array.isArray(value)) return /** @type {T} */ (value.map((item) => this.maskAll(item, field)));
    if (typeof value !== 'object' || value === null) return value;
    const entries = Object.entries(value).map(([name, inner]) => [name, this.maskAll(inner, name)]);
    return Object.fromEntries(entries);
  }

  /**
   * @param {string} text
   * @param {string} field
   */
  #maskField(text, field) {
    // A label begins with a method or a service, which a setting may well name too.
    const verb = (field === 'label' && /^[A-Za-z]+ /.exec(text)?.[0]) || '';
    return TEXT_FIELDS.has(field) || text.includes(' ') ? verb + this.mask(text.slice(verb.length)) : text;
  }
}

/**
 * How much of the secret stands at `at`: all of it, the start of it in a text that was shortened there, or none.
 * @param {Secret} secret
 * @param {string} text
 * @param {number} at
 */
function lengthOfMatch({ text: wanted, isWord }, text, at) {
  let length = 0;
  while (length < wanted.length && wanted[length] === text[at + length]) length++;
  const end = at + length;
  const joins = (/** @type {number} */ gap) => WORD.test(text[gap - 1] ?? '') && WORD.test(text[gap] ?? '');
  if (isWord && (joins(at) || joins(end))) return 0;
  return length === wanted.length || text[end] === '…' || text.startsWith('...', end) ? length : 0;
}

/** @param {string} file */
function textOf(file) {
  try {
    const stats = statSync(file);
    const text = stats.isFile() && stats.size <= MAX_FILE_BYTES ? readFileSync(file, 'utf8') : '';
    return text.includes('\0') ? '' : text.replace(/^\ufeff/, '');
  } catch {
    return '';
  }
}

module.exports = { Secrets };
