'use strict';
// Where a made-up value sits: what findings call it, what is demanded of it, and the choices that it offers.

const { stack } = require('../kernel/frames');
const run = require('../kernel/run');
const sites = require('../kernel/sites');
const demands = require('./demand');
const { isIndex, resultOf } = require('./knowledge');
const choices = require('./choices');

/** @typedef {import('./demand').Demand} Demand */

/**
 * @template T
 * @typedef {{ label: string, make: () => T }} Option
 */

/** After so many replies to one call, its choices rotate, so that code that polls for a change sees one. */
const MAX_SAME_REPLIES = 8;
const MAX_FRAMES = 80;
const MAX_CALLERS = 4;

const timesChosen = run.perRun(() => /** @type {Map<string, number>} */ (new Map()));
/** The last value that was made under each name, for code that compares one made-up value with another. */
const latest = run.perRun(() => /** @type {Map<string, string | number>} */ (new Map()));
/** Each text that was made, with the paths of the values that got it. */
const chosenTexts = run.perRun(() => /** @type {Map<string, Set<string>>} */ (new Map()));

class ValuePath {
  /**
   * @param {string} path
   * @param {Demand} demand
   * @param {{ name?: string, origin?: string, variant?: number, depth?: number, isLeaf?: boolean,
   *   frame?: import('../kernel/frames').Frame }} details
   */
  constructor(path, demand, { name = '', origin, variant = 0, depth = 0, isLeaf = false, frame }) {
    this.path = path;
    this.demand = demand;
    /** The field's name; for an item, its list's. */
    this.name = name;
    /** Where the call stands that it is a reply to: `line 7`, or `line 7, for line 30` in a helper. */
    this.origin = origin;
    /** Tells apart the items of a list, and the events of successive invocations. */
    this.variant = variant;
    this.depth = depth;
    /** Whether it answers a call deep in a recursion, which only empty lists can end. */
    this.isLeaf = isLeaf;
    /** The call that it is a reply to. */
    this.frame = frame;
  }

  /** @param {string} key */
  field(key, demand = this.demand.field(key)) {
    const below = { ...this, depth: this.depth + 1 };
    if (!isIndex(key)) return new ValuePath(`${this.path}.${key}`, demand, { ...below, name: key });
    return new ValuePath(`${this.path}[]`, demand, { ...below, variant: this.variant * 2 + Number(key) });
  }

  /** @param {string} key how many fields of this name lead here; more than one, in a tree */
  timesThrough(key) {
    return this.path.split(/[.[]/).filter((step) => step === key).length;
  }

  /** @param {Demand} demand */
  demanding(demand) {
    return new ValuePath(this.path, demand, this);
  }

  /**
   * Lets the explorer pick; the first option is the default.
   * @template T
   * @param {Option<T>[]} options
   * @param {number} [times] how often in a run a reply may differ from the default
   */
  choose(options, times = Infinity) {
    const value = options[this.#pick(options, times)].make();
    if (typeof value === 'string' || typeof value === 'number') latest().set(this.name, value);
    if (typeof value === 'string') chosenTexts().set(value, (chosenTexts().get(value) ?? new Set()).add(this.path));
    return value;
  }

  /**
   * @param {{ label: string }[]} options
   * @param {number} times
   */
  #pick(options, times) {
    if (options.length === 1) return 0;
    const key = this.origin ? `${this.path} (${this.origin})` : this.path;
    const chosen = choices.choose(
      key,
      options.map(({ label }) => label),
      { field: (this.depth > 0 || !this.frame ? this.name : '') || undefined, frame: this.frame },
    );
    if (!this.origin && times === Infinity) return chosen;
    const counted = `${key} ${this.variant}`;
    const earlier = timesChosen().get(counted) ?? 0;
    timesChosen().set(counted, earlier + 1);
    if (times !== Infinity) return earlier < times ? chosen : 0;
    return earlier < MAX_SAME_REPLIES ? chosen : earlier % options.length;
  }
}

/**
 * The user's call that is running, or that began the work that is.
 * @returns {{ callee: string, line?: number, base?: number, end?: number } | undefined}
 */
const runningCall = () => sites.callAt(stack.top.site);

/** Whether the latest calls go round one cycle three times. A helper that nested callbacks share makes no cycle. */
function isDeepInRecursion() {
  /** @type {number[]} */
  const path = [];
  for (let frame = stack.top; frame.parent && path.length < MAX_FRAMES; frame = frame.parent) path.push(frame.site);
  return path.some((site, start) => {
    const period = path.indexOf(site, start + 1) - start;
    const end = start + 2 * period;
    return (
      period > 0 && end < path.length && path.slice(start, end).every((own, at) => own === path[start + at + period])
    );
  });
}

/** The calls of the user's own functions around the running call, innermost first, each with its line. */
function callers() {
  /** @type {Map<import('./knowledge').Place, number>} */
  const found = new Map();
  let frame = stack.top.parent;
  for (let looked = 0; frame && looked < MAX_FRAMES && found.size < MAX_CALLERS; looked++, frame = frame.parent) {
    const call = sites.callAt(frame.site);
    const result = call && resultOf(call);
    if (call && result?.callee) found.set(result, call.line);
  }
  return found;
}

/**
 * A helper's reply is shaped for the caller that it is going to, not for all of the helper's callers.
 * @param {NonNullable<ReturnType<typeof runningCall>>} call
 */
function replyTo(call) {
  const around = callers();
  const demand = demands.onResult(resultOf(call), [...around.keys()]);
  const [, line] = [...around].findLast(([result]) => demand.places.has(result)) ?? [];
  return { demand, origin: line === undefined ? `line ${call.line}` : `line ${call.line}, for line ${line}` };
}

/**
 * The path of the running call's result or, outside any call, of the handler's event.
 * @param {string} path
 */
function rootPath(path) {
  const call = runningCall();
  const name = /\.(\w+)(?:\[\])?$/.exec(path)?.[1];
  const details = { name, variant: Math.max(0, stack.top.invocation - 1), isLeaf: isDeepInRecursion() };
  if (!call) {
    return new ValuePath(path, name ? demands.named(name) : demands.parameter(run.settings.target.export, 0), details);
  }
  const { demand, origin } = replyTo(call);
  return new ValuePath(path, demand, { ...details, origin, frame: stack.top });
}

/**
 * The demand on a field that a helper such as `required(name)` reads by a computed key, for the running call alone.
 * @param {import('./demand').Demand} owner
 * @returns {import('./demand').Demand | undefined} nothing if no such helper is running
 */
function demandInHelper(owner) {
  const call = runningCall();
  const result = call && resultOf(call);
  const places = owner.at('<any>').starts.flatMap(({ place }) => place.flows);
  if (!result || places.length === 0) return undefined;
  const around = [...callers().keys(), result];
  const reads = places.map((place) => demands.onResult(place, around));
  const own = reads.filter((read) => read.places.has(result));
  // A helper that converts the value returns another.
  const converted = reads.filter((read) => ![...read.places].some(({ returns }) => returns.length > 0));
  return (own.length > 0 ? own : converted).reduce((sum, read) => sum.and(read), demands.onResult(undefined, []));
}

/** A value in a template that is made only when it is read, once its value path is known. */
class Lazy {
  /** @param {(valuePath: ValuePath) => unknown} make */
  constructor(make) {
    this.make = make;
  }
}

/**
 * @template T
 * @param {T} value
 * @returns {Option<T>}
 */
const option = (value, label = JSON.stringify(value) ?? 'absent') => ({ label, make: () => value });

module.exports = { Lazy, ValuePath, chosenTexts, demandInHelper, latest, option, rootPath, runningCall };
