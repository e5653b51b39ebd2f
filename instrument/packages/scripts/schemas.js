'use strict';
// Validators that report a refusal in their result.

const { refusalOf } = require('../guess/described');
const { isFunction } = require('../guess/mock-value');
const { succeeds } = require('../successes');

/** @typedef {import('../types').Call} Call */
/** @typedef {import('../types').Script} Script */

/**
 * @param {(call: Call) => unknown} safeParse
 * @returns {Script}
 */
const parsesSafely = (safeParse) => ({ methods: { safeParse, safeParseAsync: async (call) => safeParse(call) } });

const zod = parsesSafely((call) =>
  succeeds(call) ? { success: true, data: call.args[0] } : { success: false, error: refusalOf(call) },
);

const valibot = parsesSafely((call) =>
  succeeds(call) ? { success: true, output: call.args[1] } : { success: false, issues: [{ message: 'invalid' }] },
);

/** @type {Script} */
const joi = {
  methods: {
    validate(call) {
      const error = succeeds(call) ? undefined : refusalOf(call);
      const [value, callback] = [call.args[0], call.args.at(-1)];
      return isFunction(callback) ? callback(error ?? null, value) : { value, error };
    },
  },
};

module.exports = { joi, valibot, zod };
