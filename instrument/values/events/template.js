'use strict';
// The parts of an event's template. Plain objects in a template are closed: they hold what the platform puts
// there and no more. Only the parts marked here follow what the code reads.

const { checksOf, rank } = require('../checks');
const { encoded, invent, inventText, objectAt, optionsAt, orAbsent, rankSizes, textsAt } = require('../invent');
const { textAt } = require('../json');
const { encodingOf } = require('../kinds');
const names = require('../names');
const { openAt } = require('../open');
const { optionsOf } = require('../scalars');
const { Lazy, option } = require('../value-path');

/** @typedef {import('../value-path').ValuePath} ValuePath */

/** Fields by which code tells one kind of event from another. */
const MARKER = /^(?:[Rr]ecords|detail(?:-type)?|httpMethod|requestContext|awslogs|RequestType|(?:triggerS|s)ource)$/;
/** Fields of the events that keep a function warm. */
const WARM_UP = /^(?:(?:is)?warm\w*|keepAlive|ping)$/i;

/** @param {(valuePath: ValuePath) => unknown} make */
const lazy = (make) => new Lazy(make);

/**
 * An object that the platform does not send, but without which the code could only crash: middleware may add it.
 * @param {ValuePath} valuePath
 */
function takenForGranted(valuePath) {
  const { demand } = valuePath;
  const isChecked = demand.tests.length > 0 || demand.isUsedAs('optional', 'defaulted');
  return isChecked || demand.names.length === 0 ? undefined : objectAt(valuePath);
}

/**
 * @param {ValuePath} valuePath
 * @param {object} template
 */
const closedAt = (valuePath, template) => openAt(valuePath, template, takenForGranted);

/**
 * A whole event. It may have further fields, as a caller's input can add them, but by default not another kind's.
 * @param {ValuePath} valuePath
 * @param {object} template
 */
const eventAt = (valuePath, template) =>
  openAt(
    valuePath,
    template,
    (field) => orAbsent(field, optionsAt(field), { unlikely: MARKER.test(field.name) || WARM_UP.test(field.name) }),
    takenForGranted,
  );

/** @param {object} [known] an object whose other fields are the sender's to choose */
const anyObject = (known = {}) => lazy((valuePath) => objectAt(valuePath, { ...known }));

/** @param {object} [known] the same, where every field is text */
const textTable = (known = {}) => lazy((valuePath) => openAt(valuePath, { ...known }, inventText));

/** An object as it was before a change, whose values differ from those after it. */
const earlierObject = lazy((valuePath) => objectAt(Object.assign(valuePath, { variant: valuePath.variant + 8 })));

/** Any value at all. */
const anything = lazy(invent);

/** @param {string | ((variant: number) => string)} [natural] text that is the sender's to choose */
const text = (natural) =>
  lazy((valuePath) => {
    if (encodingOf(valuePath.demand)) return encoded(valuePath);
    const usual = typeof natural === 'function' ? natural(valuePath.variant) : natural;
    return valuePath.choose(optionsOf(textsAt(valuePath, usual)));
  });

const id = lazy(({ variant }) => names.uuid(variant));
const isoTime = lazy(() => new Date(Date.now()).toISOString());

/**
 * One of the values that the platform sends; those that the code treats alike are tried once.
 * @template {string | number | boolean} T
 * @param {ValuePath} valuePath
 * @param {T[]} values
 * @returns {T}
 */
const pick = (valuePath, values) => valuePath.choose(optionsOf(rank(values, checksOf(valuePath.demand))));

/** @param {string[]} values */
const oneOf = (values) => lazy((valuePath) => pick(valuePath, values));

/**
 * A message's text, which is JSON unless the code treats it as something else.
 * @param {ValuePath} valuePath
 */
function messageAt(valuePath) {
  const isPlain = encodingOf(valuePath.demand) !== undefined || checksOf(valuePath.demand).length > 0;
  return isPlain ? encoded(valuePath) : textAt(valuePath, {});
}

/** @param {(valuePath: ValuePath) => string | Buffer} content */
const base64 = (content) =>
  lazy((valuePath) => Buffer.from(content(valuePath.demanding(valuePath.demand.at('<base64>')))).toString('base64'));

/**
 * A batch of records, which is never empty.
 * @param {(valuePath: ValuePath) => object} record
 * @param {number[]} sizes those that the service sends
 */
const batch = (record, sizes = [2, 1]) =>
  lazy((valuePath) => {
    const options = rankSizes(valuePath.demand, sizes).map((count) => option(count, count === 1 ? 'one' : 'two'));
    const size = valuePath.choose(options);
    return closedAt(valuePath, Array(size).fill(lazy((at) => closedAt(at, record(at)))));
  });

/**
 * @param {string} service
 * @param {string} resource
 */
const arn = (service, resource) => `arn:aws:${service}:${names.REGION}:${names.ACCOUNT}:${resource}`;

module.exports = {
  anyObject,
  anything,
  arn,
  base64,
  batch,
  closedAt,
  earlierObject,
  eventAt,
  id,
  isoTime,
  lazy,
  messageAt,
  oneOf,
  pick,
  text,
  textTable,
};
