'use strict';
// The hints of the modules that this run has loaded, joined into one graph of where values go.

const run = require('../kernel/run');
const { Calls } = require('./calls');

/** @typedef {import('./calls').Visit} Visit */
/** @typedef {import('./hints').Hints} Hints */
/** @typedef {import('./hints').Operand} Operand */

/**
 * A node of some module.
 * @typedef {object} Place
 * @property {Module} module
 * @property {Map<string, Place>} fields
 * @property {Place[]} flows
 * @property {[parameter: Place, call: Place][]} enters
 * @property {Place[]} returns
 * @property {[Place, string][]} stores
 * @property {string[]} uses
 * @property {import('./hints').Test[]} tests
 * @property {string} [sharedAs]
 */

/** How many objects deep a value is followed after it is stored in one. */
const MAX_NESTING = 4;
/** A value that goes to more places than this has met a helper that everything passes through. */
const MAX_VISITS = 4000;

/** @type {Map<string, Place[]>} */
const sharedPlaces = new Map();
/** @type {Map<string, Place[]>} */
const fieldsByName = new Map();
/** @type {Map<string, { module: Module, operand: Operand }[]>} */
const constants = new Map();

/**
 * @template T
 * @param {Map<string, T[]>} index
 * @param {string} key
 * @param {T} entry
 */
const file = (index, key, entry) => void (index.get(key)?.push(entry) ?? index.set(key, [entry]));

/** @param {string} name the entry under which all its spellings are filed */
const foldCase = (name) => `<any case> ${name.toLowerCase()}`;

class Module {
  /** @param {Hints} hints */
  constructor(hints) {
    this.calls = hints.calls;
    /** @type {Place[]} */
    const places = (this.places = hints.nodes.map(({ uses = [], tests = [] }) => {
      return { module: this, fields: new Map(), flows: [], enters: [], returns: [], stores: [], uses, tests };
    }));
    hints.nodes.forEach(({ fields = {}, flows = [], enters = [], returns = [], stores = [] }, number) => {
      const place = places[number];
      place.flows = flows.map((to) => places[to]);
      place.enters = enters.map(([parameter, call]) => [places[parameter], places[call]]);
      place.returns = returns.map((call) => places[call]);
      place.stores = stores.map(([owner, key]) => [places[owner], key]);
      for (const [key, field] of Object.entries(fields)) {
        place.fields.set(key, places[field]);
        file(fieldsByName, key, places[field]);
        file(fieldsByName, foldCase(key), places[field]);
      }
    });
    for (const [name, number] of Object.entries(hints.shared)) {
      places[number].sharedAs = name;
      file(sharedPlaces, name, places[number]);
    }
    for (const [name, operands] of Object.entries(hints.constants)) {
      for (const operand of operands) file(constants, name, { module: this, operand });
    }
  }
}

/** @param {string} key */
const isIndex = (key) => /^\d+$/.test(key);

/**
 * The visits that stand for the field `key` of any of `owners`.
 * @param {Iterable<Visit>} owners
 * @param {string} key
 */
function fieldsOf(owners, key) {
  /** @type {Visit[]} */
  const found = [];
  /** @type {Visit[]} */
  const computed = [];
  const indexed = isIndex(key);
  for (const { place, calls } of owners) {
    for (const [name, field] of place.fields) {
      const isMeant = name === key || (key === '<item>' && isIndex(name)) || (indexed && name === '<item>');
      if (isMeant) found.push(calls.at(field));
      else if (name === '<any>' && (key === '<item>' || !key.startsWith('<'))) computed.push(calls.at(field));
    }
  }
  // `list[position]` may be any item.
  if (indexed || key === '<item>') return [...found, ...computed];
  return found.length > 0 ? found : computed;
}

/**
 * What is known once some modules have loaded, in some order. A run sees only its own modules, so that it plays
 * the same whichever runs came before it.
 */
