'use strict';
// What a guessed package gives back: data in the shape that the code reads, which also has the methods that it calls.

const run = require('../../kernel/run');
const sites = require('../../kernel/sites');
const values = require('../../values');
const { named } = require('../../values/demand');
const { optionsAt } = require('../../values/invent');
const { evidentKind } = require('../../values/kinds');
const { isTextual } = require('../../values/names');
const { ValuePath, rootPath } = require('../../values/value-path');
const { failureOf } = require('../service');
const { make } = require('../successes');

/** @typedef {import('./mock-value').MockValue} MockValue */

const PROMISE_METHOD = /^(?:then|catch|finally|toJSON)$/;
const VERB = /^(?:get|set|create|find|fetch|load|make|verify|sign|add|remove|update|delete|generate)[A-Z_]/;
const ERROR_FIELD = /^(?:error|errors|err)$/;
const NEXT_PAGE =
  /^(?:has_?more|has_?next(?:_?page)?|next_?(?:cursor|page|token|page_?token|link)|continuationToken)$/i;

/**
 * The value of a field that reports an error or a further page, which is absent unless the explorer chooses.
 * @param {string} label
 * @param {string} key
 * @returns {import('../types').Decided} nothing for any other field
 */
function unusualField(label, key) {
  if (NEXT_PAGE.test(key)) return [undefined];
  if (!ERROR_FIELD.test(key)) return undefined;
  if (run.choose(`${label}.${key}`, ['absent', 'present']) === 0) return [undefined];
  const details = values.list(`${label}.${key}`);
  return [key === 'errors' ? details : failureOf(label, { details })];
}

/** @param {any} value */
const isData = (value) =>
  Array.isArray(value) ||
  (typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype);

/**
 * @param {any} data
 * @param {MockValue} mock stands for `data` when one of its methods is called
 * @returns {any}
 */
function withMethods(data, mock) {
  if (!isData(data)) return data;
  /** @type {WeakMap<object, unknown>} */
  const views = new WeakMap();
  return new Proxy(data, {
    set: (_, key, value) => Reflect.set(data, key, value),
    get(_, key) {
      const value = data[key];
      if (key === 'toJSON' && sites.isCalledSomewhere(key)) return value ?? (() => data);
      if (typeof key === 'symbol' || PROMISE_METHOD.test(key)) return value;
      if (value === undefined) return !(key in data) && sites.isCalledSomewhere(key) ? mock.value[key] : undefined;
      if (!isData(value)) return typeof value === 'string' && named(key).isOnlyCalledOn ? mock.value[key] : value;
      if (!views.has(value)) views.set(value, withMethods(value, mock.member(key)));
      return views.get(value);
    },
  });
}

/**
 * Text or a number, if the code plainly uses the value so; built-ins check the type of what they get.
 * @param {ValuePath} valuePath
 * @param {'text'} [likely] its kind if the code gives no sign
 * @returns {unknown}
 */
function scalarAt(valuePath, likely) {
  const hasFields = [...valuePath.demand.keys].some((key) => !key.startsWith('<') && !(key in String.prototype));
  // The fields may be those of what is parsed from the text, as in `path.parse(file.name).base`.
  const isObject = hasFields && !(likely && valuePath.demand.isUsedAs('printed'));
  const kind = isObject || valuePath.demand.isUsedAs('called') ? undefined : (evidentKind(valuePath) ?? likely);
  return kind === 'text' || kind === 'number' || kind === 'encoded'
    ? valuePath.choose(optionsAt(valuePath, kind))
    : undefined;
}

/** @param {string} label of the running call */
function scalarResult(label) {
  const valuePath = rootPath(label);
  const { demand } = valuePath;
  const isOnlyPrinted = demand.isUsedAs('printed') && [...demand.keys].every((key) => key === '<length>');
  const isText = isOnlyPrinted && !demand.isUsedAs('called', 'list');
  return scalarAt(valuePath) ?? (isText ? valuePath.choose(optionsAt(valuePath, 'text')) : undefined);
}

/** @param {MockValue} member */
function scalarField({ library, name, path }) {
  if (sites.isCalledSomewhere(name) || named(name).starts.length === 0) return undefined;
  const isOfResult = path.includes(')') && /^[a-z_]/.test(name) && !VERB.test(name);
  return scalarAt(
    new ValuePath(`${library.name} ${name}`, named(name), { name }),
    isOfResult && isTextual(name) ? 'text' : undefined,
  );
}

/**
 * What the operation of `call` gives.
 * @param {import('../types').Call} call
 */
function replyTo(call) {
  const { mock, label } = call;
  const { profile } = mock.library;
  const { replies = {} } = profile.script;
  if (Object.hasOwn(replies, mock.name)) return replies[mock.name](call);
  const shape = profile.success('resolves', mock.path);
  if (shape !== undefined) return make(shape, call);
  const { demand } = rootPath(label);
  // A value that is not read is an object with methods, or a function, such as the one that serves the routes.
  return demand.isOnlyCalledOn || demand.isUsedAs('called') || (demand.isBlank && mock.library.hasRoutes)
    ? mock.result().value
    : withMethods(values.value(label), mock.result());
}

module.exports = { replyTo, scalarField, scalarResult, unusualField, withMethods };
