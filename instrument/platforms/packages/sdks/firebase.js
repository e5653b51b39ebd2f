'use strict';
// `firebase-functions`, v1 and v2. Its many providers all have one form: a chain of names and options that ends in
// `onSomething(handler)`.

const run = require('../../../kernel/run');
const values = require('../../../values');
const { withEveryName } = require('../../../packages/every-name');
const { define, initializers } = require('../../firebase/definitions');
const { loggers } = require('../../members');
const { variable } = require('../../variables');
const { releaseOf } = require('../release');

/** @typedef {{ version?: 1 | 2, provider: string, resource: string }} Chain */

const TAKES_HANDLER = /^(?:on|before)[A-Z]/;
/** Each of these begins a chain of options for v1 alone. */
const V1_BUILDERS = ['region', 'runWith'];
const V1_METHODS = [
  /^on(?:Create|(?:Metadata)?Update|Delete|Write|Finalize|Archive|Publish|Run|Log|Complete|Dispatch)$/,
  /^before(?:Create|SignIn|Email|Sms)$/,
];
const PROVIDERS = ['https', 'firestore', 'database', 'storage', 'pubsub'];

class HttpsError extends Error {
  /**
   * @param {string} code
   * @param {string} message
   * @param {unknown} [details]
   */
  constructor(code, message, details) {
    super(message);
    Object.assign(this, { code, details });
  }
}

const release = () => releaseOf('firebase-functions');

/**
 * The version of a function that neither its import nor its chain tells.
 * @param {string} method
 * @param {unknown} options
 * @param {Function} call
 * @returns {1 | 2}
 */
function versionByForm(method, options, call) {
  if (method !== 'onCall' || options !== undefined) return V1_METHODS.some((name) => name.test(method)) ? 1 : 2;
  // The root of the package was v1 until its sixth release.
  const isV1 = Number.isNaN(release()) ? call.length > 1 : release() < 6;
  return isV1 ? 1 : 2;
}

/**
 * @param {Chain} chain
 * @param {string} method
 * @param {any[]} args the handler, after any options
 */
function finish(chain, method, args) {
  const [call, options] = [args.at(-1), args.length > 1 ? args[0] : undefined];
  const named = typeof options === 'string' ? options : (options?.document ?? options?.ref);
  const resource = typeof named === 'string' ? named : chain.resource;
  const { provider, version = versionByForm(method, options, call) } = chain;
  return define({ version, provider, method, resource, call, isBeta: call.length === 1 && release() === 0 });
}

/** @param {(name: string) => unknown} valueOf */
const parameter = (valueOf) => (/** @type {string} */ name, /** @type {any} */ options) => {
  const value = () => run.settings.env[name] ?? options?.default ?? valueOf(name);
  /** @type {object} its other methods, such as `equals`, build an option for the deployment */
  const expression = withEveryName({ name, value }, () => () => expression);
  return expression;
};

const params = () => ({
  defineString: parameter(variable),
  defineSecret: parameter(variable),
  defineJsonSecret: parameter((name) => values.open(name, {})),
  defineInt: parameter(() => 1),
  defineFloat: parameter(() => 1),
  defineBoolean: parameter(() => true),
  defineList: parameter(() => ['a', 'b']),
  projectID: parameter(() => 'example')('PROJECT_ID', {}),
  gcloudProject: parameter(() => 'example')('GCLOUD_PROJECT', {}),
  databaseURL: parameter(() => 'https://example.firebaseio.com')('DATABASE_URL', {}),
  select: () => ({}),
  multiSelect: () => ({}),
  expr: () => ({}),
  storageBucket: parameter(() => 'example.appspot.com')('STORAGE_BUCKET', {}),
});

/** @type {Record<string, () => unknown>} what is not a step of a chain */
const MEMBERS = {
  logger: () => loggers('debug', 'log', 'info', 'warn', 'error', 'write'),
  params,
  HttpsError: () => HttpsError,
  config: () => () => values.open('functions.config()', {}),
  onInit: () => (/** @type {Function} */ callback) => void initializers().push(callback),
};

/**
 * @param {Chain} chain
 * @param {string} [name] the step that led here
 * @returns {any}
 */
const link = (chain, name = '') =>
  new Proxy(function () {}.bind(null), {
    get(_, key) {
      if (key === '__esModule') return true;
      if (typeof key === 'symbol' || key === 'then' || key === 'toJSON') return undefined;
      if (Object.hasOwn(MEMBERS, key)) return MEMBERS[key]();
      const version = key === 'v1' || V1_BUILDERS.includes(key) ? 1 : key === 'v2' ? 2 : chain.version;
      return link({ ...chain, version, provider: chain.provider || (PROVIDERS.includes(key) ? key : '') }, key);
    },
    apply(_, _self, args) {
      if (TAKES_HANDLER.test(name) && typeof args.at(-1) === 'function') return finish(chain, name, args);
      return link(name === 'document' || name === 'ref' ? { ...chain, resource: String(args[0]) } : chain);
    },
  });

/** @param {string} specifier its path is a chain too: `firebase-functions/v2/https` */
function create(specifier) {
  const steps = specifier
    .split('/')
    .slice(1)
    .filter((step) => !/^(?:lib|providers|compat)$/.test(step));
  const isV2Provider = PROVIDERS.includes(steps[0]) && !specifier.includes('/lib/');
  return steps.reduce(
    (module, step) => module[step],
    link({ version: isV2Provider ? 2 : undefined, provider: '', resource: '' }),
  );
}

module.exports = { create };
