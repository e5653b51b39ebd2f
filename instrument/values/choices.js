'use strict';
// Which choices the explorer hears of. Handlers often log their whole event first, which makes every field; a
// choice is worth a run only on a path that goes on to read its field.

const run = require('../kernel/run');

let printing = 0;
/** @type {Parameters<typeof run.choose>[] | undefined} */
let held;

/**
 * @param {string} key
 * @param {string[]} labels
 * @param {import('../kernel/run').ChoiceSubject} [subject]
 * @returns {number} the index of the option to use
 */
function choose(key, labels, subject) {
  if (!held) return run.choose(key, labels, subject);
  held.push([key, labels, subject]);
  return Object.hasOwn(run.plan.choices, key) && run.plan.choices[key] < labels.length ? run.plan.choices[key] : 0;
}

/**
 * Makes a value as the plan says, but keeps its choices from the explorer until `announce` is called.
 * @param {() => unknown} make
 * @returns {{ value: unknown, announce?: () => void }}
 */
function withheld(make) {
  const outer = held;
  /** @type {NonNullable<typeof held>} */
  const own = (held = []);
  try {
    return { value: make(), announce: () => own.splice(0).forEach((choice) => choose(...choice)) };
  } finally {
    held = outer;
  }
}

/**
 * @template T
 * @param {() => T} print
 */
function whilePrinting(print) {
  printing++;
  try {
    return print();
  } finally {
    printing--;
  }
}

module.exports = { choose, isPrinting: () => printing > 0 && !held, whilePrinting, withheld };
