'use strict';
// `$pg`, which the rewritten code calls (src/rewrite/probe). Site numbers are relative to the module.

const { Frame, stack } = require('./frames');
const operations = require('./operations');
const recorder = require('./recorder');
const run = require('./run');
const { MARK } = require('./trace');

const REACHED = 1;
const TOOK_FALSE = 2;
const TOOK_TRUE = 4;
const FINISHED = 8;
/** Past these, a loop that made-up values keep going is ended. */
const MAX_TURNS = 100_000;
const MAX_TURNS_WITH_OPERATIONS = 300;
const FORCED_SWITCH = Symbol('forced');
const SKIPPED = Symbol('skipped');
const MAX_UNFINISHED = 12;
const MAX_SEEN = 20_000;
const DONE = { done: true };
/** Not an array, whose iterator the code under test may have replaced. */
const NOTHING = { [Symbol.iterator]: () => NOTHING, next: () => DONE };

/**
 * How the ladder makes values up.
 * @typedef {object} Steering
 * @property {(override: import('./messages').Override) => unknown} madeUpOutcome
 * @property {(place: { base: number, offset: number }, current: unknown, names: string[]) => unknown} supply
 */
/** @type {Steering} */
let steering;

const probing = run.perRun(() => ({
  /** For each site, the bits above. */
  hits: new Uint8Array(1 << 10),
  /** For each call or `await` that has not ended, how many had begun before it. */
  begun: new Uint32Array(1 << 10),
  begunCount: 0,
  overrides: new Map(run.plan.overrides.map((override) => [override.site, override])),
  /** @type {unknown} what the call that was just skipped gives */
  skipped: undefined,
  /** @type {Set<unknown> | undefined} for a direct call: the objects that calls were given, or gave */
  seen: run.plan.direct ? new Set() : undefined,
  /** @type {{ base: number, count: number, tag: number, read: () => unknown[] }[]} */
  modules: [],
  forced: new Map(run.plan.forced.map(({ site, arm }) => [site, arm])),
  /** A replay shows where the function terminates. */
  watchExits: run.plan.hold.length > 0,
  watchState: run.plan.watchState,
  cutShort: false,
  /** @type {((value: object) => void) | undefined} told of each object that a call gives, before its frame is left */
  onResult: undefined,
  /**
   * For each loop under way: its turns, those that began an operation, and the count of operations at the last.
   * @type {Map<number, { turns: number, busy: number, seen: number }>}
   */
  loops: new Map(),
  /** @type {Map<unknown, number>} the objects whose fields were used, numbered */
  objects: new Map(),
}));

/**
 * @param {number} kind
 * @param {number} site
 * @param {number} detail
 */
function markAt(kind, site, detail) {
  const { top } = stack;
  stack.top = new Frame(site, top, top.invocation);
  recorder.mark(kind, detail);
  stack.top = top;
}

/**
 * @param {number} kind
 * @param {number} site
 * @param {unknown} owner the object whose field is used, if one is
 */
function markUse(kind, site, owner) {
  const known = probing().objects;
  if (Object(owner) === owner && !known.has(owner)) known.set(owner, known.size + 1);
  markAt(kind, site, known.get(owner) ?? 0);
}

class Probes {
  #base;
  #count;
  #state = probing();

  /**
   * @param {number} base the number of the module's first site
   * @param {number} count
   */
  constructor(base, count) {
    this.#base = base;
    this.#count = count;
    const { hits, begun } = this.#state;
    if (base + count <= hits.length) return;
    this.#state.hits = new Uint8Array(2 * (base + count));
    this.#state.hits.set(hits);
    this.#state.begun = new Uint32Array(2 * (base + count));
    this.#state.begun.set(begun);
  }

