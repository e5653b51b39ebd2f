'use strict';
// Values that take the shape of what the user's code reads from them and compares them with.

const { checksOf } = require('./checks');
const demands = require('./demand');
const { environment, variable } = require('./environment');
const { failure } = require('./failures');
const { encoded, invent, listOptions, objectAt, optionsAt, orAbsent } = require('./invent');
const json = require('./json');
const { evidentKind } = require('./kinds');
const { withNames } = require('./labels');
const { learn } = require('./knowledge');
const { isOpen, openAt, snapshot } = require('./open');
const { asEvent, savedEvent } = require('./saved-event');
const searches = require('./searches');
const { option, rootPath } = require('./value-path');

/**
 * `known`, with the further fields that the code reads appearing as they are read, at any depth.
 * A field that `known` has as `undefined` is absent.
 * @template {object} T
 * @param {string} path what findings call it: `event`, `DynamoDB GetItem`
 * @param {T} known
 * @returns {T}
 */
const open = (path, known) => openAt(rootPath(path), known, invent);

/**
 * A whole value, of the kind that the code expects of the call that is running: an object, a list, text.
 * It may be `null` if the code asks whether there is one.
 * @param {string} path
 * @returns {any}
 */
function value(path) {
  const valuePath = rootPath(path);
  const kind = evidentKind(valuePath) ?? (valuePath.demand.isUsedAs('printed') ? 'text' : 'object');
  return orAbsent(valuePath, optionsAt(valuePath, kind), { absent: null });
}

/**
 * The demand on the field `name` of the running call's result, or on the result itself if it is read as a list.
 * @param {import('./value-path').ValuePath} valuePath
 * @param {string} name
 */
function demandOn({ demand }, name) {
  if (demand.keys.has(name)) return demand.at(name);
  // mysql2 gives `[rows, fields]`.
  const first = demand.at('0');
  if (first.isUsedAs('list') || first.keys.has('0') || first.keys.has('<length>')) return first;
  return demand.isUsedAs('list') || demand.keys.has('0') || name === '' ? demand : demands.named(name);
}

/**
 * An open object for the field that ends `path`, or nothing if the code asks for it and the explorer so chooses.
 * @param {string} path such as `DynamoDB GetItem.Item`
 * @param {object} [known]
 * @returns {any}
 */
function optional(path, known = {}) {
  const root = rootPath(path);
  const valuePath = root.demanding(root.demand.field(root.name));
  // Its absence may be tested where the hints lost sight of it.
  const options = [{ label: 'present', make: () => objectAt(valuePath, known) }];
  if (valuePath.demand.tests.length > 0) return orAbsent(valuePath, options);
  return valuePath.choose([...options, option(undefined)]);
}

/**
 * A list of two open items, which the explorer may also make empty.
 * @param {string} path
 * @returns {any[]}
 */
function list(path) {
  const root = rootPath(path);
  const valuePath = root.demanding(demandOn(root, root.name));
  return /** @type {any[]} */ (valuePath.choose(listOptions(valuePath)));
}

/**
 * Plain data with the fields that the code reads from the value named `name`, or from its items, for a wire format
 * that is not JSON.
 * @param {string} path
 * @param {string} name such as `Items` or `rows`
 * @returns {Record<string, unknown>}
 */
function record(path, name) {
  const root = rootPath(path);
  const whole = demandOn(root, name);
  const item = whole.at('<item>');
  const fields = snapshot(objectAt(root.demanding(item.isBlank ? whole : item)));
  return Object.keys(fields).length > 0 ? fields : { id: '1' };
}

/**
 * JSON text that `JSON.parse` turns into an open value; or, for a reply that the code searches as text, such text.
 * @param {string} path
 * @param {object} [known]
 */
function jsonText(path, known = {}) {
  const valuePath = rootPath(path);
  const read = valuePath.demand.at('<text>');
  const isSearched = !read.keys.has('<json>') && checksOf(read).length > 0 && Object.keys(known).length === 0;
  return isSearched ? String(encoded(valuePath.demanding(read))) : json.textAt(valuePath, known);
}

function install() {
  json.install();
  searches.install();
}

module.exports = {
  asEvent,
  environment,
  failure,
  install,
  isOpen,
  jsonText,
  learn,
  list,
  open,
  optional,
  record,
  savedEvent,
  snapshot,
  value,
  variable,
  withNames,
};
