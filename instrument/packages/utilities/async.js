'use strict';
// The `async` package's control flow, over jobs that take a callback or are `async` functions.

const { guess } = require('../guess');
const { isFunction } = require('../guess/mock-value');
const { openModule } = require('../every-name');
const { mapLimited } = require('./collections');
const { Queue } = require('./promises');

/** @typedef {import('../types').Bag} Bag */
/** @typedef {import('../types').Fn} Fn */

/**
 * Every value that a job gives.
 * @param {Fn} job
 * @param {unknown[]} args
 * @returns {Promise<any[]>}
 */
async function resultsOf(job, args) {
  if (Reflect.get(job, Symbol.toStringTag) === 'AsyncFunction') return [await job(...args)];
  return new Promise((resolve, reject) => {
    job(...args, (/** @type {unknown} */ error, /** @type {unknown[]} */ ...values) =>
      error ? reject(error) : resolve(values),
    );
  });
}

/** @type {(job: Fn, ...args: unknown[]) => Promise<any>} */
const resultOf = async (job, ...args) => (await resultsOf(job, args))[0];

/** @type {(collection: any) => [any, any][]} */
const entriesOf = (collection) =>
  collection?.[Symbol.iterator] ? [...[...collection].entries()] : Object.entries(collection ?? {});

/** @type {(collection: any, values: unknown[]) => unknown} */
const shapedLike = (collection, values) =>
  Array.isArray(collection)
    ? values
    : Object.fromEntries(entriesOf(collection).map(([key], index) => [key, values[index]]));

/** @type {(collection: any, limit: number, job: Fn) => Promise<any[]>} */
const map = (collection, limit, job) => mapLimited(entriesOf(collection), ([, item]) => resultOf(job, item), limit);

/** @type {(collection: any, limit: number, job: Fn) => Promise<any[]>} */
const mapWithKeys = (collection, limit, job) =>
  mapLimited(entriesOf(collection), ([key, item]) => resultOf(job, item, key), limit);

/**
 * Each of these has a plain, a `Limit` and a `Series` form.
 * @type {Record<string, (collection: any, limit: number, job: Fn) => Promise<unknown>>}
 */
const OVER_COLLECTIONS = {
  map,
  each: async (...args) => void (await map(...args)),
  eachOf: async (...args) => void (await mapWithKeys(...args)),
  mapValues: async (...args) => shapedLike(args[0], await mapWithKeys(...args)),
  concat: async (...args) => (await map(...args)).flat(),
  times: (count, limit, job) =>
    map(
      Array.from({ length: count }, (_, index) => index),
      limit,
      job,
    ),
  some: async (...args) => (await map(...args)).some(Boolean),
  every: async (...args) => (await map(...args)).every(Boolean),
  async filter(...args) {
    const kept = await map(...args);
    return entriesOf(args[0])
      .filter((_, index) => kept[index])
      .map(([, item]) => item);
  },
};
Object.assign(OVER_COLLECTIONS, { forEach: OVER_COLLECTIONS.each, forEachOf: OVER_COLLECTIONS.eachOf });

/** @type {(tasks: any, limit: number) => Promise<unknown>} */
const runAll = async (tasks, limit) =>
  shapedLike(tasks, await mapLimited(entriesOf(tasks), ([, task]) => resultOf(task), limit));

/** @type {(test: Fn) => unknown} version 2 has synchronous tests */
const holds = (test) => (test.length > 0 ? resultOf(test) : test());

/**
 * By name, how many arguments come before the final callback, and the flow itself.
 * @type {Record<string, [number, Fn]>}
 */
const FLOWS = {
  parallel: [1, (tasks) => runAll(tasks, Infinity)],
  parallelLimit: [2, runAll],
  series: [1, (tasks) => runAll(tasks, 1)],
  waterfall: [1, waterfall],
  auto: [1, auto],
  reduce: [
    3,
    (list, total, step) =>
      mapLimited(list, async (item) => (total = await resultOf(step, total, item)), 1).then(() => total),
  ],
  retry: [2, (_, task) => resultOf(task).catch(() => resultOf(task))],
  whilst: [2, (test, step) => repeat(test, step, true, false)],
  until: [2, (test, step) => repeat(test, step, false, false)],
  doWhilst: [2, (step, test) => repeat(test, step, true, true)],
  doUntil: [2, (step, test) => repeat(test, step, false, true)],
};
for (const [name, flow] of Object.entries(OVER_COLLECTIONS)) {
  FLOWS[name] = [2, (collection, job) => flow(collection, Infinity, job)];
  FLOWS[`${name}Series`] = [2, (collection, job) => flow(collection, 1, job)];
  FLOWS[`${name}Limit`] = [3, flow];
}

