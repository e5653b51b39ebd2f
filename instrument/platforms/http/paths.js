'use strict';
// Route patterns as routers write them: `/a/:id`, `/a/:id?`, `/a/:id(\d+)`, `/a/:id{[0-9]+}`, `/a/{id}`, `/a/*`.

const run = require('../../kernel/run');

const TOKEN =
  /\/?(?::(\w+)(?:\((?:[^()]|\([^()]*\))*\)|\{(?:[^{}/]|\{[\d,]*\})*\})?([?*+]?)|\{(\w+)(\+?)\}|(\*\w*|\(\.\*\)))/g;
const EXAMPLE_SEGMENT = '1';

/** @param {string} pattern Express 5 writes optional parts in braces: `/a{/:id}`, `/{*rest}` */
const withoutGroups = (pattern) => pattern.replace(/\{(\/?\*\w*)\}/g, '$1').replace(/\{(\/:\w+)\}/g, '$1?');

/** @param {string[]} parts */
const joinPaths = (...parts) => `/${parts.join('/')}`.replace(/\/+/g, '/').replace(/(?<=.)\/$/, '');

/**
 * A pattern as text. That of a regular expression is a guess at what it matches.
 * @param {unknown} pattern
 * @returns {string}
 */
function patternText(pattern) {
  if (Array.isArray(pattern)) return patternText(pattern[0]);
  if (!(pattern instanceof RegExp)) return String(pattern);
  return pattern.source
    .replace(/\((?:\?:|\?<\w+>)?([^()|]*)[^()]*\)/g, '$1')
    .replace(/(?:\[[^\]]*\]|\\[dw]|(?<!\\)\.)[*+]?/g, EXAMPLE_SEGMENT)
    .replace(/[\\^$?*+]/g, '');
}

/**
 * A path that `pattern` matches.
 * @param {string} pattern
 */
const examplePath = (pattern) =>
  joinPaths(withoutGroups(pattern).replace(TOKEN, (token) => (token[0] === '/' ? '/' : '') + EXAMPLE_SEGMENT));

/** @type {Map<string, { expression: RegExp, names: string[] }>} */
const compiled = new Map();
run.onNextHandler(() => compiled.clear());

/**
 * @param {string} pattern
 * @param {boolean} whole
 */
function compile(pattern, whole) {
  const text = withoutGroups(pattern).replace(/\/$/, '');
  const escape = (/** @type {string} */ literal) => literal.replace(/[^\w/]/g, '\\$&');
  const names = [];
  let source = '';
  let at = 0;
  for (const { 0: token, 1: name, 2: count, 3: braced, 4: greedy, 5: star, index } of text.matchAll(TOKEN)) {
    const spans = star || greedy || count === '*' || count === '+';
    const group = `(?:${token[0] === '/' ? '/' : ''}(${spans ? '.*' : '[^/]+?'}))`;
    source += escape(text.slice(at, index)) + group + (star || count === '?' || count === '*' ? '?' : '');
    names.push(name ?? braced ?? /\w+/.exec(star)?.[0] ?? '0');
    at = index + token.length;
  }
  return { expression: new RegExp(`^${source}${escape(text.slice(at))}${whole ? '/?$' : '(?=/|$)'}`, 'i'), names };
}

/**
 * @param {unknown} pattern text, a regular expression, or a list of them
 * @param {string} path
 * @param {boolean} [whole] false matches a leading part, as a mount point does
 * @returns {{ matched: string, params: Record<string, string> } | undefined}
 */
function matchPath(pattern, path, whole = true) {
  if (Array.isArray(pattern)) return pattern.map((one) => matchPath(one, path, whole)).find(Boolean);
  if (pattern instanceof RegExp) {
    const found = pattern.exec(path);
    return found ? { matched: found[0], params: Object.assign({}, found.groups, found.slice(1)) } : undefined;
  }
  const key = `${whole} ${pattern}`;
  const route = compiled.get(key) ?? compile(String(pattern), whole);
  compiled.set(key, route);
  const found = route.expression.exec(path);
  if (!found) return undefined;
  const values = route.names.map((name, index) => [name, found[index + 1]]);
  return { matched: found[0], params: Object.fromEntries(values.filter(([, value]) => value !== undefined)) };
}

module.exports = { examplePath, joinPaths, matchPath, patternText };
