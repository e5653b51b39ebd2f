'use strict';
// Puts the names of made-up values in their place, so that a finding says `POST $HOOK_URL/users/{userId}`.

const { chosenTexts } = require('./value-path');

/** What gives a text away as invented. One that was taken from a comparison in the code is the user's own word. */
const INVENTED = /sample|example\.com|^configured$|^3f2b8c1e-|^5f1d7f3e/i;
const METHOD = /^[A-Z]+ (?=\/)/;

/** @param {string} text */
const literal = (text) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

/** @param {Set<string>} paths of the values that were given one text */
function nameFor(paths) {
  const nameOf = (/** @type {string} */ path) =>
    path.startsWith('env.') ? `$${path.slice('env.'.length)}` : `{${/([\w-]+)(?:\[\])*$/.exec(path)?.[1] ?? '…'}}`;
  const [name, ...others] = new Set([...paths].map(nameOf));
  return others.length === 0 ? name : '{…}';
}

/**
 * @template {{ label: string, request?: { url: string } }} T
 * @param {T[]} operations
 * @returns {T[]}
 */
function withNames(operations) {
  const invented = operations.length === 0 ? [] : [...chosenTexts()].filter(([text]) => INVENTED.test(text));
  if (invented.length === 0) return operations;
  const forms = invented.flatMap(([text, paths]) => {
    return [text, encodeURIComponent(text)].map((form) => /** @type {const} */ ([form, nameFor(paths)]));
  });
  const names = new Map(forms.sort(([a], [b]) => b.length - a.length));
  const pattern = new RegExp(`(?<![a-z\\d])(?:${[...names.keys()].map(literal).join('|')})(?![a-z\\d])`, 'g');
  const named = (/** @type {string} */ text) => text.replace(pattern, (found) => names.get(found) ?? found);
  return operations.map((operation) => {
    const [method] = METHOD.exec(operation.label) ?? [];
    // A label has only the path of its URL, but the name may stand for the start of the URL.
    const url = named(operation.request?.url.replace(/[?#].*/, '') ?? '');
    const label = method && /^[${]/.test(url) ? method + url.replace(/\/$/, '') : named(operation.label);
    return { ...operation, label };
  });
}

module.exports = { withNames };
