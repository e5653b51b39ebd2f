'use strict';
// Finds a handler among a module's exports, and says what is wrong when it is not there.

const run = require('../kernel/run');

/** @typedef {import('./types').Loaded} Loaded */

const MAX_LISTED = 8;

/**
 * @param {any} root
 * @param {string} name with dots for nested exports
 */
const follow = (root, name) => root?.[name] ?? name.split('.').reduce((value, key) => value?.[key], root);

/**
 * The export of that name, which may be under the default export, as it is in a CommonJS file that was bundled.
 * @param {Loaded} loaded
 * @param {string} name
 * @returns {any}
 */
function exported({ exports, locals }, name) {
  const [first, ...rest] = name.split('.');
  const whole = () => (first === 'default' ? rest.reduce((value, key) => value?.[key], exports) : undefined);
  return follow(exports, name) ?? follow(exports?.default, name) ?? locals?.[name]?.() ?? whole();
}

/**
 * @param {Loaded} loaded
 * @param {string} name
 */
function notFound(loaded, name) {
  const value = exported(loaded, name);
  if (value != null && value !== loaded.exports) {
    return new Error(`its export ${name} is ${typeof value === 'object' ? 'an' : 'a'} ${typeof value}, not a function`);
  }
  if (registered().has(name)) {
    return new Error(`${name} is registered with another platform's SDK; name it with --platform`);
  }
  if (Object.hasOwn(Object(loaded.exports), name)) return new Error(`its export ${name} is ${value}, not a function`);
  const names = [...registered().keys(), ...Object.keys(Object(loaded.exports))];
  const listed = names.slice(0, MAX_LISTED).join(', ') + (names.length > MAX_LISTED ? ', …' : '');
  return new Error(`it exports no function named ${name}; it has ${names.length > 0 ? listed : 'no exports'}`);
}

/**
 * @param {Loaded} loaded
 * @param {string} name
 * @returns {import('./types').AnyFunction}
 */
function exportedFunction(loaded, name) {
  const handler = exported(loaded, name);
  if (typeof handler !== 'function') throw notFound(loaded, name);
  return handler;
}

/** @type {() => Map<string, any>} the functions that were given to a platform's SDK, by name */
const registered = run.perRun(() => new Map());

/**
 * The names of a function's parameters, which tell its form where only a deployment's flags would.
 * @param {Function | string} handler or its source
 */
function parameterNames(handler) {
  const source = typeof handler === 'string' ? handler : Function.prototype.toString.call(handler);
  const [, list = '', only = list] = /^[^(=]*\(([^)]*)\)|^(?:async\s+)?([\w$]+)\s*=>/.exec(source) ?? [];
  return only.split(',').map((parameter) => parameter.trim().replace(/^_+/, ''));
}

/**
 * The arguments of a function that is called by RPC, such as a Next.js server action.
 * @param {Function | string} handler or its source
 * @param {import('./types').EventSource} source
 */
function madeUpArguments(handler, source) {
  if (source.given) return [source.given.value];
  source.named('generated arguments');
  const made = parameterNames(handler).map((parameter) => {
    const name = /^\w+/.exec(parameter)?.[0] ?? 'argument';
    if (/form/i.test(name)) return require('./http/web').openForm();
    return /(?:id|name|key|slug|text|url|email)$/i.test(name) ? 'sample' : require('../values').open(name, {});
  });
  require('../values').asEvent(made[0]);
  return made;
}

module.exports = { exported, exportedFunction, madeUpArguments, notFound, parameterNames, registered };
