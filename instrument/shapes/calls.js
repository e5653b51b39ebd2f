'use strict';
// The calls through which a value has been followed, so that it returns only to the caller that passed it in.
// Without them, one helper such as `orDefault(value, fallback)` would merge all the values that go through it.

/** @typedef {import('./knowledge').Place} Place */
/** @typedef {{ place: Place, calls: Calls }} Visit a place, as reached through some calls */

/** Past this depth the outer calls are forgotten, which also ends a recursion. */
const MAX_DEPTH = 3;

/** Equal stacks are the same object, and so are equal visits. */
class Calls {
  static NONE = new Calls();

  /** @type {Map<Place, Calls>} */
  #inner = new Map();
  /** @type {Map<Place, Visit>} */
  #visits = new Map();

  /**
   * @param {Place} [innermost] the result of the latest call
   * @param {Calls} [outer]
   */
  constructor(innermost, outer) {
    this.innermost = innermost;
    this.outer = outer;
    /** @type {number} */
    this.depth = outer ? outer.depth + 1 : 0;
  }

  /**
   * @param {Place} call
   * @returns {Calls}
   */
  into(call) {
    if (this.depth === MAX_DEPTH) return Calls.NONE.into(call);
    const inner = this.#inner.get(call) ?? new Calls(call, this);
    this.#inner.set(call, inner);
    return inner;
  }

  /** @param {Place} place */
  at(place) {
    const visit = this.#visits.get(place) ?? { place, calls: this };
    this.#visits.set(place, visit);
    return visit;
  }
}

module.exports = { Calls };
