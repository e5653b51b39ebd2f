'use strict';
// The calls through which a value has been followed, so that it returns only to the caller that it is for.
// Without them, one helper such as `orDefault(value, fallback)` would merge all the values that go through it.

/** @typedef {import('./knowledge').Place} Place */
/** @typedef {{ id: number, place: Place, calls: CallStack }} Visit a place, as reached through some calls */

/** Past this depth the outer calls are forgotten, as they are in a recursion. */
const MAX_DEPTH = 6;

let visitCount = 0;

/** Equal stacks are the same object, and so are equal visits. */
class CallStack {
  static NONE = new CallStack([]);

  /** @type {Map<Place, CallStack>} */
  #inner = new Map();
  /** @type {Map<Place, CallStack>} */
  #during = new Map();
  /** @type {Map<Place, Visit>} */
  #visits = new Map();

  /**
   * @param {Place[]} running the results of the calls that were running when the value was made
   * @param {Place} [innermost] the result of the latest call that the value was passed to
   * @param {CallStack} [outer]
   */
  constructor(running, innermost, outer) {
    this.running = running;
    this.innermost = innermost;
    this.outer = outer;
    /** @type {number} */
    this.depth = outer ? outer.depth + 1 : 0;
    /** @type {CallStack} */
    this.root = outer?.root ?? this;
  }

  /**
   * The same, for a value that is made while `call` runs.
   * @param {Place} call
   */
  during(call) {
    return entry(this.#during, call, () => new CallStack([...this.running, call]));
  }

  /**
   * @param {Place} call
   * @returns {CallStack}
   */
  into(call) {
    if (this.depth === MAX_DEPTH || this.#isInside(call)) return this.root.into(call);
    return entry(this.#inner, call, () => new CallStack(this.running, call, this));
  }

  /**
   * @param {Place} call
   * @returns {boolean}
   */
  #isInside(call) {
    return this.outer !== undefined && (this.innermost === call || this.outer.#isInside(call));
  }

  /**
   * What is left when the value is returned to `call`; nothing if it is for another call of that function.
   * @param {Place} call
   */
  outOf(call) {
    if (this.outer) return this.innermost === call ? this.outer : undefined;
    const isRival = !this.running.includes(call) && this.running.some(({ callee }) => callee === call.callee);
    return isRival ? undefined : this;
  }

  /** @param {Place} place */
  at(place) {
    return entry(this.#visits, place, () => ({ id: visitCount++, place, calls: this }));
  }
}

/**
 * @template T
 * @param {Map<Place, T>} map
 * @param {Place} key
 * @param {() => T} create
 */
function entry(map, key, create) {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = create()));
  return value;
}

module.exports = { CallStack };
