'use strict';
// Packages that do no I/O. Their results are real text, numbers or data where code relies on that.

const run = require('../../kernel/run');
const values = require('../../values');
const { isFunction } = require('../guess/mock-value');
const { failureOf } = require('../service');
const { each, item, methods } = require('./patterns');

/** @typedef {import('../types').Call} Call */
/** @typedef {import('../types').Profile} Profile */

const ALPHABET = 'abcdefghijklmnopqrstuvwxyz0123456789';
const TOKEN = 'eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiIxIn0.c2lnbmF0dXJl';

/** @param {Call} call */
const succeeds = ({ label }) => run.choose(label, ['succeeds', 'fails']) === 0;

/**
 * A check that gives `answer`, or fails by throwing, or through its callback if it has one.
 * @param {(call: Call) => unknown} answer
 * @returns {(call: Call) => unknown}
 */
const checked = (answer) => (call) => {
  const error = succeeds(call) ? null : failureOf(call.label, { errors: [], issues: [], details: [] });
  const callback = call.args.length > 1 ? call.args.at(-1) : undefined;
  if (isFunction(callback)) return void callback(error, error ? undefined : answer(call));
  if (error) throw error;
  return answer(call);
};

/**
 * @param {(call: Call) => unknown} behaviour
 * @returns {(call: Call) => Promise<unknown>}
 */
const promised = (behaviour) => async (call) => behaviour(call);

/**
 * @param {(call: Call) => unknown} answer
 * @returns {(call: Call) => unknown}
 */
const callbackOrValue = (answer) => (call) =>
  isFunction(call.args.at(-1)) ? void call.args.at(-1)(null, answer(call)) : answer(call);

/** @param {number} length */
const randomText = (length) =>
  Array.from({ length }, () => ALPHABET[Math.floor(Math.random() * ALPHABET.length)]).join('');

const uuid = () => [8, 4, 4, 4, 12].map((length) => randomText(length).replace(/[g-z]/g, 'a')).join('-');

/** @type {Profile} */
const ids = {
  local: true,
  methods: {
    ...each('v1 v3 v4 v5 v6 v7 uuid uuidv4', uuid),
    '': uuid,
    ...each('nanoid ulid cuid createId generate', () => randomText(21)),
    ...each('customAlphabet monotonicFactory', () => () => randomText(21)),
    ...each('validate isValid', succeeds),
  },
};

/** @param {Call} call */
const claims = ({ label }) => values.open(label, {});

/** @type {Profile} */
const tokens = {
  local: true,
  methods: {
    ...each(
      'sign encode',
      callbackOrValue(() => TOKEN),
    ),
    ...each('decode jwtDecode decodeJwt', claims),
    verify: checked(claims),
    jwtVerify: promised(checked(claims)),
  },
};

/** @type {Profile} */
const passwords = {
  local: true,
  computes: methods('hash compare genSalt verify'),
  methods: { hashSync: () => 'hash', genSaltSync: () => 'salt', compareSync: succeeds },
  replies: { hash: () => 'hash', genSalt: () => 'salt', compare: succeeds, verify: succeeds },
};

/** @param {Call} call */
const input = ({ args }) => args[0];

/** @param {Call} call */
const issues = (call) =>
  failureOf(call.label, {
    errors: [],
    issues: [],
    details: [{ message: 'invalid' }],
    flatten: () => ({}),
    format: () => ({}),
  });

/** @param {Call} call */
const safeParse = (call) =>
  succeeds(call) ? { success: true, data: input(call) } : { success: false, error: issues(call) };

/** @type {Profile} */
const schemas = { local: true, opaque: /./, sync: /./ };

/** @type {Profile} */
const zod = {
  ...schemas,
  methods: {
    // A schema for the environment or for settings fills in defaults, so the result has whatever is read from it.
    parse: checked((call) => (call.args[0] === process.env ? process.env : input(call))),
    parseAsync: promised(checked(input)),
    safeParse,
    safeParseAsync: promised(safeParse),
  },
};

/**
 * The same as zod's method, for a function that takes the schema first.
 * @param {string} name
 * @returns {(call: Call) => any}
 */
const withSchemaFirst = (name) => (call) => zod.methods?.[name]({ ...call, args: call.args.slice(1) });

/** @param {Call} call */
function valibotResult(call) {
  const { success, data, error } = withSchemaFirst('safeParse')(call);
  return { success, output: data, issues: error?.details };
}

/** @type {Profile} */
const valibot = {
  ...schemas,
  methods: {
    parse: withSchemaFirst('parse'),
    parseAsync: withSchemaFirst('parseAsync'),
    safeParse: valibotResult,
    safeParseAsync: promised(valibotResult),
    is: succeeds,
  },
};

/** @type {Profile} */
const joi = {
  ...schemas,
  methods: {
    validate(call) {
      const error = succeeds(call) ? undefined : issues(call);
      const callback = call.args.at(-1);
      return isFunction(callback) ? callback(error ?? null, input(call)) : { value: input(call), error };
    },
    validateAsync: promised(checked(input)),
    attempt: checked(input),
  },
};

/** @type {Profile} */
const yup = {
  ...schemas,
  methods: {
    validate: promised(checked(input)),
    validateSync: checked(input),
    cast: input,
    isValid: promised(succeeds),
    isValidSync: succeeds,
  },
};

/** @type {Profile} */
const dates = {
  local: true,
  methods: {
    ...each('format toISOString toISO toISODate toFormat formatISO fromNow', () => new Date().toISOString()),
    ...each('valueOf toMillis', () => Date.now()),
    unix: ({ args, mock }) => (args.length > 0 ? mock.result().value : Math.floor(Date.now() / 1000)),
    ...each(
      'toDate toJSDate parseISO addDays subDays addHours subHours addMinutes startOfDay endOfDay',
      () => new Date(),
    ),
    // Loops step through time with these, and must end.
    ...each(
      'isBefore isAfter isSame isSameOrBefore isSameOrAfter isBetween',
      ({ label }) => run.choose(label, ['false', 'true']) === 1,
    ),
    isValid: succeeds,
    diff: () => 1,
  },
};

/** @type {Profile} */
const parsers = {
  local: true,
  methods: {
    ...each(
      'parse load safeLoad',
      callbackOrValue(({ label }) => values.value(label)),
    ),
    ...each(
      'stringify dump safeDump render',
      callbackOrValue(() => 'text'),
    ),
  },
};

/** @type {Profile} */
const images = {
  local: true,
  computes: methods('toBuffer toFile metadata getBufferAsync toDataURL'),
  replies: {
    ...each('toBuffer getBufferAsync', () => Buffer.from('bytes')),
    toDataURL: () => 'data:,',
    metadata: item,
  },
};

/** @type {Profile} */
const forms = {
  local: true,
  listenerArguments: {
    field: () => ['name', 'value', {}],
    file() {
      // Before version 1, the third argument is the file's name.
      const info = { filename: 'upload.txt', mimeType: 'text/plain', encoding: '7bit', toString: () => 'upload.txt' };
      return ['file', require('node:stream').Readable.from([Buffer.from('text')]), info, '7bit', 'text/plain'];
    },
  },
};

/** @type {Profile} */
const quiet = { local: true, opaque: /./ };

module.exports = {
  dates,
  forms,
  ids,
  images,
  joi,
  local: { local: true },
  parsers,
  passwords,
  quiet,
  tokens,
  valibot,
  yup,
  zod,
};
