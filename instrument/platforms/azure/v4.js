'use strict';
// Programming model v4: the response is the handler's awaited value, after the app's hooks.

const run = require('../../kernel/run');
const values = require('../../values');
const { respondWith } = require('../answer');
const { loggers } = require('../members');
const { httpInput, inputOf, triggerValue } = require('./inputs');

/** @typedef {import('./inputs').Binding} Binding */
/** @typedef {{ trigger: Binding, handler: import('../types').AnyFunction }} Registration */

/** What was given to `app.hook`, by the hook's name. */
const hooks = run.perRun(() => /** @type {Record<string, Function[]>} */ ({}));

/** @param {ReturnType<typeof httpInput>} input */
function createRequest({ request, params }) {
  const web = require('../http/web');
  return Object.assign(web.createRequest(request), { query: web.searchParamsOf(request), params, user: null });
}

/** @param {string} functionName */
const createContext = (functionName) => ({
  functionName,
  invocationId: 'example-invocation',
  extraInputs: { get: (/** @type {Binding} */ input) => inputOf(input, `${input.type} input`), set() {} },
  extraOutputs: new Map(),
  triggerMetadata: values.open('context.triggerMetadata', {}),
  traceContext: { attributes: {} },
  options: {},
  ...loggers('log', 'trace', 'debug', 'info', 'warn', 'error'),
});

/**
 * @param {import('../types').AnyFunction} functionHandler
 * @param {unknown} input
 * @param {object} invocationContext
 */
async function callWithHooks(functionHandler, input, invocationContext) {
  const { appStart = [], preInvocation = [], postInvocation = [] } = hooks();
  /** @type {Record<string, any>} */
  const state = { functionHandler, inputs: [input], invocationContext, hookData: {} };
  for (const hook of [...appStart.splice(0), ...preInvocation]) await hook(state);
  try {
    state.result = await state.functionHandler(...state.inputs, invocationContext);
  } catch (error) {
    state.error = error;
  }
  for (const hook of postInvocation) await hook(state);
  if (state.error) throw state.error;
  return state.result;
}

/**
 * A body that is a stream is sent to its end.
 * @param {unknown} response
 */
function present(response) {
  const web = require('../http/web');
  return response instanceof Response ? web.present(response) : web.withBodyRead(response);
}

/**
 * @param {Registration} registration
 * @param {import('../types').EventSource} source
 * @param {import('../../kernel/host').Host} host
 * @param {import('../../kernel/messages').Handler} target
 */
function invoke({ trigger, handler }, source, host, target) {
  const isHttp = trigger.type === 'httpTrigger';
  const input = isHttp ? createRequest(httpInput(trigger, source, target)) : triggerValue(trigger, source);
  const context = createContext(target.export);
  const hasHooks = Object.keys(hooks()).length > 0;
  respondWith(host, () => (hasHooks ? callWithHooks(handler, input, context) : handler(input, context)), present);
}

module.exports = { hooks, invoke };
