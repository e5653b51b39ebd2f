'use strict';
// The values of Azure's triggers and input bindings, which both programming models share.

const shapes = require('../../shapes');
const { requestFor, routeParams } = require('../http/request');

/** @typedef {{ type: string, name?: string, [option: string]: any }} Binding */

/**
 * @param {Binding} binding
 * @param {string} path what findings call the value
 * @returns {unknown}
 */
function inputOf({ type, cardinality, id, rowKey }, path) {
  if (/^timer/i.test(type)) return shapes.open(path, { isPastDue: false, schedule: {}, scheduleStatus: {} });
  if (/^blob/i.test(type)) return Buffer.from(shapes.jsonText(path));
  const isList = /^(?:cosmosDB|sql|mysql|table)/i.test(type) && !id && !rowKey;
  return isList || cardinality === 'many' ? shapes.list(path) : require('../../events').payload('other', path);
}

/**
 * @param {Binding} trigger
 * @param {import('../types').EventSource} source
 */
function triggerValue(trigger, source) {
  if (source.given) return source.given.value;
  source.named(`a generated ${trigger.type.replace(/Trigger$/, '')} event`);
  return inputOf(trigger, 'event');
}

/**
 * @param {Binding} trigger
 * @param {import('../types').EventSource} source
 * @param {import('../../kernel/types').Target} target
 */
function httpInput({ route, methods }, source, target) {
  // A parameter may carry constraints: `{id:int?}`.
  const pattern = `/api/${route ?? ''}`.replace(/\{\*?(\w+)[^}]*\}/g, ':$1');
  const triggers = [methods ?? null].flat().map((/** @type {string | null} */ method) => ({
    kind: 'http',
    method: method?.toUpperCase() ?? null,
    path: pattern,
    detail: null,
  }));
  const request = requestFor(source, { ...target, triggers });
  return { request, params: routeParams(request, { ...target, triggers }) };
}

/** @param {string[]} levels */
const loggers = (levels) =>
  Object.fromEntries(levels.map((level) => [level, (/** @type {unknown[]} */ ...args) => console.log(...args)]));

module.exports = { httpInput, inputOf, loggers, triggerValue };
