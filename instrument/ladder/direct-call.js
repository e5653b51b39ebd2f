'use strict';
// Calls a function that no run got to, once the handler has answered, with arguments of the shape that it reads.

const { beginRoot, stack } = require('../kernel/frames');
const run = require('../kernel/run');
const { guess } = require('../packages/guess');
const demands = require('../values/demand');
const { objectAt, present } = require('../values/invent');
const { parametersOf } = require('../values/knowledge');
const { ValuePath } = require('../values/value-path');
const { search } = require('./search');

/** How deep in an argument a client is looked for: `{ ctx: { services: { mail } } }`. */
const MAX_DEPTH = 3;
const STAND_IN = 'a made-up argument';

/**
 * A made-up value in which each part that the code calls is real, if the run has made one of that name.
 * @param {ValuePath} path
 * @param {Map<string, unknown>} named
 * @param {import('../kernel/host').Host} host
 * @returns {unknown}
 */
function argumentAt(path, named, host) {
  const { demand, name, depth } = path;
  const keepAlive = (/** @type {unknown} */ work) => void Promise.allSettled([work]).then(host.keepAlive());
  if (name === 'waitUntil') return keepAlive;
  const isCalled = demand.isUsedAs('called') || demand.hasOwnMethods;
  if (isCalled && named.has(name)) return named.get(name);
  const isClient = isCalled && !demand.keys.has('waitUntil') && (demand.names.length === 0 || depth > 0);
  // What the package itself passes, such as a bot's `ctx.reply`, does what its facts say.
  const owner = (demand.isUsedAs('called') && run.plan.direct?.package) || STAND_IN;
  const advice = owner === STAND_IN ? 'give an --event that leads there' : undefined;
  if (isClient) return guess(owner, { isMissing: true, advice }).argument[name || 'value'];
  const isReal = (/** @type {string} */ key) =>
    demand.names.includes(key) ? callsInto(demand.at(key), depth + 1) : demand.hasOwnMethods && /^\w+$/.test(key);
  const parts = depth < MAX_DEPTH ? [...demand.keys].filter(isReal) : [];
  if (parts.length === 0) return present(path);
  return objectAt(path, Object.fromEntries(parts.map((key) => [key, argumentAt(path.field(key), named, host)])));
}

/**
 * Whether the code calls the value, or a method that no data has on it or on a part of it.
 * @param {import('../values/demand').Demand} demand
 * @param {number} depth
 * @returns {boolean}
 */
function callsInto(demand, depth) {
  const isBelow = (/** @type {string} */ key) => callsInto(demand.at(key), depth + 1);
  return demand.hasOwnMethods || (depth < MAX_DEPTH && demand.names.some(isBelow));
}

/**
 * @param {import('../kernel/messages').DirectCall} call
 * @param {import('../kernel/host').Host} host
 * @returns {Promise<unknown>} settles when the function's own promise does
 */
async function callDirectly({ site, parameters }, host) {
  const { found, named } = search(site);
  if (!found) return undefined;
  beginRoot(stack.top.invocation);
  const places = parametersOf(found.base, found.end);
  const args = parameters.map((name, position) => {
    const demand = demands.onResult(places[position], []);
    return argumentAt(new ValuePath(name || `argument ${position + 1}`, demand, { name }), named, host);
  });
  try {
    const { ownerClass } = found;
    const made = () => Array.from({ length: ownerClass?.length ?? 0 }, () => guess(STAND_IN).service);
    return await Reflect.apply(found.target, ownerClass ? Reflect.construct(ownerClass, made()) : found.owner, args);
  } catch (error) {
    return run.sawError(error);
  }
}

module.exports = { callDirectly };
