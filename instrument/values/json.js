'use strict';
// JSON text that parses to an open value. The text carries its number as white space after its first bracket,
// so it stays valid JSON and is still known after it has been bytes, base64 or gzip.

const run = require('../kernel/run');
const demands = require('./demand');
const { evidentKind } = require('./kinds');
const { whilePrinting } = require('./choices');
const { isOpen, openAt, snapshot } = require('./open');
const { madeUp } = require('./scalars');
const { rootSpot, runningCall } = require('./value-path');

/** @typedef {import('./value-path').Spot} Spot */

const MARK = /^[[{]\t \t([ \t]+)/;
/** Where HTTP clients put the body that they have parsed. */
const BODY_FIELDS = ['data', 'body'];
const { parse, stringify } = JSON;

const written = run.perRun(() => /** @type {Spot[]} */ ([]));

/**
 * @param {Spot} spot of the parsed value
 * @param {object} known
 */
function textAt(spot, known) {
  const text = stringify(known);
  if (!/^[[{]/.test(text)) return text;
  const number = written().push(spot) - 1;
  return `${text[0]}\t \t${number.toString(2).replaceAll('0', ' ').replaceAll('1', '\t')}${text.slice(1)}`;
}

/** @param {string} text */
function spotOf(text) {
  const digits = MARK.exec(text)?.[1].replaceAll(' ', '0').replaceAll('\t', '1');
  return digits === undefined ? undefined : written()[parseInt(digits, 2)];
}

/**
 * What is demanded of the value that is being parsed: by the user's own call, or through a package's.
 * @param {Spot} spot
 */
function parsedDemand(spot) {
  const call = runningCall();
  const result = call && rootSpot('').demand;
  if (result && (call.callee === 'parse' || call.callee === 'json')) {
    return !spot.origin && spot.name !== '' ? result.and(spot.demand) : result;
  }
  const demand = spot.origin ? (result ?? spot.demand) : spot.demand;
  const wrapped = spot.origin && BODY_FIELDS.find((key) => demand.keys.has(key));
  return wrapped ? demand.at(wrapped) : demand;
}

/**
 * @param {Spot} written
 * @param {object} known
 */
function reopen(written, known) {
  const { invent, listOptions, objectAt } = require('./invent');
  let demand = parsedDemand(written);
  // Middleware may check a request's body against a schema without the handler's reading any of it.
  if (demand.names.length === 0 && written.name === 'body') demand = demand.and(demands.shared('<schemas>'));
  const spot = written.demanding(demand);
  if (Array.isArray(known)) return openAt(spot, known, invent);
  const isList = Object.keys(known).length === 0 && evidentKind(spot) === 'list';
  return isList ? spot.choose(listOptions(spot)) : objectAt(spot, known);
}

function install() {
  const patched = {
    /** @type {(value: unknown, replacer?: any, space?: string | number) => string} */
    stringify: (value, replacer, space) => whilePrinting(() => stringify(value, replacer, space)),
    /** @type {JSON['parse']} */
    parse(source, reviver) {
      // Middleware may parse a body that was made as the object that the handler expects.
      if (isOpen(source)) return source;
      const text = `${source}`;
      const spot = spotOf(text);
      if (spot) return reopen(spot, parse(text, reviver));
      try {
        return parse(text, reviver);
      } catch (error) {
        // The hints lost sight of this value on its way here.
        if (runningCall()?.callee !== 'parse' || !madeUp().has(text)) throw error;
        return reopen(rootSpot('JSON.parse'), {});
      }
    },
  };
  Object.assign(JSON, patched);

  const { structuredClone: clone } = globalThis;
  globalThis.structuredClone = function structuredClone(value, options) {
    try {
      return clone(value, options);
    } catch {
      return clone(snapshot(value), options);
    }
  };
}

module.exports = { install, textAt };
