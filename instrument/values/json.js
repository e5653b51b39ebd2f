'use strict';
// JSON text that parses to an open value. The text carries its number as white space after its first bracket,
// so it stays valid JSON and is still known after it has been bytes, base64 or gzip.

const run = require('../kernel/run');
const demands = require('./demand');
const { evidentKind } = require('./kinds');
const { whilePrinting } = require('./choices');
const { isOpen, openAt, snapshot } = require('./open');
const { madeUp } = require('./scalars');
const { rootPath, runningCall } = require('./value-path');

/** @typedef {import('./value-path').ValuePath} ValuePath */

const MARK = /^[[{]\t \t([ \t]+)/;
/** Where HTTP clients put the body that they have parsed. */
const BODY_FIELDS = ['data', 'body'];
const { parse, stringify } = JSON;

/** @type {WeakMap<ValuePath, object>} the fields that a text leaves out on purpose, each as `undefined` */
const leftOut = new WeakMap();
const written = run.perRun(() => /** @type {ValuePath[]} */ ([]));
/** @type {() => Map<ValuePath | undefined, unknown[]>} the values that each text has been parsed to */
const parsed = run.perRun(() => new Map());

/**
 * @param {ValuePath} valuePath of the parsed value
 * @param {object} known a field that is `undefined` here is never made up
 */
function textAt(valuePath, known) {
  const text = stringify(known);
  if (!/^[[{]/.test(text)) return text;
  leftOut.set(valuePath, Object.fromEntries(Object.entries(known).filter(([, value]) => value === undefined)));
  const number = written().push(valuePath) - 1;
  return `${text[0]}\t \t${number.toString(2).replaceAll('0', ' ').replaceAll('1', '\t')}${text.slice(1)}`;
}

/** @param {string} text */
function valuePathOf(text) {
  const digits = MARK.exec(text)?.[1].replaceAll(' ', '0').replaceAll('\t', '1');
  return digits === undefined ? undefined : written()[parseInt(digits, 2)];
}

/**
 * What is demanded of the value that is being parsed: by the user's own call, or through a package's.
 * @param {ValuePath} valuePath
 */
function parsedDemand(valuePath) {
  const call = runningCall();
  const result = call && rootPath('').demand;
  if (result && (call.callee === 'parse' || call.callee === 'json')) {
    return !valuePath.origin && valuePath.name !== '' ? result.and(valuePath.demand) : result;
  }
  const demand = valuePath.origin ? (result ?? valuePath.demand) : valuePath.demand;
  const wrapped = valuePath.origin && BODY_FIELDS.find((key) => demand.keys.has(key));
  return wrapped ? demand.at(wrapped) : demand;
}

/**
 * @param {ValuePath} written
 * @param {object} known
 */
function reopen(written, known) {
  const { invent, listOptions, objectAt } = require('./invent');
  let demand = parsedDemand(written);
  // Middleware may check a request's body against a schema without the handler's reading any of it.
  if (demand.names.length === 0 && written.name === 'body') demand = demand.and(demands.shared('<schemas>'));
  const valuePath = written.demanding(demand);
  if (Array.isArray(known)) return openAt(valuePath, known, invent);
  const isList = Object.keys(known).length === 0 && evidentKind(valuePath) === 'list';
  return isList ? valuePath.choose(listOptions(valuePath)) : objectAt(valuePath, { ...leftOut.get(written), ...known });
}

/** @param {string} text */
const parsedFrom = (text) => parsed().get(valuePathOf(text)) ?? [];

function install() {
  const patched = {
    /** @type {(value: unknown, replacer?: any, space?: string | number) => string} */
    stringify: (value, replacer, space) => whilePrinting(() => stringify(value, replacer, space)),
    /** @type {JSON['parse']} */
    parse(source, reviver) {
      // Middleware may parse a body that was made as the object that the handler expects.
      if (isOpen(source)) return source;
      const text = `${source}`;
      const valuePath = valuePathOf(text);
      if (valuePath) {
        const value = reopen(valuePath, parse(text, reviver));
        if (run.plan.keepBodies) parsed().set(valuePath, [...parsedFrom(text), value]);
        return value;
      }
      try {
        return parse(text, reviver);
      } catch (error) {
        // The hints lost sight of this value on its way here.
        if (runningCall()?.callee !== 'parse' || !madeUp().has(text)) throw error;
        return reopen(rootPath('JSON.parse'), {});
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

module.exports = { install, parsedFrom, textAt };
