'use strict';
// What a guessed package gives back: data in the shape that the code reads, which also has the methods that it calls.

const run = require('../../kernel/run');
const sites = require('../../kernel/sites');
const shapes = require('../../values');
const { named } = require('../../values/demand');
const { optionsAt } = require('../../values/invent');
const { evidentKind } = require('../../values/kinds');
const { isTextual } = require('../../values/names');
const { Spot, rootSpot } = require('../../values/value-path');
const { failureOf } = require('../service');

/** @typedef {import('./mock-value').Part} Part */

const PROMISE_METHOD = /^(?:then|catch|finally|toJSON)$/;
const VERB = /^(?:get|set|create|find|fetch|load|make|verify|sign|add|remove|update|delete|generate)[A-Z_]/;
const ERROR_FIELD = /^(?:error|errors|err)$/;
const NEXT_PAGE =
  /^(?:has_?more|has_?next(?:_?page)?|next_?(?:cursor|page|token|page_?token|link)|continuationToken)$/i;

/**
 * The value of a field that reports an error or a further page, which is absent unless the explorer chooses.
 * @param {string} label
 * @param {string} key
 * @returns {[unknown] | undefined} nothing for any other field
 */
function unusualField(label, key) {
  if (NEXT_PAGE.test(key)) return [undefined];
  if (!ERROR_FIELD.test(key)) return undefined;
  if (run.choose(`${label}.${key}`, ['absent', 'present']) === 0) return [undefined];
  const details = shapes.list(`${label}.${key}`);
  return [key === 'errors' ? details : failureOf(label, { details })];
}

/** @param {any} value */
const isData = (value) =>
  Array.isArray(value) ||
  (typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype);

/**
 * @param {any} data
 * @param {Part} part stands for `data` when one of its methods is called
 * @returns {any}
 */
function withMethods(data, part) {
  if (!isData(data)) return data;
  /** @type {WeakMap<object, unknown>} */
  const views = new WeakMap();
  return new Proxy(data, {
    set: (_, key, value) => Reflect.set(data, key, value),
    get(_, key) {
      const value = data[key];
      if (key === 'toJSON' && sites.isCalledSomewhere(key)) return value ?? (() => data);
      if (typeof key === 'symbol' || PROMISE_METHOD.test(key)) return value;
      if (value === undefined) return !(key in data) && sites.isCalledSomewhere(key) ? part.value[key] : undefined;
      if (!isData(value)) return typeof value === 'string' && named(key).isOnlyCalledOn ? part.value[key] : value;
      if (!views.has(value)) views.set(value, withMethods(value, part.member(key)));
      return views.get(value);
    },
  });
}

/**
 * Text or a number, if the code plainly uses the value so; built-ins check the type of what they get.
 * @param {Spot} spot
 * @param {'text'} [likely] its kind if the code gives no sign
 * @returns {unknown}
 */
function scalarAt(spot, likely) {
  const hasFields = [...spot.demand.keys].some((key) => !key.startsWith('<') && !(key in String.prototype));
  // The fields may be those of what is parsed from the text, as in `path.parse(file.name).base`.
  const isObject = hasFields && !(likely && spot.demand.isUsedAs('printed'));
  const kind = isObject || spot.demand.isUsedAs('called') ? undefined : (evidentKind(spot) ?? likely);
  return kind === 'text' || kind === 'number' || kind === 'encoded' ? spot.choose(optionsAt(spot, kind)) : undefined;
}

/** @param {string} label of the running call */
function scalarResult(label) {
  const spot = rootSpot(label);
  const { demand } = spot;
  const isOnlyPrinted = demand.isUsedAs('printed') && [...demand.keys].every((key) => key === '<length>');
  const isText = isOnlyPrinted && !demand.isUsedAs('called', 'list');
  return scalarAt(spot) ?? (isText ? spot.choose(optionsAt(spot, 'text')) : undefined);
}

/** @param {Part} member */
function scalarField({ library, name, path }) {
  if (sites.isCalledSomewhere(name) || named(name).starts.length === 0) return undefined;
  const isOfResult = path.includes(')') && /^[a-z_]/.test(name) && !VERB.test(name);
  return scalarAt(
    new Spot(`${library.name} ${name}`, named(name), { name }),
    isOfResult && isTextual(name) ? 'text' : undefined,
  );
}

/**
 * What the operation of `call` gives.
 * @param {import('../types').Call} call
 */
function replyTo(call) {
  const { part, label } = call;
  const { replies = {} } = part.library.profile;
  const known = Object.hasOwn(replies, part.name) ? replies[part.name] : replies['*'];
  if (known) return known(call);
  const { demand } = rootSpot(label);
  // A value that is not read is an object with methods, or a function, such as the one that serves the routes.
  return demand.isOnlyCalledOn || demand.isUsedAs('called') || (demand.isBlank && part.library.hasRoutes)
    ? part.result().value
    : withMethods(shapes.value(label), part.result());
}

module.exports = { replyTo, scalarField, scalarResult, unusualField, withMethods };
