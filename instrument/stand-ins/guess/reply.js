'use strict';
// What a guessed package gives back: data in the shape that the code reads, which also has the methods that it calls.

const run = require('../../kernel/run');
const sites = require('../../kernel/sites');
const shapes = require('../../shapes');
const { failureOf } = require('../service');

/** @typedef {import('./part').Part} Part */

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
 * @param {string} label
 * @returns {any}
 */
function withMethods(data, part, label) {
  if (!isData(data)) return data;
  /** @type {Map<string, { of: unknown, view: unknown }>} */
  const views = new Map();
  const assigned = new Set();
  return new Proxy(data, {
    set: (_, key, value) => (assigned.add(key), Reflect.set(data, key, value)),
    get(_, key) {
      if (typeof key === 'symbol' || key === 'then' || key === 'toJSON' || assigned.has(key)) return data[key];
      if (key in Object.prototype || (Array.isArray(data) && key in Array.prototype)) return data[key];
      const isListed = Object.keys(data).includes(key);
      const unusual = isListed ? undefined : unusualField(label, key);
      if (unusual) return unusual[0];
      const value = data[key];
      const isBuiltIn = typeof value === 'function' && (key in Array.prototype || key in String.prototype);
      if (isBuiltIn) return value;
      if (!isListed && sites.isCalledSomewhere(key)) return part.value[key];
      if (views.get(key)?.of !== value)
        views.set(key, { of: value, view: withMethods(value, part.member(key), label) });
      return views.get(key)?.view;
    },
  });
}

/**
 * What the operation of `call` gives.
 * @param {import('../types').Call} call
 */
function replyTo(call) {
  const { part, label } = call;
  const { replies = {} } = part.library.profile;
  const known = Object.hasOwn(replies, part.name) ? replies[part.name] : replies['*'];
  return known ? known(call) : withMethods(shapes.value(label), part.result(), label);
}

module.exports = { replyTo, unusualField, withMethods };
