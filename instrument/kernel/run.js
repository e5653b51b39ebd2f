'use strict';
// The run in progress. A process plays many runs of many handlers, so all that a run can change belongs to one
// `RunState`, which is dropped after it. A module asks for its share of that object with `perRun`.

/** @typedef {import('./messages').Plan} Plan */
/** @typedef {import('./messages').HandlerSettings} Settings */
/** @typedef {import('./messages').Problem} Problem */
/**
 * @typedef {object} ChoiceSubject
 * @property {string} [field] the name by which the code reads the value
 * @property {import('./stack').Frame} [frame] the call that it is a reply to, if not the one that is running
 * @property {boolean} [isRoute]
 */

const { isNativeError } = require('node:util').types;
const { Secrets } = require('./secrets');
const { stack } = require('./stack');
const { MARK, RECORD, record } = require('./trace');

const { getOwnPropertyDescriptor, getPrototypeOf } = Object;
/** The codes of Node's own errors for a wrong value, or for a file that a build or a download would have made. */
const BAD_ARGUMENT = /^ENOENT$|^ERR_(?:INVALID_|MISSING_ARGS|OUT_OF_RANGE|UNESCAPED_|HTTP_INVALID_HEADER)/;
const ENGINE_ERRORS = [TypeError, SyntaxError, RangeError, ReferenceError, URIError].map((type) => type.prototype);

const emptyFacts = () => ({
  /** @type {Map<string, Omit<import('./messages').Choice, 'frame'> & { frame: import('./stack').Frame }>} */
  choices: new Map(),
  /** @type {Map<string, boolean>} each stand-in, and whether it is a permissive one */
  standIns: new Map(),
  /** @type {Set<string>} */
  reads: new Set(),
  /** @type {Set<string>} */
  limits: new Set(),
  /** @type {Set<string>} */
  nativeBuiltIns: new Set(),
  /** @type {Set<Function>} those that an invocation handed to a guessed package, and that it has not called */
  uncalled: new Set(),
  needsLoadingAhead: false,
  /** @type {Problem | null} */
  accident: null,
  /** @type {WeakSet<object>} */
  intended: new WeakSet(),
});

class RunState {
  facts = emptyFacts();
  /** @type {{ value: any }[]} the values of `perRun`, each at its own index */
  shares = [];
  /** @type {(() => void)[]} these give back what the run holds outside JavaScript, such as open files */
  disposals = [];

  /** @param {Plan} plan */
  constructor(plan) {
    this.plan = plan;
  }
}

const NO_PLAN = /** @type {Plan} */ ({});
let current = new RunState(NO_PLAN);
let shareCount = 0;

/** @type {(() => void)[]} */
const resets = [];
/** @type {Set<string>} */
const reported = new Set();
/** @type {(() => void)[]} */
const handlerResets = [() => reported.clear()];

/** @param {unknown} error */
function isForBadArgument(error) {
  const code = isNativeError(error) && getOwnPropertyDescriptor(error, 'code')?.value;
  return typeof code === 'string' && BAD_ARGUMENT.test(code);
}

/**
 * Asks nothing of a proxy, whose traps the code under test could observe.
 * @param {any} error
 * @returns {boolean}
 */
const isAccidental = (error) =>
  isNativeError(error) && ENGINE_ERRORS.includes(getPrototypeOf(error)) && !run.facts.intended.has(error);

const run = {
  settings: /** @type {Settings} */ ({}),
  secrets: new Secrets({}),

  get plan() {
    return current.plan;
  },

  get facts() {
    return current.facts;
  },

  /** @param {Settings} settings */
  configure(settings) {
    run.settings = settings;
    run.secrets = new Secrets(settings.env);
    for (const forget of handlerResets) forget();
  },

  /** @param {() => void} forget called before the process turns to another handler */
  onNextHandler(forget) {
    handlerResets.push(forget);
  },

  /** @param {Plan} plan */
  begin(plan) {
    current = new RunState(plan);
  },

  /** Drops the run's state. */
  end() {
    for (const undo of [...current.disposals, ...resets]) undo();
    current = new RunState(NO_PLAN);
  },

  /**
   * For Node's own objects only, which outlive a run. State of ours belongs in `perRun`.
   * @param {() => void} undo called after every run
   */
  onReset(undo) {
    resets.push(undo);
  },

  /**
   * A value that is made on first use in each run.
   * @template T
   * @param {() => T} create
   * @param {(value: T) => void} [dispose] called when a run that made the value ends
   * @returns {() => T}
   */
  perRun(create, dispose) {
    const index = shareCount++;
    const make = () => {
      const value = create();
      if (dispose) current.disposals.push(() => dispose(value));
      return { value };
    };
    return () => (current.shares[index] ??= make()).value;
  },

  /**
   * Lets the explorer decide. The first option is the default, and each other one is tried in a later run.
   * A finding quotes the decision as `KEY = OPTION`, so both are written for people.
   * @param {string} name the same in every run, such as `event.body.plan`
   * @param {string[]} options
   * @param {ChoiceSubject} [subject]
   * @returns {number} the index of the option to use
   */
  choose(name, options, { field, frame = stack.top, isRoute = false } = {}) {
    const key = run.secrets.mask(name);
    if (options.length > 1 && !run.facts.choices.has(key)) {
      const shown = options.map((option) => run.secrets.mask(option));
      run.facts.choices.set(key, { key, options: shown, field, frame, isRoute });
    }
    const chosen = Object.hasOwn(run.plan.choices, key) ? run.plan.choices[key] : 0;
    return chosen < options.length ? chosen : 0;
  },

  /**
   * A choice between ways into the handler, of which every one is played.
   * @param {string} name
   * @param {string[]} options
   * @returns {number}
   */
  chooseRoute: (name, options) => run.choose(name, options, { isRoute: true }),

  /**
   * @param {string} name a package that the report must name as stood in for
   * @param {boolean} permissive whether its behaviour is a guess
   */
  usedStandIn(name, permissive) {
    run.facts.standIns.set(name, permissive || run.facts.standIns.get(name) === true);
  },

  /** @param {string} file a real path whose content, listing or absence the result depends on */
  dependsOn(file) {
    run.facts.reads.add(file);
    run.secrets.noteFile(file);
  },

  /** What this run depends on and no earlier run of the handler did. */
  newReads: () => [...run.facts.reads].filter((file) => !reported.has(file) && reported.add(file)),

  /** @param {string} what code that could not be observed, in words; the handler is then never `clean` */
  couldNotSee(what) {
    run.facts.limits.add(what);
  },

  /**
   * Marks an error as thrown on purpose, by the user's code or as an injected failure.
   * @template T
   * @param {T} error
   */
  intended(error) {
    if (Object(error) === error) run.facts.intended.add(/** @type {object} */ (error));
    return error;
  },

  /**
   * Notes an error that was caught. One from the engine or Node may come of a made-up value, which discounts the run.
   * @param {unknown} error
   */
  sawError(error) {
    if (!isAccidental(error) && !isForBadArgument(error)) return;
    run.facts.accident ??= run.describe(error);
    record(RECORD.MARK, MARK.ACCIDENT, 0, 0);
  },

  /**
   * @param {any} error anything that was thrown
   * @returns {Problem}
   */
  describe(error) {
    try {
      const stack = typeof error?.stack === 'string' ? error.stack : '';
      const message = String(error?.message ?? error).slice(0, 2000);
      return { name: String(error?.name ?? ''), message, stack, accidental: isAccidental(error) };
    } catch {
      return { name: '', message: 'a value that cannot be printed was thrown', stack: '', accidental: false };
    }
  },
};

module.exports = run;