class Knowledge {
  /** @type {Map<Module, Knowledge>} */
  #next = new Map();
  /** @type {Map<Visit, Set<Visit>>[]} */
  #reached = [];
  /** @type {Map<unknown, any>} */
  memo = new Map();

  /** @param {Map<Module, number>} modules each with its place in the order of loading */
  constructor(modules) {
    this.modules = modules;
  }

  /** @param {Module} module */
  with(module) {
    if (this.modules.has(module)) return this;
    const next = this.#next.get(module) ?? new Knowledge(new Map(this.modules).set(module, this.modules.size));
    this.#next.set(module, next);
    return next;
  }

  /**
   * @template {{ module: Module }} T
   * @param {T[] | undefined} entries
   */
  #loaded(entries = []) {
    const order = (/** @type {T} */ entry) => this.modules.get(entry.module) ?? -1;
    return entries.filter((entry) => order(entry) >= 0).sort((a, b) => order(a) - order(b));
  }

  /** @param {string} name */
  shared(name) {
    return this.#loaded(sharedPlaces.get(name));
  }

  /** @param {string} name */
  fieldsNamed(name) {
    return this.#loaded(fieldsByName.get(name));
  }

  /** @param {string} name */
  constantsNamed(name) {
    return this.#loaded(constants.get(name)).map(({ operand }) => operand);
  }

  /**
   * Everywhere that a value at one of `starts` may go.
   * @param {Visit[]} starts
   */
  reach(starts, nesting = MAX_NESTING) {
    const reached = new Set(starts);
    for (const { place, calls } of reached) {
      if (reached.size > MAX_VISITS) break;
      for (const next of place.flows) reached.add(calls.at(next));
      for (const same of place.sharedAs ? this.shared(place.sharedAs) : []) reached.add(calls.at(same));
      for (const [parameter, call] of place.enters) reached.add(calls.into(call).at(parameter));
      for (const call of place.returns) {
        if (calls === Calls.NONE || calls.innermost === call) reached.add((calls.outer ?? calls).at(call));
      }
      for (const [owner, key] of nesting > 0 ? place.stores : []) {
        // What is kept in `this` or in an export outlives the call.
        const holder = (owner.sharedAs ? Calls.NONE : calls).at(owner);
        for (const read of fieldsOf(this.#reachOf(holder, nesting - 1), key)) reached.add(read);
      }
    }
    return reached;
  }

  /**
   * @param {Visit} visit
   * @param {number} nesting
   * @returns {Set<Visit>}
   */
  #reachOf(visit, nesting) {
    const known = (this.#reached[nesting] ??= new Map());
    const reached = known.get(visit) ?? this.reach([visit], nesting);
    known.set(visit, reached);
    return reached;
  }
}

let nothing = new Knowledge(new Map());
let current = nothing;
run.onReset(() => (current = nothing));

/** @type {Map<Hints, Module>} */
const modules = new Map();
/** @type {Map<number | undefined, Module>} */
const modulesByBase = new Map();

run.onNextHandler(() => {
  for (const index of [sharedPlaces, fieldsByName, constants, modules, modulesByBase]) index.clear();
  Calls.NONE = new Calls();
  current = nothing = new Knowledge(new Map());
});

/**
 * Takes in what src/hints found in one of the user's modules, each time that module is about to run.
 * @param {any} hints a `Hints`
 * @param {number} [base] the number of the module's first site
 */
function learn(hints, base) {
  if (!hints) return;
  const module = modules.get(hints) ?? new Module(hints);
  modules.set(hints, module);
  modulesByBase.set(base, module);
  current = current.with(module);
}

/**
 * The place of a call's result.
 * @param {{ base?: number, end?: number }} call
 * @returns {Place | undefined}
 */
function resultOf({ base, end = -1 }) {
  const module = modulesByBase.get(base);
  return module?.places[module.calls[end]];
}

module.exports = { fieldsOf, foldCase, isIndex, knowledge: () => current, learn, resultOf };
