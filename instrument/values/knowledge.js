'use strict';
// The hints of the modules that this run has loaded, joined into one graph of where values go.

const run = require('../kernel/run');
const { CallStack } = require('./calls');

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
 * @property {[text: string, test: import('./hints').Test][]} tests each with a text that equal tests share
 * @property {string} [callee] the user's function, if this is the result of a call of one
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
const addEntry = (index, key, entry) => void (index.get(key)?.push(entry) ?? index.set(key, [entry]));

/** @param {string} name the entry under which all its spellings are filed */
const foldCase = (name) => `<any case> ${name.toLowerCase()}`;

class Module {
  /** @param {Hints} hints */
  constructor(hints) {
    this.hints = hints;
    /** @type {Place[]} */
    const places = (this.places = hints.nodes.map(({ uses = [], callee }) => {
      const links = { flows: [], enters: [], returns: [], stores: [] };
      return { module: this, fields: new Map(), ...links, uses, tests: [], callee };
    }));
    hints.nodes.forEach(({ fields = {}, flows = [], enters = [], returns = [], stores = [], tests = [] }, number) => {
      const place = places[number];
      place.tests = tests.map((test) => [JSON.stringify(test), test]);
      place.flows = flows.map((to) => places[to]);
      place.enters = enters.map(([parameter, call]) => [places[parameter], places[call]]);
      place.returns = returns.map((call) => places[call]);
      place.stores = stores.map(([owner, key]) => [places[owner], key]);
      for (const [key, field] of Object.entries(fields)) {
        place.fields.set(key, places[field]);
        addEntry(fieldsByName, key, places[field]);
        addEntry(fieldsByName, foldCase(key), places[field]);
      }
    });
    for (const [name, number] of Object.entries(hints.shared)) {
      places[number].sharedAs = name;
      addEntry(sharedPlaces, name, places[number]);
    }
    for (const [name, operands] of Object.entries(hints.constants)) {
      for (const operand of operands) addEntry(constants, name, { module: this, operand });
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
  const isItem = isIndex(key) || key === '<item>';
  const mayBeComputed = isItem || !key.startsWith('<');
  /** @type {(list: Visit[], owner: Visit, name: string) => void} */
  const take = (list, { place, calls }, name) => {
    const field = place.fields.get(name);
    if (field) list.push(calls.at(field));
  };
  for (const owner of owners) {
    if (owner.place.fields.size === 0) continue;
    take(found, owner, key);
    if (key === '<item>') [...owner.place.fields.keys()].filter(isIndex).forEach((name) => take(found, owner, name));
    else if (isItem) take(found, owner, '<item>');
    if (mayBeComputed) take(computed, owner, '<any>');
  }
  // `list[position]` may be any item.
  if (isItem) return [...found, ...computed];
  return found.length > 0 ? found : computed;
}

/**
 * What is known once some modules have loaded, in some order. A run sees only its own modules, so that it plays
 * the same whichever runs came before it.
 */
class Knowledge {
  /** @type {Map<Module, Knowledge>} */
  #next = new Map();
  /** @type {Map<unknown, any>} */
  #memo = new Map();
  /** @type {Map<Module, number> | undefined} */
  #order;
  #last;

  /** @param {{ module: Module, before: Knowledge }} [last] the module that loaded last, and what was known before */
  constructor(last) {
    this.#last = last;
  }

  /** Each with its place in the order of loading. Most knowledge is only a step on the way, and is never asked. */
  get modules() {
    if (this.#order) return this.#order;
    const latestFirst = [];
    for (let step = this.#last; step; step = step.before.#last) latestFirst.push(step.module);
    return (this.#order = new Map(latestFirst.reverse().map((module, place) => [module, place])));
  }

  /** @param {Module} module one that has not loaded yet */
  with(module) {
    const next = this.#next.get(module) ?? new Knowledge({ module, before: this });
    this.#next.set(module, next);
    return next;
  }

  /**
   * What `work` gives, worked out only the first time that `key` is asked for.
   * @template T
   * @param {unknown} key
   * @param {() => T} work
   * @returns {T}
   */
  once(key, work) {
    if (!this.#memo.has(key)) this.#memo.set(key, work());
    return this.#memo.get(key);
  }

  /**
   * @template {{ module: Module }} T
   * @param {T[] | undefined} entries
   */
  #loaded(entries = []) {
    const order = (/** @type {T} */ entry) => this.modules.get(entry.module) ?? -1;
    const loaded = () => entries.filter((entry) => order(entry) >= 0).sort((a, b) => order(a) - order(b));
    return entries.length === 0 ? entries : this.once(entries, loaded);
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
        const outer = calls.outOf(call);
        if (outer) reached.add(outer.at(call));
      }
      for (const [owner, key] of nesting > 0 ? place.stores : []) {
        // What is kept in `this` or in an export outlives the call.
        const holder = (owner.sharedAs ? CallStack.NONE : calls).at(owner);
        for (const read of this.#readsOf(holder, key, nesting - 1)) reached.add(read);
      }
    }
    return reached;
  }

  /**
   * The reads of the field `key`, wherever `holder` goes.
   * @param {Visit} holder
   * @param {string} key
   * @param {number} nesting
   * @returns {Visit[]}
   */
  #readsOf(holder, key, nesting) {
    const name = `${nesting} ${holder.id}`;
    const everywhere = () => this.once(name, () => this.reach([holder], nesting));
    return this.once(`${name} ${key}`, () => fieldsOf(everywhere(), key));
  }
}

let nothing = new Knowledge();
const learnt = run.perRun(() => ({ knowledge: nothing, loaded: new Set() }));

/** @type {Map<Hints, Module>} */
const modules = new Map();
/** @type {Map<number | undefined, Module>} */
const modulesByBase = new Map();

run.onNextHandler(() => {
  for (const index of [sharedPlaces, fieldsByName, constants, modules, modulesByBase]) index.clear();
  CallStack.NONE = new CallStack([]);
  nothing = new Knowledge();
});

/**
 * Takes in what src/analysis/hints found in one of the user's modules, each time that module is about to run.
 * @param {any} hints a `Hints`
 * @param {number} [base] the number of the module's first site
 */
function learn(hints, base) {
  if (!hints) return;
  const module = modules.get(hints) ?? new Module(hints);
  modules.set(hints, module);
  modulesByBase.set(base, module);
  const state = learnt();
  if (!state.loaded.has(module)) state.knowledge = state.knowledge.with(module);
  state.loaded.add(module);
}

/**
 * The place of a call's result.
 * @param {{ base?: number, end?: number }} call
 * @returns {Place | undefined}
 */
function resultOf({ base, end = -1 }) {
  const module = modulesByBase.get(base);
  return module?.places[module.hints.calls[end]];
}

/**
 * The place of a variable that a condition tests.
 * @param {number} base the number of its module's first site
 * @param {number} offset where its name stands
 * @returns {Place | undefined}
 */
function testedAt(base, offset) {
  const module = modulesByBase.get(base);
  return module?.places[module.hints.tested[offset]];
}

/**
 * The places of the parameters of the function that ends at `end`.
 * @param {number} base
 * @param {number} end
 */
function parametersOf(base, end) {
  const module = modulesByBase.get(base);
  return module?.hints.parameters[end]?.map((node) => module.places[node]) ?? [];
}

module.exports = {
  fieldsOf,
  foldCase,
  isIndex,
  knowledge: () => learnt().knowledge,
  learn,
  parametersOf,
  resultOf,
  testedAt,
};
