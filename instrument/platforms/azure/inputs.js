'use strict';
// The values of Azure's triggers and input bindings, which both programming models share.

const values = require('../../values');
const { requestFor, routeParams } = require('../http/request');
const { trigger } = require('../triggers');

/** @typedef {{ type: string, name?: string, [option: string]: any }} Binding */

/**
 * @param {Binding} binding
 * @param {string} path what findings call the value
 * @returns {unknown}
 */
function inputOf({ type, cardinality, id, rowKey }, path) {
  if (/^timer/i.test(type)) return values.open(path, { isPastDue: false, schedule: {}, scheduleStatus: {} });
  if (/^blob/i.test(type)) return Buffer.from(values.jsonText(path));
  const isList = /^(?:cosmosDB|sql|mysql|table)/i.test(type) && !id && !rowKey;
  return isList || cardinality === 'many' ? values.list(path) : require('../../values/events').payload('other', path);
}

/**
 * @param {Binding} binding
 * @param {import('../types').EventSource} source
 */
function triggerValue(binding, source) {
  if (source.given) return source.given.value;
  source.named(`a generated ${binding.type.replace(/Trigger$/, '')} event`);
  return values.asEvent(inputOf(binding, 'event'));
}

/**
 * @param {Binding} binding
 * @param {import('../types').EventSource} source
 * @param {import('../../kernel/messages').Handler} target
 */
function httpInput({ route, methods }, source, target) {
  // A parameter may carry constraints: `{id:int?}`.
  const pattern = `/api/${route ?? ''}`.replace(/\{\*?(\w+)[^}]*\}/g, ':$1');
  const triggers = [methods ?? null].flat().map((method) => trigger('http', method?.toUpperCase(), pattern));
  const routed = { ...target, triggers };
  const request = requestFor(source, routed);
  return { request, params: routeParams(request, routed) };
}

module.exports = { httpInput, inputOf, triggerValue };
