'use strict';
// The values in a file of settings, and the forms in which a value may turn up in a request or an error.

/** @typedef {[name: string, value: string]} Setting */
/** @typedef {{ text: string, isWord: boolean }} Form `isWord`: it counts only where it is no part of a longer word */

/** A shorter value says little, and would match by chance. */
const MIN_LENGTH = 4;
const DISTINCT_LENGTH = 6;
const KEYWORD = /^(?:true|false|null|undefined)$/i;
/** A line of a dotenv, YAML, TOML or INI file. */
const ASSIGNMENT = /^(?:- *|export +)?["']?([\w.-]+)["']? *(?:=|:(?!\/\/)) *(.+)$/;
const QUOTED = /^(["'`])(.*?)\1/;
const NAMED_STRING = /([\w$]+)["']?\s*[:=]\s*(?:[\w$.[\]"']+\s*(?:\|\||\?\?)\s*)?(["'`])((?:(?!\2).)+)\2/g;
const URL_PARTS = /\b[a-z][a-z\d+]*:\/\/(?:([^\s/]*)@)?[^\s/?#]*([^\s,"']*)/gi;

const { parse } = JSON;

/** @param {string} text */
const looksLikeToken = (text) => /\d|\S{16}/.test(text);

/**
 * @param {unknown} value
 * @param {string} name
 * @returns {Setting[]}
 */
function leavesOf(value, name) {
  if (typeof value === 'string') return [[name, value]];
  if (typeof value === 'number') return String(value).length < DISTINCT_LENGTH ? [] : [[name, String(value)]];
  return Object.entries(value ?? {}).flatMap(([key, inner]) => leavesOf(inner, Array.isArray(value) ? name : key));
}

/**
 * @param {string} text
 * @param {string} name
 */
function settingsInJson(text, name) {
  try {
    return /^\s*[[{]/.test(text) ? leavesOf(parse(text), name) : undefined;
  } catch {
    return undefined;
  }
}

/**
 * @param {string} text
 * @param {string} fileName names a value that has no name of its own
 * @returns {Setting[]}
 */
function settingsIn(text, fileName) {
  /** @type {(line: string) => Setting[]} */
  const inLine = (line) => {
    const [, name, value] = ASSIGNMENT.exec(line) ?? ['', fileName, line.replace(/^- +/, '')];
    const bare = QUOTED.exec(value)?.[2] ?? value.replace(/\s+#.*|,$/, '');
    // A token with padding, alone on its line, looks like an assignment.
    return [/^=*$/.test(bare) ? [fileName, line] : [name, bare], ...stringsIn(value)];
  };
  const lines = text.split('\n').map((line) => line.trim());
  return settingsInJson(text, fileName) ?? lines.filter((line) => !line.startsWith('#')).flatMap(inLine);
}

/**
 * The strings that code gives to variables and properties.
 * @param {string} code
 * @returns {Setting[]}
 */
const stringsIn = (code) => [...code.matchAll(NAMED_STRING)].map(([, name, , value]) => [name, value]);

/**
 * A value whole and encoded, the path and password of each URL in it, and each of its longer words but a host's name.
 * @param {string} value
 * @returns {Form[]}
 */
function formsOf(value) {
  if (value.length < MIN_LENGTH || KEYWORD.test(value)) return [];
  const bytes = Buffer.from(value);
  const encoded = [encodeURIComponent(String(bytes)), bytes.toString('base64url'), bytes.toString('base64')];
  const recased = looksLikeToken(value) ? [value.toLowerCase(), value.toUpperCase()] : [];
  const wholes = [value, ...recased, ...encoded];
  const rest = value.replace(URL_PARTS, (_, /** @type {string} */ login = '', /** @type {string} */ place) => {
    wholes.push(login, login.replace(/^[^:]*:/, ''), place.replace(/\/$/, ''), place.replace(/\/?[?#].*/, ''));
    return `/${login}/${place}`;
  });
  // Of a sentence, only a word that looks like a token counts.
  const counts = (/** @type {string} */ word) =>
    word.length >= DISTINCT_LENGTH && (!/\s/.test(value) || looksLikeToken(word));
  const words = rest.split(/[^\w-]+/).filter(counts);
  const inner = settingsInJson(value, '');
  return [
    ...[...new Set(wholes)].map((text) => ({ text, isWord: text.length < DISTINCT_LENGTH })),
    ...(inner?.flatMap(([, leaf]) => formsOf(leaf)) ?? words.map((text) => ({ text, isWord: !/\d|.{8}/.test(text) }))),
  ].filter(({ text }) => text.length >= MIN_LENGTH);
}

module.exports = { MIN_LENGTH, formsOf, settingsIn, stringsIn };
