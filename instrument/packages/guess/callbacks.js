'use strict';
// Runs the user's functions that were handed to a guessed package: jobs, routes, listeners and resolvers.

const { isLoading, stack } = require('../../kernel/frames');
const { currentHost } = require('../../kernel/host');
const run = require('../../kernel/run');
const scheduler = require('../../kernel/scheduler');
const sites = require('../../kernel/sites');
const values = require('../../values');
const { isCallable, isErrorFirst, parameterNames } = require('./functions');
const { walk } = require('./inputs');
const { isResponse } = require('./middleware');
const { withMethods } = require('./reply');

/** @typedef {import('../types').Call} Call */
/** @typedef {import('../types').Fn} Fn */
/** @typedef {import('./mock-value').MockValue} MockValue */

/**
 * @typedef {object} Route
 * @property {string} name
 * @property {Fn} fn
 * @property {unknown} self
 * @property {MockValue} mock the function that it was handed to
 * @property {boolean} isOption whether it was handed over inside an object, as a hook or a resolver is
 */

/** Functions that only answer a question, or handle an error, in an object of handlers. */
const NOT_A_ROUTE = /^(?:can|is|should)[A-Z]|[eE]rror|^(?:format|serialize|parse|validate)/;
const CALLED_PARAMETER = /^(?:next|done|cb|callback|resolve|reject|bail|reply|send|respond)$/;
/** The methods by which a route gives its answer. */
const ANSWERS = /^(?:send|json|end|redirect|render|sendStatus|sendFile|html|succeed|fail|done)$/;

const state = run.perRun(() => ({
  /** @type {Route[]} */
  routes: [],
  /** @type {Set<number>} the invocations in which a route has been run */
  served: new Set(),
  /** @type {Set<import('./mock-value').Library>} those that have had their turn to call a hook */
  hooked: new Set(),
}));

/**
 * Arguments for `fn`: those `given`, and made-up ones for its other parameters.
 * @param {Fn} fn
 * @param {MockValue} mock the function that it was handed to
 * @param {unknown[]} [given]
 */
function argumentsFor(fn, mock, given = []) {
  const madeUp = parameterNames(fn)
    .slice(given.length)
    .map((name) => {
      const argument = mock.argument();
      if (CALLED_PARAMETER.test(name) || sites.isCalledSomewhere(name) || mock.library.profile.facts.title) {
        return argument.value;
      }
      const path = name || `${mock.library.name} argument`;
      return withMethods(values.open(path, {}), argument);
    });
  return [...given, ...madeUp];
}

/**
 * Runs a job as `retry(job)` or `map(items, job)` would.
 * @param {Call} call
 * @param {Fn} job
 */
function runJob({ mock, args }, job) {
  const [items] = args;
  if (!Array.isArray(items)) return job(...argumentsFor(job, mock));
  return Promise.all(items.map((item, index) => job(item, index)));
}

/**
 * Runs a job whose call is not awaited. Whether and when the package would run it is a guess, so the invocation is
 * held open for it, and only what the job itself drops can be lost.
 * @param {Call} call
 * @param {Fn} job
 */
function runUnattended(call, job) {
  const release = currentHost()?.keepAlive();
  scheduler.soon(async () => {
    try {
      await runJob(call, job);
    } finally {
      release?.();
    }
  });
}

/**
 * Remembers each function in the arguments of `call` as a route.
 * @param {Call} call
 * @param {boolean} onlyNested whether to leave out the arguments that are functions themselves
 */
