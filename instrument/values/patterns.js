'use strict';
// Text that a regular expression matches.

const { FORMATS } = require('./names');

const CHARACTERS = [
  ...'a1A_-. /:@+!',
  ...Array.from({ length: 95 }, (_, code) => String.fromCharCode(32 + code)),
  '\n',
];
const TOKEN =
  /\\(?:[pP]\{[^}]*\}|u[\da-fA-F]{4}|x[\da-fA-F]{2}|[^])|\[(?:\\[^]|[^\]\\])*\]|\((?:\?(?:<?[=!]|:|<\w+>))?|[^]/y;
const REPEAT = /(?:[*+?]|\{(\d+)(?:,\d*)?\})\??/y;
const MAX_REPEATS = 256;

/**
 * Writes out the first alternative of each group, and each repeat as seldom as it allows, but once at least.
 * @param {RegExp} pattern
 */
function spell({ source, flags }) {
  let at = 0;
  const take = (/** @type {RegExp} */ token) => {
    token.lastIndex = at;
    const found = token.exec(source);
    if (found) at = token.lastIndex;
    return found;
  };
  const atom = (/** @type {string} */ token) => {
    if (/^(?:[$^]|\\[bB\d])$/.test(token)) return '';
    if (token.length === 1) return token === '.' ? 'a' : token;
    const single = new RegExp(token, flags);
    return CHARACTERS.find((character) => single.test(character)) ?? '';
  };
  /** @returns {string} */
  const group = () => {
    const alternatives = [''];
    for (let token = take(TOKEN)?.[0]; token !== undefined && token !== ')'; token = take(TOKEN)?.[0]) {
      if (token === '|') {
        alternatives.push('');
        continue;
      }
      const text = token.startsWith('(') ? group() : atom(token);
      const times = Math.min(Number(take(REPEAT)?.[1] ?? 1), MAX_REPEATS);
      if (!/^\(\?<?[=!]/.test(token)) alternatives[alternatives.length - 1] += text.repeat(times);
    }
    return alternatives[0];
  };
  return group();
}

/**
 * @param {RegExp} pattern
 * @param {number} variant
 * @returns {string | undefined}
 */
function matching(pattern, variant) {
  const usual = Object.values(FORMATS).map((format) => format(variant));
  return [spell(pattern), ...usual, 'Sample-Passw0rd!', 'Passw0rd'].find((text) => pattern.test(text));
}

module.exports = { matching };
