'use strict';
// Dates as objects, for code that calls their methods. SDKs and database drivers give them so.

const { textFor } = require('./names');
const { extremes } = require('./scalars');

/** @typedef {import('./value-path').ValuePath} ValuePath */

const DATE_METHOD =
  /^(?:get(?:UTC)?(?:Time|FullYear|Month|Date|Day|Hours)|to(?:ISO|UTC|Date|LocaleDate|LocaleTime)String)$/;
const TIMESTAMP_METHOD = /^to(?:Date|Millis)$/;

/** @param {import('./demand').Demand} demand */
const isDateObject = ({ keys }) => [...keys].some((key) => DATE_METHOD.test(key) || TIMESTAMP_METHOD.test(key));

/**
 * Firestore's form of a date.
 * @param {number} time
 */
const timestamp = (time) => ({
  seconds: Math.floor(time / 1000),
  nanoseconds: 0,
  toDate: () => new Date(time),
  toMillis: () => time,
});

/**
 * @param {ValuePath} valuePath
 * @returns {import('./value-path').Option<unknown>[]}
 */
function dateOptions(valuePath) {
  const isTimestamp = [...valuePath.demand.keys].some((key) => TIMESTAMP_METHOD.test(key));
  const times = [Date.parse(textFor('date', valuePath.variant)), ...extremes(valuePath)];
  return times.map((time, position) => ({
    label: position === 0 ? 'now' : new Date(time).toISOString(),
    make: () => (isTimestamp ? timestamp(time) : new Date(time)),
  }));
}

module.exports = { dateOptions, isDateObject, timestamp };
