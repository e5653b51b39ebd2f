'use strict';
// What the source of a function says about it.

const { isFunction } = require('./mock-value');

/** @typedef {import('../types').Fn} Fn */

const { toString } = Function.prototype;
const MAX_HEAD = 1000;
const INNERMOST_PATTERN = /[{[][^{}[\]]*[}\]]/;
const ERROR_NAME = /^_?(?:er|err|error|err\d|error\d|\w+Err|\w+Error)$/;
/** Such a parameter says what to do about an error. */
const SWITCH_NAME = /^(?:do|dont|no|is|has|on|should|throw|ignore|skip|allow|fail|show|with|return)[A-Z]/;
const REPLY_NAME = /^(?:r|d|res|resp|response|data|result)$/;

/**
 * The names of the parameters; one that is a pattern has none.
 * @param {Fn} fn
 */
function parameterNames(fn) {
  const head = /^(?:async\s+)?([\w$]+)\s*=>|^[^(]*\(([^)]*)/.exec(
    toString
      .call(fn)
      .slice(0, MAX_HEAD)
      .replace(/\/\*[^]*?\*\//g, ''),
  );
  let list = head?.[1] ?? head?.[2] ?? '';
  while (INNERMOST_PATTERN.test(list)) list = list.replace(INNERMOST_PATTERN, '');
  return list.split(',').map((parameter) => /^\s*([\w$]*)/.exec(parameter)?.[1] ?? '');
}

/** @param {unknown} fn */
function isErrorFirst(fn) {
  if (!isFunction(fn)) return false;
  const [first, second = ''] = parameterNames(fn);
  if (SWITCH_NAME.test(first)) return false;
  // A lone `e` is as often an element or an event.
  return ERROR_NAME.test(first) ? !/^_?req/.test(second) : first === 'e' && REPLY_NAME.test(second);
}

/** @param {unknown} value */
const isClass = (value) => isFunction(value) && /^class\b/.test(toString.call(value));

/**
 * Whether a package could call it: not a class, and not a built-in such as `String` that names a type.
 * @param {unknown} value
 * @returns {value is Fn}
 */
const isCallable = (value) => isFunction(value) && !isClass(value) && Reflect.get(globalThis, value.name) !== value;

/** @param {Fn} fn */
const isAsync = (fn) => Reflect.get(fn, Symbol.toStringTag) === 'AsyncFunction';

/**
 * The function among `args` that does the work, rather than deciding on it or hearing of its failure.
 * @param {unknown[]} args
 * @returns {Fn | undefined}
 */
function jobAmong(args) {
  const candidates = args.filter(isCallable).filter((fn) => !isErrorFirst(fn));
  return candidates.findLast(isAsync) ?? candidates.at(-1);
}

/**
 * Whether these are the arguments that a decorator gets.
 * @param {any[]} args
 */
function decorates([target, key, descriptor, ...rest]) {
  if (rest.length > 0 || Object(target) !== target) return false;
  if (isFunction(key?.addInitializer)) return true;
  if (isClass(target)) return key === undefined || (typeof key === 'string' && typeof descriptor?.value === 'function');
  return typeof key === 'string' && Object.hasOwn(target, 'constructor');
}

/** @param {any} value an object or a class with a Cloudflare Worker's methods */
const isWorker = (value) =>
  ['fetch', 'scheduled', 'queue', 'email'].some((name) => isFunction(value?.[name] ?? value?.prototype?.[name]));

module.exports = { decorates, isAsync, isCallable, isErrorFirst, isWorker, jobAmong, parameterNames };
