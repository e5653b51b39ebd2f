'use strict';
// Placeholders for the environment variables to which no manifest gives a usable value.

const path = require('node:path');
const { isPackageFile } = require('../kernel/files');
const { callingFiles } = require('../kernel/files');
const run = require('../kernel/run');
const { readVariablesWith } = require('./checks');
const demands = require('./demand');
const development = require('./development.json');
const { encoded, orAbsent, textsAt } = require('./invent');
const { encodingOf } = require('./kinds');
const names = require('./names');
const { optionsOf } = require('./scalars');
const { ValuePath, demandInHelper, option } = require('./value-path');

const { parse } = JSON;
const [DEVELOPMENT_SWITCH, MODE] = [development.switches, development.modes].map((text) => new RegExp(text));
const OWN_DIR = path.dirname(__dirname) + path.sep;
/** Node and the AWS SDKs change their ways for these, and an SDK in a bundle reads them as the user's code. */
const RESERVED = /^(?:NODE_(?!ENV$)|AWS_(?:ENDPOINT|CONTAINER|ROLE_|SDK_|EC2_|ACCOUNT_ID_|LAMBDA_)|_|npm_)/;
/** The other `AWS_` variables are the SDKs' settings too, unless they name something of the user's. */
const AWS_RESOURCE =
  /_(?:REGION|ACCOUNT|ID|NAME|ARN|URL|HOST|DOMAIN|BUCKET|TABLE|QUEUE|TOPIC|STREAM|KEY|SECRET|EMAIL|SENDER|STAGE)$/;

/** @param {string} name */
const isReserved = (name) =>
  RESERVED.test(name) || (name.startsWith('AWS_') && (!AWS_RESOURCE.test(name) || name.includes('_USE_')));

const AZURE_STORAGE =
  'DefaultEndpointsProtocol=https;AccountName=sample;AccountKey=c2FtcGxl;EndpointSuffix=core.windows.net';
const AZURE_BUS = 'Endpoint=sb://sample.servicebus.windows.net/;SharedAccessKeyName=sample;SharedAccessKey=c2FtcGxl';

/** @type {[RegExp, string][]} `NAME` is the variable's, so that a finding can tell which one a request went to */
const PLACEHOLDERS = [
  [/log level$/, 'info'],
  [/^(?:home|tmpdir|tmp|temp)$|(?: dir| directory)$/, '/tmp'],
  [/mongo.* (?:url|uri|string)$/, 'mongodb://db.example.com:27017/sample'],
  [/redis.* (?:url|uri)$/, 'redis://cache.example.com:6379'],
  [/mysql.* (?:url|uri)$/, 'mysql://sample:sample@db.example.com:3306/sample'],
  [
    /(?:database|db|postgres\w*|pg) (?:url|uri|connection string)$/,
    'postgres://sample:sample@db.example.com:5432/sample',
  ],
  [/(?:amqp|rabbit\w*) (?:url|uri)$/, 'amqp://queue.example.com'],
  [/cosmos.* (?:connection|string)$/, 'AccountEndpoint=https://sample.documents.azure.com/;AccountKey=c2FtcGxl'],
  [/storage.* connection(?: string)?$|web jobs storage$/, AZURE_STORAGE],
  [/(?:service ?bus|event ?hub).* (?:connection|string|cs)$/, AZURE_BUS],
  [/brokers?$|bootstrap servers?$/, 'kafka.example.com:9092'],
  [/dsn$/, 'https://sample@example.com/1'],
  [/account sid$/, `AC${'0'.repeat(32)}`],
  [/user pool(?: id)?$/, `${names.REGION}_sample`],
  [/(?:^| )(?:secret|token|key)$/, 'sample-0123456789abcdef012345678'],
  [/(?:table|bucket|function|stream|queue|topic)(?: name)?$/, 'configured'],
  [/(?<!queue )(?:url|uri|endpoint|origin)$/, 'https://NAME.example.com'],
];

function isReadByUser() {
  const file = callingFiles(7).find((caller) => caller !== __filename) ?? '';
  return !file.startsWith('node:') && !file.startsWith(OWN_DIR) && !isPackageFile(file);
}

/**
 * @param {string} name
 * @returns {string | undefined}
 */