  /** @param {number} site */
  #begin(site) {
    this.#state.hits[site] |= REACHED;
    this.#state.begun[site] = ++this.#state.begunCount;
  }

  /** @param {number} site */
  #finish(site) {
    if (this.#state.begun[site] !== 0) this.#state.hits[site] |= FINISHED;
    this.#state.begun[site] = 0;
  }

  /**
   * The module has been evaluated, or is about to be.
   * @param {number} tag the number by which its functions are told from those of other modules
   * @param {() => object} readNames
   */
  declares(tag, readNames) {
    const read = () => {
      try {
        return [readNames()];
      } catch {
        // The module threw before all its constants had values.
        return [];
      }
    };
    if (this.#state.seen) this.#state.modules.push({ base: this.#base, count: this.#count, tag, read });
  }

  /** @param {number} site the start of a function */
  enter(site) {
    this.#state.hits[site + this.#base] = REACHED;
  }

  /** @param {unknown} value an argument or a result, in which a direct call may find its function */
  given(value) {
    const { seen } = this.#state;
    if (seen && Object(value) === value && seen.size < MAX_SEEN) seen.add(value);
    return value;
  }

  /**
   * Whether the plan gives this call an outcome in place of running it; `back` then gives that outcome.
   * @param {number} site
   */
  skip(site) {
    const { overrides } = this.#state;
    const override = overrides.size === 0 ? undefined : overrides.get(site + this.#base);
    if (!override) return false;
    const { top } = stack;
    stack.top = new Frame(override.site, top, top.invocation);
    try {
      this.#state.skipped = steering.madeUpOutcome(override);
    } finally {
      stack.top = top;
    }
    return SKIPPED;
  }

  /**
   * A call is about to be made; `value` is the last thing evaluated before it.
   * @param {number} site
   * @param {unknown} [value]
   */
  call(site, value) {
    const { top } = stack;
    this.#begin((site += this.#base));
    stack.top = new Frame(site, top, top.invocation);
    return this.given(value);
  }

  /**
   * The same for a call with no arguments, into which the result is spread.
   * @param {number} site
   */
  bare(site) {
    return this.call(site, NOTHING);
  }

  /**
   * The call has returned. Frames above it were left by an exception that a package caught.
   * @param {number} site
   * @param {unknown} value
   */
  back(site, value) {
    if (value === SKIPPED) return this.#state.skipped;
    this.#finish((site += this.#base));
    this.given(value);
    for (let frame = stack.top; frame !== stack.base && frame.parent !== null; frame = frame.parent) {
      if (frame.site !== site) continue;
      if (typeof value === 'object' && value !== null) {
        recorder.returned(value, frame);
        if (frame === stack.top) this.#state.onResult?.(value);
      }
      stack.top = frame.parent;
      break;
    }
    return value;
  }

  /**
   * @param {number} site
   * @param {unknown} value
   */
  wait(site, value) {
    this.#begin((site += this.#base));
    recorder.awaiting(site, value);
    return value;
  }

  /**
   * @param {number} site an `await`
   * @param {unknown} value what it gave
   */
  woke(site, value) {
    this.#finish(site + this.#base);
    return this.given(value);
  }

  /**
   * @param {number} site
   * @param {unknown} [value]
   */
  reach(site, value) {
    this.#state.hits[site + this.#base] = REACHED;
    return value;
  }

  /**
   * A `catch` of the `try` whose sites run from `first` to before `end`.
   * @param {number} first
   * @param {number} end
   * @param {unknown} [error]
   */
  caught(first, end, error) {
    run.sawError(error);
    for (let frame = stack.top; frame !== stack.base && frame.parent !== null; frame = frame.parent) {
      if (frame.site < first + this.#base || frame.site >= end + this.#base) continue;
      stack.top = frame.parent;
      break;
    }
  }

  /** @param {unknown} error what a `.catch` is given */
  rejected(error) {
    run.sawError(error);
  }

  /**
   * A condition. Its own value passes unless the plan forces the other arm.
   * @param {number} site
   * @param {unknown} value
   */
  test(site, value) {
    site += this.#base;
    const { forced } = this.#state;
    const arm = forced.size === 0 ? undefined : forced.get(site);
    if (arm !== undefined && Boolean(arm) !== Boolean(value)) value = Boolean(arm);
    this.#state.hits[site] |= value ? TOOK_TRUE : TOOK_FALSE;
    return value;
  }

  /**
   * @param {number} site a condition
   * @param {number} arm
   */
  forces(site, arm) {
    const { forced } = this.#state;
    return forced.size > 0 && forced.get(site + this.#base) === arm;
  }

  /**
   * A variable whose presence, or that of a field below it, a forced condition takes for granted.
   * @param {unknown} current
   * @param {number} offset where its name stands
   * @param {string[]} names its own, then those of the fields
   */
  supply(current, offset, ...names) {
    return steering.supply({ base: this.#base, offset }, current, names);
  }

  /**
   * The value of a `switch`. When it is forced, only the chosen `case` equals it.
   * @param {number} site
   * @param {unknown} value
   */
  select(site, value) {
    this.#state.hits[(site += this.#base)] = REACHED;
    return this.#state.forced.has(site) ? FORCED_SWITCH : value;
  }

  /**
   * @param {number} site the `switch`
   * @param {number} arm
   * @param {unknown} value
   */
  label(site, arm, value) {
    return this.#state.forced.get(site + this.#base) === arm ? FORCED_SWITCH : value;
  }

  /**
   * The condition of a loop that does not count its turns.
   * @param {number} site
   * @param {unknown} value
   */
  again(site, value) {
    const { loops: all, forced } = this.#state;
    site += this.#base;
    if (!value) {
      all.delete(site);
      return value;
    }
    const loop = all.get(site) ?? { turns: 0, busy: 0, seen: 0 };
    if (loop.turns++ === 0) all.set(site, loop);
    if (operations.count() > loop.seen) loop.busy++;
    loop.seen = operations.count();
    const madeUp = forced.size > 0 || run.facts.standIns.size > 0 || run.facts.choices.size > 0;
    if (loop.busy < MAX_TURNS_WITH_OPERATIONS && !(madeUp && loop.turns > MAX_TURNS)) return value;
    this.#state.cutShort = true;
    return false;
  }

  /**
   * @param {number} site a `return`
   * @param {unknown} [value]
   */
  leave(site, value) {
    this.given(value);
    // The handler's own `return` is where every picture puts the response.
    if (this.#state.watchExits || stack.top.site === 0) markAt(MARK.EXIT, site + this.#base, 0);
    return value;
  }

  /**
   * @param {number} site a `throw`
   * @param {unknown} error
   */
  raise(site, error) {
    return this.leave(site, run.intended(error));
  }

  /**
   * A module-level variable, or a field of one, is read.
   * @param {number} site
   * @param {unknown} value the variable's
   */
  read(site, value) {
    if (this.#state.watchState) markUse(MARK.READ, site + this.#base, value);
    return value;
  }

  /**
   * @param {number} site
   * @param {unknown} value the object whose field is set, or else the variable's new value
   */
  write(site, value) {
    if (this.#state.watchState) markUse(MARK.WRITE, site + this.#base, value);
    return value;
  }
}

/** Probes that only pass their value on. */
const INERT = new Proxy(
  { bare: () => NOTHING, skip: () => false, forces: () => false, test: (/** @type {unknown[]} */ ...args) => args[1] },
  { get: (own, name) => Reflect.get(own, name) ?? ((/** @type {unknown[]} */ ...args) => args.at(-1)) },
);

/**
 * Lets the text of a rewritten function run outside its module, where its sites are not counted as reached.
 * @param {object} scope a global object
 */
function ignoreIn(scope) {
  Reflect.defineProperty(scope, '$pg', { value: INERT, configurable: true });
}

function summary() {
  const { hits, begun, cutShort } = probing();
  const reached = [];
  for (let site = 0; site < hits.length; site++) if (hits[site] !== 0) reached.push({ site, bits: hits[site] });
  const unfinished = reached.map(({ site }) => site).filter((site) => begun[site] !== 0);
  unfinished.sort((a, b) => begun[b] - begun[a]);
  return { hits: reached, unfinished: unfinished.slice(0, MAX_UNFINISHED), cutShort };
}

/** @param {(value: object) => void} onResult */
const watchResults = (onResult) => void (probing().onResult = onResult);

module.exports = {
  Probes,
  ignoreIn,
  summary,
  watchResults,
  made: () => ({ modules: probing().modules, seen: probing().seen ?? [] }),
  noteCutShort: () => void (probing().cutShort = true),
  recordExits: () => void (probing().watchExits = true),
  steerWith: (/** @type {Steering} */ ladder) => void (steering = ladder),
};
