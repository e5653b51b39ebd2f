'use strict';
// The few things that a database driver's traffic does not tell. Without them a driver still runs, but a finding
// may point at the line that connects and not at the query.

const { stack } = require('../kernel/frames');
const run = require('../kernel/run');
const sites = require('../kernel/sites');
const { abandon, claim } = require('./callers');
const { within } = require('./work');

/** @type {WeakSet<object>} a driver sends a queued command through the same method again */
const claimed = new WeakSet();

/**
 * @param {any} owner
 * @param {string} name
 * @param {(args: any[], self: any) => void} before may change `args`
 */
function observe(owner, name, before) {
  if (typeof owner?.[name] !== 'function') return;
  owner[name] = new Proxy(owner[name], {
    apply(method, self, args) {
      before(args, self);
      return Reflect.apply(method, self, args);
    },
  });
}

/**
 * @param {object} command
 * @param {() => unknown} start
 * @param {string} [queue]
 */
function claimOnce(command, start, queue) {
  if (Object(command) !== command || claimed.has(command)) return;
  claimed.add(command);
  claim(start, queue);
}

/**
 * A pool calls back when someone else gives a connection up.
 * @param {any[]} args
 */
function keepCaller(args) {
  const [callback] = args;
  const frame = stack.top;
  if (typeof callback === 'function') {
    args[0] = (/** @type {unknown[]} */ ...given) => within(frame, () => callback(...given));
  }
}

/** @param {any[]} words */
const redisText = ([name, key]) => `${String(name).toUpperCase()} ${key ?? ''}`;

/**
 * Only a server that knows the password can complete SCRAM, so that step is skipped.
 * @param {any} mechanisms
 */
function skipAuthentication(mechanisms) {
  const auth = async (/** @type {any[]} */ ...args) => void (typeof args.at(-1) === 'function' && args.at(-1)());
  for (const { prototype } of Object.values(mechanisms)) prototype.auth = auth;
}

/**
 * The placeholder for a variable such as `DB_URL` cannot know which database it is for.
 * @param {any[]} args
 */
function useMongoUrl(args) {
  if (!run.settings.allow.net && !/^mongodb(?:\+srv)?:/.test(args[0])) args[0] = 'mongodb://db.example.com/sample';
}

/**
 * The faked server is a router, which takes transactions and needs no replica set's name.
 * @param {any} exports
 */
function ignoreReplicaSet(exports) {
  if (typeof exports.parseOptions !== 'function') return;
  exports.parseOptions = new Proxy(exports.parseOptions, {
    apply: (parse, self, args) => Object.assign(Reflect.apply(parse, self, args), { replicaSet: undefined }),
  });
  observe(exports, 'parseOptions', useMongoUrl);
}

/** @type {(exports: any) => void} */
const mysql2Connection = (Connection) =>
  observe(Connection.prototype, 'addCommand', ([command]) => {
    // An `execute` names its statement only once that has been prepared.
    if (command && 'sql' in command) claimOnce(command, () => command.sql);
  });

/**
 * When the user's code cuts a Redis connection, the commands that are still queued are never sent.
 * @param {any} Client
 * @param {string} name
 */
const observeCut = (Client, name) =>
  observe(Client?.prototype, name, () => sites.currentCall()?.callee === name && abandon('Redis'));

/** @type {[RegExp, (exports: any) => void][]} */
const ADAPTERS = [
  [
    /\/pg\/lib\/client\.js$/,
    (Client) => observe(Client.prototype, 'query', ([query]) => claim(() => query?.text ?? query)),
  ],
  [/\/pg-pool\/index\.js$/, (Pool) => observe(Pool.prototype, 'connect', keepCaller)],
  [
    /\/postgres\/(?:cjs\/)?src\/query\.js$/,
    ({ Query }) => observe(Query?.prototype, 'handle', (_, query) => claimOnce(query, () => query.strings[0])),
  ],
  [
    /\/mysql\/lib\/protocol\/Protocol\.js$/,
    (Protocol) =>
      observe(Protocol.prototype, '_enqueue', ([query]) => 'sql' in query && claimOnce(query, () => query.sql)),
  ],
  [/\/mysql2\/lib\/(?:base\/)?connection\.js$/, mysql2Connection],
  [/\/mysql2?\/lib\/(?:base\/)?pool\.js$/i, (Pool) => observe(Pool.prototype, 'getConnection', keepCaller)],
  [
    /\/io(?:redis|valkey)\/built\/(?:Redis|redis\/index)\.js$/,
    ({ default: Redis }) => {
      observe(Redis?.prototype, 'sendCommand', ([command]) =>
        claimOnce(command, () => redisText([command.name, command.args[0]]), 'Redis'),
      );
      observeCut(Redis, 'disconnect');
    },
  ],
  [
    /\/@redis\/client\/dist\/lib\/client\/commands-queue\.js$/,
    ({ default: Queue }) =>
      observe(Queue?.prototype, 'addCommand', ([words]) => claim(() => redisText(words), 'Redis')),
  ],
  [
    /\/@redis\/client\/dist\/lib\/client\/index\.js$/,
    ({ default: Client }) => ['disconnect', 'destroy'].forEach((name) => observeCut(Client, name)),
  ],
  [
    /\/redis\/index\.js$/,
    ({ RedisClient }) =>
      observe(RedisClient?.prototype, 'internal_send_command', ([command]) =>
        claimOnce(command, () => redisText([command.command, command.args[0]])),
      ),
  ],
  [
    /\/mongodb\/lib\/(?:cmap|core)\/auth\/scram\.js$/,
    (exports) => run.settings.allow.net || skipAuthentication(exports),
  ],
  [
    /\/kafkajs\/src\/broker\/saslAuthenticator\/scram\.js$/,
    ({ SCRAM }) => run.settings.allow.net || (SCRAM.prototype.authenticate = async () => {}),
  ],
  [/\/mongodb\/lib\/connection_string\.js$/, (exports) => run.settings.allow.net || ignoreReplicaSet(exports)],
  [/\/mongoose\/lib\/connection\.js$/, (Connection) => observe(Connection.prototype, 'openUri', useMongoUrl)],
];

/**
 * @param {string} file with `/`
 * @param {any} exports
 */
function adapt(file, exports) {
  ADAPTERS.find(([pattern]) => pattern.test(file))?.[1](exports);
}

module.exports = { adapt };