function placeholder(name) {
  // No finding may rest on a setting that production never has.
  if (name === 'NODE_ENV') return 'production';
  if (DEVELOPMENT_SWITCH.test(name)) return undefined;
  const all = demands.shared('<env>');
  const isNamed = all.keys.has(name) || demands.named(name).starts.length > 0;
  const demand = (isNamed ? undefined : demandInHelper(all)) ?? all.field(name);
  const valuePath = new ValuePath(`env.${name}`, demand, { name });
  const words = names.wordsOf(name);
  const form = demand.isUsedAs('number') ? undefined : PLACEHOLDERS.find(([pattern]) => pattern.test(words))?.[1];
  const natural = form?.replace('NAME', words.replaceAll(' ', '-'));
  const values = textsAt(valuePath, natural ?? (names.isFlag(name) ? 'true' : undefined));
  if (MODE.test(name)) {
    const deployed = values.filter((value) => !development.values.includes(String(value).toLowerCase()));
    return /** @type {string} */ (valuePath.choose(optionsOf(deployed.length > 0 ? deployed : ['production'])));
  }
  const options = encodingOf(demand) ? [{ label: 'set', make: () => String(encoded(valuePath)) }] : optionsOf(values);
  // A helper that tests whichever variable it is asked for, as `getOrDie(name)` does, most often insists on it.
  const isInsistedOn = !all.keys.has(name) && demand.tests.some(({ check }) => check === 'truthy');
  if (isInsistedOn && !names.isFlag(name) && !names.isForDevelopment(name)) {
    return /** @type {string | undefined} */ (valuePath.choose([...options, option(undefined)]));
  }
  const isOptional =
    demand.isUsedAs('defaulted') && !demand.isUsedAs('url') && !/(?:url|uri|endpoint|origin)$/.test(words);
  const isRequired = demand.tests.some(({ check, want }) => check === 'truthy' && want);
  const isDeployed = run.settings.target.env[name] === null;
  const unlikely = names.isForDevelopment(name) || (isOptional && !isRequired && !isDeployed);
  return /** @type {string | undefined} */ (orAbsent(valuePath, options, { unlikely }));
}

/** @type {() => Map<string, string | undefined>} */
const placeholders = run.perRun(() => new Map());

/**
 * A variable's placeholder, the same throughout a run.
 * @param {string} name
 */
function placeholderOnce(name) {
  const made = placeholders();
  if (!made.has(name)) {
    // Two variables may be compared with each other.
    made.set(name, undefined);
    made.set(name, placeholder(name));
  }
  return made.get(name);
}

/** @param {string} text */
function isJson(text) {
  try {
    parse(text);
    return true;
  } catch {
    return false;
  }
}

/**
 * Whether a manifest's value is one that a deployment must replace: a word where the code needs JSON or a URL.
 * @param {string} name
 * @param {string | undefined} value
 */
function isMisfit(name, value) {
  const all = demands.shared('<env>');
  if (!value || value !== run.settings.target.env[name] || !all.keys.has(name)) return false;
  const demand = all.at(name);
  if (demand.keys.has('<json>')) return !isJson(value);
  // One that is joined to other text may be a host or a path.
  const isUrl = demand.isUsedAs('url') || (/(?:^| )ur[li]$/.test(names.wordsOf(name)) && !demand.isUsedAs('printed'));
  return isUrl && /^[\w -]+$/.test(value);
}

/**
 * The object for `process.env`: `known`, with a placeholder for each other variable that the user's code reads.
 * Packages see only those for the manifest's variables, as others would switch on their debugging or redirect them.
 * @param {Record<string, string>} known
 * @param {(name: string) => unknown} [objectFor] gives a variable that is no text
 * @returns {NodeJS.ProcessEnv}
 */
function environment(known, objectFor) {
  /** @type {Set<string | symbol>} */
  const deleted = new Set();
  /** @param {string | symbol} name */
  const madeUp = (name) => {
    if (typeof name !== 'string' || name in known || deleted.has(name) || isReserved(name)) return undefined;
    if (run.settings.target.env[name] === null) return placeholderOnce(name);
    const demand = demands.shared('<env>');
    if (!demand.keys.has(name) && !/^[A-Z][A-Z\d_]*$/.test(name) && demands.named(name).starts.length === 0) {
      return undefined;
    }
    const isDeclared = demand.keys.has(name) && demand.at(name).isUsedAs('declared');
    return name !== 'then' && name !== 'toJSON' && (isDeclared || isReadByUser()) ? placeholderOnce(name) : undefined;
  };
  /** @param {string | symbol} name */
  const read = (name) => {
    if (typeof name !== 'string') return Reflect.get(known, name);
    if (isMisfit(name, known[name])) return placeholderOnce(name);
    return known[name] ?? objectFor?.(name) ?? madeUp(name);
  };
  readVariablesWith((name) => (Object.hasOwn(known, name) ? known[name] : placeholderOnce(name)));
  return new Proxy(known, {
    get: (_, name) => read(name),
    has: (_, name) => name in known || madeUp(name) !== undefined,
    set: (_, name, value) => Reflect.set(known, name, typeof value === 'object' && value ? value : String(value)),
    deleteProperty(_, name) {
      deleted.add(name);
      return Reflect.deleteProperty(known, name);
    },
    ownKeys: () => [
      ...Reflect.ownKeys(known),
      ...demands.shared('<env>').names.filter((name) => madeUp(name) !== undefined),
    ],
    getOwnPropertyDescriptor(_, name) {
      const value = madeUp(name);
      if (value === undefined) return Reflect.getOwnPropertyDescriptor(known, name);
      return { value, writable: true, enumerable: true, configurable: true };
    },
  });
}

module.exports = { environment, variable: placeholderOnce };
