'use strict';
// Injected errors that look like the ones that the code tells apart.

const { checksOf, sought } = require('./checks');
const demands = require('./demand');
const { rootPath } = require('./value-path');

/** @typedef {{ label: string, apply: (error: any) => void }} Disguise */

const MAX_DISGUISES = 12;
const STATUS_FIELDS = [['statusCode'], ['status'], ['$metadata', 'httpStatusCode'], ['response', 'status']];
/** Errors that only the code's own mistakes, or its own `throw`, produce. */
const NOT_FROM_OUTSIDE = /^(?:Error|TypeError|SyntaxError|RangeError|ReferenceError|ZodError|Object)$/;
const FILE_CODE = /^E(?:NOENT|EXIST|ACCES|PERM|ISDIR|NOTDIR|NOTEMPTY|NOSPC)$/;

/**
 * @param {any} target
 * @param {string} key
 * @param {unknown} value
 */
const define = (target, key, value) =>
  Reflect.defineProperty(target, key, { value, writable: true, configurable: true, enumerable: true });

/**
 * @param {any} error
 * @returns {Disguise[]}
 */
function disguisesFor(error) {
  const demand = demands.shared('<error>');
  const compared = (/** @type {string[]} */ keys) =>
    sought(checksOf(keys.reduce((owner, key) => owner.at(key), demand)));
  const classes = checksOf(demand).flatMap(({ check, values }) => (check === 'instance' ? values : []));
  const isOfFile = 'path' in error;
  const codes = [...new Set([...compared(['name']), ...compared(['code']), ...classes])]
    .filter((code) => !NOT_FROM_OUTSIDE.test(String(code)) && FILE_CODE.test(String(code)) === isOfFile)
    .map((code) => ({
      label: String(code),
      apply() {
        define(error, 'code', code);
        if (typeof code === 'string' && !/^[A-Z\d_]+$/.test(code)) define(error, 'name', code);
      },
    }));
  const statuses = [...new Set(isOfFile ? [] : STATUS_FIELDS.flatMap(compared))]
    .filter((status) => Number(status) >= 300)
    .map((status) => ({
      label: `status ${status}`,
      apply() {
        for (const [key, inner] of STATUS_FIELDS.filter((keys) => compared(keys).length > 0)) {
          if (!inner) define(error, key, status);
          else if (error[key]) define(error[key], inner, status);
          else define(error, key, { [inner]: status });
        }
      },
    }));
  const messages = checksOf(demand.at('message'))
    .flatMap(({ values }) => values.slice(0, 1))
    .map((text) => ({
      label: `message ${JSON.stringify(text)}`,
      apply: () => void define(error, 'message', String(text)),
    }));
  return [...codes, ...statuses, ...messages].slice(0, MAX_DISGUISES);
}

/**
 * Gives an injected error the `name`, `code` or status that the code compares errors with, as the explorer chooses.
 * @template {Error} E
 * @param {string} path
 * @param {E} error
 */
function failure(path, error) {
  const disguises = disguisesFor(error).map(({ label, apply }) => ({ label, make: () => apply(error) }));
  // A retry on one kind of error must come to an end.
  rootPath(`the error of ${path}`).choose([{ label: 'any', make() {} }, ...disguises], 4);
  return error;
}

module.exports = { failure };
