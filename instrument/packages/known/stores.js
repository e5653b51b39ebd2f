'use strict';
// Document stores, caches and search engines.

const values = require('../../values');
const { API_VERBS, each, either, isFound, item, itemOrNull, items, methods } = require('./patterns');

/** @typedef {import('../types').Profile} Profile */

/** @type {Profile} */
const mongodb = {
  title: 'MongoDB',
  connection: true,
  work: methods(`insert* update* delete* replaceOne findOne* bulkWrite count* estimatedDocumentCount distinct
    createIndex* createCollection drop* toArray next hasNext forEach command remove save *Transaction`),
  sync: methods('db collection find aggregate startSession startTransaction'),
  setup: methods('connect close'),
  replies: {
    ...each('toArray distinct', items),
    ...each('findOne findOneAndUpdate', itemOrNull),
    ...each('count countDocuments estimatedDocumentCount', () => 2),
    hasNext: () => false,
  },
};

/** @type {Profile} */
const mongoose = {
  title: 'Mongoose',
  connection: true,
  lazy: methods(`find findOne* findById* update updateOne updateMany deleteOne deleteMany replaceOne count* exists
    distinct aggregate`),
  work: methods('save create insertMany bulkWrite exec remove *Transaction syncIndexes createIndexes'),
  sync: methods('startTransaction model createConnection set'),
  setup: methods('connect disconnect close asPromise'),
  // A field of a document may hold subdocuments, whose `remove` and `create` change only the parent.
  unsure: /\.(?:find\w*|exec|lean|save|create)\(\)\.[A-Za-z_]\w*\.|\.model\(\)\(\)\.\w+\./,
  opaque: methods('pre post get set plugin validate'),
  replies: {
    ...each('find aggregate distinct insertMany', items),
    ...each('findOne findById findOneAndUpdate findByIdAndUpdate findByIdAndDelete findByIdAndRemove', itemOrNull),
    ...each('count countDocuments', () => 2),
  },
};

const NOT_A_COMMAND =
  /^(?:duplicate|multi|pipeline|batch|defineCommand|scanStream|\w*Iterator|(?:un)?ref|setMaxListeners)$/;

/**
 * Every other method of a Redis client is a command.
 * @param {import('../types').Call} call
 * @returns {import('../types').Kind | undefined}
 */
function classifyRedis({ mock: { library, name, path } }) {
  const isOnClient = path.includes(')') || (library.name === '@vercel/kv' && name !== 'createClient');
  if (!isOnClient || /^(?:on|once|off|remove\w*Listeners?|emit|)$/.test(name)) return undefined;
  if (/^(?:connect|quit|disconnect|end|close|destroy|auth|select)$/.test(name)) return 'setup';
  const isQueued = /\.(?:multi|pipeline|batch)\(\)/.test(path) && !name.startsWith('exec');
  return isQueued || NOT_A_COMMAND.test(name) ? 'sync' : 'work';
}

/** @type {Profile} */
const redis = {
  title: 'Redis',
  connection: true,
  classify: classifyRedis,
  ordered: /^[^()]*\(\)$/,
  replies: {
    ...each('get hget hGet getAsync getdel lpop rpop', (call) => (isFound(call) ? values.jsonText(call.label) : null)),
    ...each('set setex setEx hmset quit', () => 'OK'),
    ...each('incr incrby decr del exists expire hset hSet sadd sAdd lpush rpush publish ttl llen', () => 1),
    ...each('keys mget mGet smembers sMembers lrange lRange zrange zRange', ({ label }) =>
      [label, label].map((path) => values.jsonText(path)),
    ),
    scan: () => ['0', ['first', 'second']],
  },
};

/**
 * Redis over HTTP, where no request waits for another and values are parsed.
 * @type {Profile}
 */
const restRedis = {
  title: 'Redis',
  classify: classifyRedis,
  replies: { ...redis.replies, ...each('get hget hgetall', itemOrNull) },
};

/** @type {Profile} */
const dynamoose = {
  title: 'Dynamoose',
  work: /\.model\(\)(?:\(\))?\.(?:get|create|update|delete|save|batch\w+)$|\.exec$|\(\)\.save$/,
  replies: { exec: items, get: itemOrNull },
};

/** @type {Profile} */
const dynamoModels = {
  work: methods('go send get put update delete query scan create batchGet batchWrite transactWrite'),
  // Newer versions build a command with these names, and send it with `go` or `send`.
  unsure: /\.build\(\).*\.(?!send$)\w+$|Entity\(\)\.(?:query|scan)\./,
};

/** @type {Profile} */
const dataMapper = {
  work: methods('get put update delete *Table ensureTableExists'),
  // These give an iterator, which sends a request only while it is read.
  lazy: methods('query scan parallelScan batchGet batchPut batchDelete batchWrite'),
  setup: methods('next'),
};

/** @type {Profile} */
const electrodb = { title: 'ElectroDB', work: methods('go'), opaque: methods('where filter Entity') };

/** @type {Profile} */
const blobs = {
  work: either(
    /^\.(?:put|del|head|list|copy|get|getAll|has|digest|handleUpload|listStores)$/,
    /Store\(\)\.(?:get\w*|set\w*|delete\w*|list)$/,
    /\.createClient\(\)\.(?:get|getAll|has)$/,
  ),
};

/** @type {Profile} */
const search = {
  service: true,
  work: methods(
    `${API_VERBS} index bulk count exists* scroll mget msearch refresh save* partialUpdate* clear* setSettings`,
  ),
  sync: /^\.?\w*$/,
  replies: { '*': (call) => item(call, { errors: false }) },
};

/** @type {Profile} */
const queues = {
  connection: true,
  work: methods('send sendBatch add addBulk assertQueue assertExchange bindQueue waitForConfirms publishAsync'),
  setup: methods('connect createChannel createConfirmChannel'),
};

module.exports = {
  blobs,
  dataMapper,
  dynamoModels,
  dynamoose,
  electrodb,
  mongodb,
  mongoose,
  queues,
  redis,
  restRedis,
  search,
};
