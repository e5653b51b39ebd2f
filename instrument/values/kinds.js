'use strict';
// Which kind of value the code expects at a value path.

const { checksOf, isOrder } = require('./checks');
const { isDateObject } = require('./dates');
const { isIndex } = require('./knowledge');
const names = require('./names');

/** @typedef {'encoded' | 'list' | 'object' | 'text' | 'number' | 'boolean' | 'date'} Kind */

const ENCODINGS = ['<base64>', '<gzip>', '<bytes>', '<json>', '<form>'];
const TEXT_USES = ['text', 'url', 'email', 'uuid', 'object-id'];
/** @type {Record<string, Kind>} the fields of a DynamoDB attribute */
const ATTRIBUTES = { S: 'text', N: 'text', BOOL: 'boolean', L: 'list', SS: 'list', M: 'object' };

/** @param {import('./demand').Demand} demand */
const encodingOf = (demand) => ENCODINGS.find((step) => demand.keys.has(step));

/**
 * @param {import('./value-path').ValuePath} valuePath
 * @returns {Kind | undefined}
 */
function structureOf({ demand, name }) {
  const isText = demand.isUsedAs(...TEXT_USES);
  if (demand.isUsedAs('list') || (!isText && [...demand.keys].some((key) => key === '<item>' || isIndex(key)))) {
    return isText && !names.isPlural(name) ? undefined : 'list';
  }
  const isRead = demand.names.length > 0 || demand.keys.has('<any>') || demand.keys.has('<unmarshalled>');
  if (!isRead && !demand.isUsedAs('object')) return undefined;
  const isScalar = isText || demand.isUsedAs('number', 'printed');
  return isScalar && (names.isTextual(name) || demand.names.length === 0) && !names.isStructure(name)
    ? undefined
    : 'object';
}

/**
 * @param {import('./value-path').ValuePath} valuePath
 * @returns {Kind | undefined} nothing if the code gives no sign
 */
function evidentKind(valuePath) {
  const { demand, name } = valuePath;
  if (encodingOf(demand)) return 'encoded';
  const structure = structureOf(valuePath);
  if (structure !== 'list' && !demand.isUsedAs(...TEXT_USES) && isDateObject(demand)) return 'date';
  if (structure) return structure;
  if (demand.isUsedAs(...TEXT_USES)) return 'text';
  const compared = checksOf(demand).find(({ check }) => check !== 'contains' && check !== 'instance')?.values[0];
  if (compared !== undefined) {
    return typeof compared === 'string' ? 'text' : typeof compared === 'number' ? 'number' : 'boolean';
  }
  if (demand.isUsedAs('boolean')) return 'boolean';
  if (demand.isUsedAs('number') || (!demand.isUsedAs('date') && demand.tests.some(isOrder))) return 'number';
  if (demand.isUsedAs('sequence') || demand.keys.has('<length>')) {
    return names.isPlural(name) || name === '' ? 'list' : 'text';
  }
  return demand.isUsedAs('date') ? 'text' : undefined;
}

/**
 * @param {import('./value-path').ValuePath} valuePath
 * @returns {Kind}
 */
function kindOf(valuePath) {
  const { demand, name, path } = valuePath;
  if (Object.hasOwn(ATTRIBUTES, name) && !path.endsWith('[]')) return encodingOf(demand) ? 'encoded' : ATTRIBUTES[name];
  const evident = evidentKind(valuePath);
  if (evident) return evident;
  if (names.isFlag(name)) return 'boolean';
  if (names.isNumeric(name)) return 'number';
  if (demand.isUsedAs('printed') || names.isTextual(name)) return 'text';
  if (path.endsWith('[]')) return /(?:id|name|key|url|arn|email|tag)s$/i.test(name) ? 'text' : 'object';
  return names.isStructure(name) || name === '' ? 'object' : 'text';
}

module.exports = { encodingOf, evidentKind, kindOf };
