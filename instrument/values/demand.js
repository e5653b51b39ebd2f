'use strict';
// All that the user's code does with one value: the fields that it reads, its uses and its tests.

const { CallStack } = require('./calls');
const { fieldsOf, foldCase, isIndex, knowledge } = require('./knowledge');

/** @typedef {import('./knowledge').Place} Place */

/** @param {import('./calls').Visit} field */
const isReadAsData = ({ place }) => !place.uses.includes('called');

const DATA_PROTOTYPES = [String.prototype, Array.prototype, Number.prototype, Date.prototype, Promise.prototype];

/** @param {string} key */
const isOwnMethod = (key) =>
  /^(?!toDate$|toMillis$)[A-Za-z_$]/.test(key) && !DATA_PROTOTYPES.some((prototype) => key in prototype);

class Demand {
  /** @type {Map<string, Demand>} */
  #fields = new Map();
  /** @type {string[] | undefined} */
  #names;
  /** @type {Set<string>} */
  uses = new Set();
  /** @type {Set<string>} the names of fields, and steps such as `<json>` */
  keys = new Set();
  /** @type {import('./hints').Test[]} */
  tests = [];

  /** @param {import('./calls').Visit[]} starts */
  constructor(starts) {
    this.starts = starts;
    this.knowledge = knowledge();
    this.visits = this.knowledge.reach(starts);
    this.places = new Set([...this.visits].map(({ place }) => place));
    /** @type {Map<string, import('./hints').Test>} */
    const distinct = new Map();
    for (const { uses, fields, tests } of this.places) {
      for (const use of uses) this.uses.add(use);
      for (const key of fields.keys()) this.keys.add(key);
      for (const [text, test] of tests) distinct.set(text, test);
    }
    this.tests = [...distinct.values()];
  }

  /** Whether the hints say nothing of the value. */
  get isBlank() {
    return this.uses.size + this.keys.size + this.tests.length === 0;
  }

  /** The fields that are read as data, not called. */
  get names() {
    const isData = (/** @type {string} */ key) => fieldsOf(this.visits, key).some(isReadAsData);
    return (this.#names ??= [...this.keys].filter((key) => !key.startsWith('<') && !isIndex(key) && isData(key)));
  }

  /** Whether the code calls a method of it that no data has. */
  get hasOwnMethods() {
    return [...this.keys].some((key) => isOwnMethod(key) && !this.names.includes(key));
  }

  /** Whether it does no more than that, as with a logger or a client. */
  get isOnlyCalledOn() {
    return this.names.length === 0 && this.hasOwnMethods;
  }

  /** The names of the TypeScript types that it is given. */
  get types() {
    return [...this.places].flatMap(({ sharedAs }) => (sharedAs?.startsWith(':') ? [sharedAs.slice(1)] : []));
  }

  /**
   * The demand on a field, as far as the value could be followed.
   * @param {string} key
   * @returns {Demand}
   */
  at(key) {
    let field = this.#fields.get(key);
    if (field?.knowledge !== knowledge()) this.#fields.set(key, (field = demandAt(fieldsOf(this.visits, key))));
    return field;
  }

  /**
   * The demand on a field. Where the value was lost from sight, it is that on any field of the same name.
   * @param {string} key
   */
  field(key) {
    if (key.startsWith('<') || isIndex(key)) return this.at(key);
    const followed = this.at(key);
    if (this.keys.has(key)) return followed.isBlank ? shapeOf(named(key), followed) : followed;
    return named(key).starts.length > 0 ? named(key) : followed;
  }

  /** @param {Demand} other */
  and(other) {
    if (other.starts.length === 0 || other === this) return this;
    return this.starts.length === 0 ? other : demandAt([...this.starts, ...other.starts]);
  }

  /** @param {string[]} uses */
  isUsedAs(...uses) {
    return uses.some((use) => this.uses.has(use));
  }
}

/**
 * A namesake tells of a value's structure, but its comparisons would only add choices that change nothing.
 * @param {Demand} namesake
 * @param {Demand} otherwise
 */
const shapeOf = (namesake, otherwise) =>
  namesake.names.length > 0 || ['<item>', '<json>', '0'].some((key) => namesake.keys.has(key)) ? namesake : otherwise;

/**
 * Following a value is costly, so equal starts share one demand, in later runs too.
 * @param {import('./calls').Visit[]} starts
 * @returns {Demand}
 */
const demandAt = (starts) => knowledge().once(`@${starts.map(({ id }) => id)}`, () => new Demand(starts));

/**
 * @param {unknown} key
 * @param {() => Place[]} starts
 */
const remembered = (key, starts) =>
  knowledge().once(key, () => demandAt(starts().map((place) => CallStack.NONE.at(place))));

/** @param {string} name the demand on every field of this name */
const named = (name) => remembered(`.${name}`, () => knowledge().fieldsNamed(name));

/** @param {string} name */
const namedInAnyCase = (name) => named(foldCase(name));

/** @param {string} name the demand on a node that modules share, such as `<env>` */
const shared = (name) => remembered(`#${name}`, () => knowledge().shared(name));

/**
 * The demand on the result of a call.
 * @param {Place | undefined} result
 * @param {Place[]} callers the results of the calls that it runs inside
 */
const onResult = (result, callers) =>
  demandAt(result ? [callers.reduce((calls, caller) => calls.during(caller), CallStack.NONE).at(result)] : []);

/** @param {string} name whether the code reads a field of this name, in any case, other than to call it */
const isReadSomewhere = (name) => namedInAnyCase(name).starts.some(isReadAsData);

/**
 * The demand on a parameter of an exported function.
 * @param {string} exported its name, with dots for a nested one
 * @param {number} position
 */
const parameter = (exported, position) => shared(`${exported.split('.').at(-1)}(${position}`);

module.exports = { Demand, isReadSomewhere, named, namedInAnyCase, onResult, parameter, shared };