/** @param {Fn[]} tasks */
async function waterfall(tasks) {
  /** @type {unknown[]} */
  let values = [];
  for (const task of tasks) values = await resultsOf(task, values);
  return values;
}

/** @param {Bag} tasks each a function, or a list of the names that it needs and then a function */
async function auto(tasks) {
  /** @type {Bag} */
  const results = {};
  /** @type {Bag} */
  const started = {};
  /** @param {string} name */
  async function begin(name) {
    const needs = [tasks[name]].flat();
    const task = needs.pop();
    await Promise.all(needs.map(start));
    results[name] = await resultOf(task, ...(needs.length > 0 ? [results] : []));
  }
  const start = (/** @type {string} */ name) => (started[name] ??= begin(name));
  await Promise.all(Object.keys(tasks).map(start));
  return results;
}

const MAX_TURNS = 100;

/** @type {(test: Fn, step: Fn, wanted: boolean, stepsFirst: boolean) => Promise<unknown>} */
async function repeat(test, step, wanted, stepsFirst) {
  let last = stepsFirst ? await resultOf(step) : undefined;
  for (let turn = 0; turn < MAX_TURNS && Boolean(await holds(test)) === wanted; turn++) last = await resultOf(step);
  return last;
}

/** @type {(tasks: unknown, start: Fn) => unknown} a queue takes one task or a list */
const forEachTask = (tasks, start) => (Array.isArray(tasks) ? tasks.map((task) => start(task)) : start(tasks));

/** @type {Fn} */
function queue(worker, concurrency = 1) {
  const jobs = new Queue({ concurrency });
  /** @type {Fn | undefined} */
  let drained;
  jobs.on('idle', () => process.nextTick(() => drained?.()));
  const add = (/** @type {unknown} */ task) => jobs.add(() => resultOf(worker, task));
  /** @type {Fn} */
  const push = (tasks, callback) => {
    /** @type {Fn} */
    const succeed = callback ? (result) => callback(null, result) : (result) => result;
    return forEachTask(tasks, (task) => add(task).then(succeed, callback ?? (() => {})));
  };
  /** @type {Fn} */
  const pushAsync = (tasks) => forEachTask(tasks, add);
  return {
    push, pushAsync, unshift: push, unshiftAsync: pushAsync,
    error() {}, length: () => jobs.size, idle: () => jobs.size + jobs.pending === 0,
    get drain() {
      return (/** @type {Fn | undefined} */ callback) => (callback ? void (drained = callback) : jobs.onIdle());
    },
    set drain(callback) {
      drained = callback;
    },
  };
}

/**
 * @param {[number, Fn]} flow
 * @returns {Fn}
 */
const exposed =
  ([count, flow]) =>
  (...given) => {
    const args = flow === FLOWS.retry[1] && isFunction(given[0]) ? [{}, ...given] : given;
    const flowing = flow(...args.slice(0, count));
    // Only a waterfall passes several values on.
    const promise = flowing.then((/** @type {any} */ result) => (flow === waterfall ? result : [result]));
    const callback = args.slice(count).find(isFunction);
    if (!callback) return promise.then((/** @type {unknown[]} */ values) => (values.length > 1 ? values : values[0]));
    // An exception in the callback is the user's, and is not a failure of the flow.
    const leave = (/** @type {unknown[]} */ ...outcome) => process.nextTick(callback, ...outcome);
    return void promise.then((/** @type {unknown[]} */ values) => leave(null, ...values), leave);
  };

/** @type {import('../types').Factory} */
function create(specifier) {
  /** @type {import('../types').Methods} */
  const helpers = {
    queue,
    apply: (fn, ...args) => fn.bind(null, ...args),
    constant:
      (...values) =>
      (/** @type {Fn} */ callback) =>
        callback(null, ...values),
    asyncify:
      (fn) =>
      async (/** @type {unknown[]} */ ...args) =>
        fn(...args),
    nextTick: process.nextTick, setImmediate,
  };
  const exports = openModule(helpers, (name) =>
    Object.hasOwn(FLOWS, name) ? exposed(FLOWS[name]) : guess('async')[name],
  );
  const member = specifier.split('/')[1]?.replace(/\.js$/, '');
  return member ? exports[member] : exports;
}

module.exports = { create };