function register({ mock, args }, onlyNested) {
  const { routes } = state();
  const prefix = [mock.name, ...args.filter((arg) => typeof arg === 'string').slice(0, 2)].join(' ').trim();
  walk(args, (fn, key, holder) => {
    if (!isCallable(fn) || isErrorFirst(fn) || NOT_A_ROUTE.test(key) || (onlyNested && holder === args)) return;
    if (routes.some((route) => route.fn === fn)) return;
    const base = holder === args ? prefix : `${prefix} ${key}`.trim();
    const twins = routes.filter((route) => route.name.replace(/ #\d+$/, '') === base).length;
    mock.library.hasRoutes = true;
    if (!isLoading()) run.facts.uncalled.add(fn);
    routes.push({
      name: twins === 0 ? base : `${base} #${twins + 1}`,
      fn,
      self: holder === args ? mock.argument().value : withMethods(holder, mock.argument()),
      mock,
      isOption: holder !== args,
    });
  });
}

/**
 * @param {Route} route
 * @param {unknown[]} [given] its first arguments
 */
function callRoute({ fn, self, mock }, given) {
  run.facts.uncalled.delete(fn);
  return fn.apply(self, argumentsFor(fn, mock, given));
}

/**
 * Lets the explorer have one of `hooks` called, and after it one of those that this hands over in turn.
 * @param {string} key what a finding calls the choice
 * @param {Route[]} hooks
 * @returns {Promise<unknown> | undefined} nothing if no hook is called
 */
function callOneOf(key, hooks) {
  const hook = hooks[run.choose(key, ['no hook', ...hooks.map(({ name }) => name)]) - 1];
  if (!hook) return undefined;
  const earlier = state().routes.length;
  return (async () => {
    await callRoute(hook);
    await callCallbacksSince(earlier, hook);
  })().catch(run.sawError);
}

/**
 * A route may hand the package further functions, as a chat's stream gives a model its tools.
 * @param {number} earlier how many routes there were before `route` ran
 * @param {Route} route
 */
function callCallbacksSince(earlier, { name, mock: { library } }) {
  const key = `after ${name}, ${library.name} calls`;
  return callOneOf(key, hooksOf(library, state().routes.slice(earlier)));
}

/**
 * @param {import('./mock-value').Library} library
 * @param {Route[]} routes
 */
const hooksOf = (library, routes) =>
  routes.filter((route) => route.isOption && route.mock.library.package === library.package);

/**
 * The routes that a call of `mock` could lead to. An adapter has none of its own, and serves another package's.
 * @param {MockValue} mock
 * @param {boolean} ownOnly
 */
function routesOf(mock, ownOnly) {
  const { routes, served } = state();
  if (isLoading() || served.has(stack.top.invocation)) return [];
  const own = routes.filter((route) => route.mock.library.package === mock.library.package);
  return own.length > 0 || ownOnly ? own : routes;
}

/**
 * Whether middleware leaves a request to what comes after it. By default it does, if its functions are only options.
 * @param {MockValue} mock
 * @param {Route[]} routes
 */
function letsThrough({ library }, routes) {
  const isConfigured = routes.every((route) => route.isOption || route.mock.library.package !== library.package);
  return isConfigured && run.choose(`${library.name} middleware`, ['lets the request through', 'answers']) === 0;
}

/**
 * A package may call a function from its options during any of its work; the explorer tries each, once in a run.
 * @param {MockValue} mock the function that starts the work
 * @returns {Promise<unknown> | undefined} nothing if no hook is called
 */
function runHook({ library }) {
  const { routes, served, hooked } = state();
  const { invocation } = stack.top;
  if (routes.length === 0 || isLoading() || served.has(invocation) || hooked.has(library)) return undefined;
  hooked.add(library);
  return callOneOf(`${library.name} calls`, hooksOf(library, routes));
}

/**
 * Whether calling it is how a route tells the package that it is done.
 * @param {MockValue} mock
 */
const isAnswer = ({ name, isResult, path }) =>
  path.includes('(_)') && (ANSWERS.test(name) || CALLED_PARAMETER.test(name) || isResult);

/**
 * The arguments that a router would pass on to a route: `req` and `res`, h3's event, or a Worker's `env` and
 * context.
 * @param {unknown[]} given what the package was called with
 * @param {Route} route
 */
function passedOn(given, { fn, mock }) {
  const [first, second] = parameterNames(fn);
  if (isResponse(given[1])) return /^_?req/.test(first) ? given.slice(0, 2) : [];
  if (first === 'event' && Object(given[0]).__is_event__ === true) return given.slice(0, 1);
  // The request itself is made up, as each router adds fields of its own to it.
  return given.length > 1 && /^_?env$/.test(second) ? [argumentsFor(fn, mock)[0], ...given.slice(1)] : [];
}

/**
 * Runs one of `routes`. How the package learns that a route is done is unknown, so this waits for the latest moment
 * that any package could use: the route's promise and its answer, or else the end of all work.
 * @param {MockValue} mock
 * @param {Route[]} routes
 * @param {unknown[]} given what the package was called with
 */
async function serve(mock, routes, given) {
  state().served.add(stack.top.invocation);
  const names = routes.map(({ name }) => name);
  const route = routes[run.chooseRoute(`${mock.library.name} runs`, names)];
  const { fn } = route;
  /** @type {(value?: unknown) => void} */
  let answer = () => {};
  const answered = new Promise((resolve) => (answer = resolve));
  route.mock.library.onCall = (called) => void (isAnswer(called) && scheduler.soon(answer));
  const response = /** @type {any} */ (isResponse(given[1]) ? given[1] : undefined);
  const earlier = state().routes.length;
  const returned = callRoute(route, passedOn(given, route));
  const result = await returned;
  await callCallbacksSince(earlier, route);
  const isAsync = returned instanceof Promise;
  const isDone = route.mock.library.profile.facts.hooks || (isAsync && fn.length < 2);
  if (result === undefined && !isDone) {
    currentHost()?.whenDrained(answer);
    await answered;
  }
  if (response && !response.writableEnded) response.end();
  return result ?? {};
}

module.exports = { argumentsFor, isAnswer, letsThrough, register, routesOf, runHook, runJob, runUnattended, serve };
