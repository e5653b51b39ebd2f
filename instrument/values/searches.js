'use strict';
// Searches of made-up text for a part that is only known once the code runs, such as `${folder}/`. No text could be
// made to fit them beforehand, so the explorer chooses the answer.

const run = require('../kernel/run');
const sites = require('../kernel/sites');

const METHODS = /** @type {const} */ (['includes', 'startsWith', 'endsWith']);
const MAX_QUOTED = 60;

/** Each text that stands for any text, with the parts that other candidates were made to fit. */
const arbitrary = run.perRun(() => /** @type {Map<string, Set<string>>} */ (new Map()));
/** A call asks about its first text and part alone, so that a filter keeps one item. */
const questions = run.perRun(() => /** @type {Map<object, { text: string, part: string }>} */ (new Map()));

/**
 * @param {string} text
 * @param {import('./checks').Check[]} checks those that the hints know of
 */
function standsForAnyText(text, checks) {
  const foreseen = arbitrary().get(text) ?? new Set();
  for (const { values } of checks) for (const value of values) foreseen.add(String(value));
  arbitrary().set(text, foreseen);
}

/**
 * @param {string} method
 * @param {string} text
 * @param {string} part which `text` does not have
 */
function isChosenToHave(method, text, part) {
  const call = sites.currentCall();
  if (call?.callee !== method || arbitrary().get(text)?.has(part) !== false) return false;
  const first = questions().get(call) ?? { text, part };
  questions().set(call, first);
  if (first.text !== text || first.part !== part) return false;
  const key = `${method}(${JSON.stringify(part.slice(0, MAX_QUOTED))}) of made-up text (line ${call.line})`;
  return run.choose(key, ['false', 'true']) === 1;
}

function install() {
  for (const method of METHODS) {
    const search = String.prototype[method];
    const patched = {
      /** @type {(this: string, part: string, position?: number) => boolean} */
      [method](part, position) {
        return search.call(this, part, position) || (typeof part === 'string' && isChosenToHave(method, this, part));
      },
    };
    Object.assign(String.prototype, patched);
  }
}

module.exports = { install, standsForAnyText };
