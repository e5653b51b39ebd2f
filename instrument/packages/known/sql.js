'use strict';
// SQL drivers, query builders and ORMs.

const values = require('../../values');
const { each, isFound, item, itemOrNull, items, methods } = require('./patterns');

/** @typedef {import('../types').Call} Call */
/** @typedef {import('../types').Profile} Profile */

/** @param {Call} call */
const rowsOf = ({ label }) => values.list(`${label}.rows`);

/** @param {Call} call */
function pgResult(call) {
  const rows = rowsOf(call);
  return { rows, rowCount: rows.length, command: 'SELECT', fields: [] };
}

/**
 * Rows for a `SELECT`, and counts for any other statement.
 * @param {Call} call
 */
const mysqlResult = (call) =>
  Object.defineProperties(rowsOf(call), {
    insertId: { value: 1 },
    affectedRows: { value: 1 },
    changedRows: { value: 1 },
  });

/** @param {Call} call */
const connection = ({ mock }) => item({ mock, args: [], flags: 0, label: mock.label });

/** @type {Profile} */
const pg = {
  title: 'PostgreSQL',
  connection: true,
  callbackOnly: true,
  work: /\.query$|\.sql$|\.neon\(\)$/,
  setup: /\.connect$|Client\(\)\.end$/,
  // `Pool.end()` waits for a running query.
  interrupts: /Client\(\)\.end$/,
  sync: methods('release types.* escape*'),
  ordered: /(?:Client|\.connect)\(\)$|\.connect\(_\)$/,
  replies: { query: pgResult, sql: pgResult, connect: connection, '': rowsOf },
  classify: ({ mock }) => (mock.name === 'end' && !/Client\(\)\.end$/.test(mock.path) ? 'setup' : undefined),
};

/** @type {Profile} */
const mysql = {
  title: 'MySQL',
  callbackOnly: true,
  connection: true,
  work: methods('query execute beginTransaction commit rollback'),
  sync: /\.(?:promise|release|escape\w*|format|createPool|config|quit)$|\.transaction\(\).*\.(?:query|rollback)$/,
  ordered: /Connection\(\)$/,
  classify: ({ mock }) => (/^(?:end|connect|getConnection)$/.test(mock.name) ? 'setup' : undefined),
  replies: each('query execute commit', (call) => {
    const isPair = call.mock.library.name === 'mysql2/promise' || call.mock.path.includes('.promise()');
    return isPair ? [mysqlResult(call), []] : mysqlResult(call);
  }),
};

/** @type {Profile} */
const pgPromise = {
  title: 'PostgreSQL',
  connection: true,
  work: methods('query none one oneOrNone many manyOrNone any result multi func proc tx task'),
  replies: { ...each('query many manyOrNone any', rowsOf), oneOrNone: itemOrNull, result: pgResult },
};

/** @type {Profile} */
const postgres = {
  title: 'PostgreSQL',
  connection: true,
  work: methods('begin execute'),
  classify: ({ args }) => (Array.isArray(args[0]?.raw) ? 'lazy' : undefined),
  replies: { '': rowsOf },
};

/** @type {Profile} */
const knex = {
  title: 'Knex',
  connection: true,
  lazy: methods(
    'select first insert update del delete increment decrement truncate count pluck raw createTable dropTable*',
  ),
  work: methods('transaction batchInsert commit rollback latest'),
  opaque: methods('where* orWhere* andWhere* *oin modify createTable alterTable'),
  replies: {
    first: itemOrNull,
    raw: pgResult,
    ...each('update del delete', () => 1),
    transaction: connection,
    '*': rowsOf,
  },
};

/** @type {Profile} */
const prisma = {
  title: 'Prisma',
  connection: true,
  lazy: /\.\w+\.(?:find\w+|create\w*|update\w*|upsert|delete\w*|count|aggregate|groupBy)$|\.\$(?:query|execute)Raw\w*$/,
  work: methods('$transaction'),
  setup: methods('$connect $disconnect'),
  opaque: methods('$on $use $extends'),
  replies: {
    ...each('findMany groupBy $queryRaw $queryRawUnsafe $transaction', items),
    ...each('findUnique findFirst', itemOrNull),
    count: () => 2,
  },
};

/** @type {Profile} */
const drizzle = {
  title: 'Drizzle',
  connection: true,
  lazy: methods('select selectDistinct insert update delete execute findMany findFirst'),
  work: /\.(?:transaction|batch)$|\(\)\.(?:run|all|get)$/,
  replies: { findFirst: itemOrNull, '*': rowsOf },
};

/** @type {Profile} */
const kysely = {
  title: 'Kysely',
  connection: true,
  work: methods('execute executeTakeFirst*'),
  opaque: methods('where select* *Join onConflict'),
  replies: { execute: rowsOf, executeTakeFirst: itemOrNull },
};

/** @type {Profile} */
const orm = {
  connection: true,
  work: methods(`find* create bulkCreate save update upsert insert destroy remove delete softDelete count increment
    decrement reload query transaction commit rollback sync getOne* getMany* getRaw* getCount execute flush`),
  setup: methods('authenticate initialize'),
  // TypeORM's `create` only makes an entity, and its query builder reuses these names.
  classify: ({ mock }) => {
    const isTypeOrm = mock.library.name === 'typeorm';
    const builds = /QueryBuilder\(\).*\.(?:insert|update|delete|softDelete)$/.test(mock.path);
    return isTypeOrm && (builds || mock.name === 'create') ? 'sync' : undefined;
  },
  opaque: methods('addHook before* after* *ToOne *ToMany'),
  replies: {
    ...each('find findBy findAll getMany query bulkCreate', items),
    ...each('findOne findOneBy findByPk findById getOne', itemOrNull),
    findOrCreate: (call) => [item(call), !isFound(call)],
    findAndCountAll: (call) => ({ rows: items(call), count: 2 }),
    count: () => 2,
  },
};

/** @type {Profile} */
const sequelize = {
  ...orm,
  title: 'Sequelize',
  // The usual `models/index.js` files each model under its name.
  methods: {
    define: ({ mock, args: [name] }) => Object.assign(mock.result().value, { name, associate: undefined }),
    import({ mock, args: [file] }) {
      const define = process.mainModule?.require(file);
      return (define.default ?? define)(mock.parent?.value, mock.argument().value);
    },
  },
};

/** @type {Profile} */
const supabase = {
  title: 'Supabase',
  lazy: /\.from\(\)\.(?:select|insert|update|upsert|delete)$|\.rpc$/,
  classify: ({ mock }) => {
    if (/\.(?:getPublicUrl|onAuthStateChange)$/.test(mock.path)) return 'sync';
    return /\.(?:auth(?:\.admin|\.mfa)?|functions|storage(?:\.from\(\))?)\.(?!from$)\w+$/.test(mock.path)
      ? 'work'
      : undefined;
  },
  opaque: methods('create*Client'),
  replies: { '*': (call) => item(call, { error: null }) },
  failureReply: (error) => ({ data: null, error }),
};

/** @type {Profile} */
const tedious = {
  title: 'SQL Server',
  connection: true,
  work: methods('execSql execSqlBatch execute callProcedure execBulkLoad *Transaction'),
  setup: methods('connect close'),
  ordered: /Connection\(\)$/,
  callbackArguments: (error) => (error ? [error] : [undefined, 2, []]),
  listenerArguments: {
    // A row is a list of columns, so it gets each field that the code reads from one.
    row() {
      const fields = Object.entries(values.record('SQL Server row', 'rows'));
      return [fields.map(([colName, value]) => ({ metadata: { colName }, value }))];
    },
  },
};

/** @type {Profile} */
const otherSql = {
  connection: true,
  work: methods('query execute batch transaction commit rollback'),
  replies: { execute: (call) => item(call, pgResult(call)) },
};

module.exports = {
  drizzle,
  knex,
  kysely,
  mysql,
  otherSql,
  pg,
  pgPromise,
  postgres,
  prisma,
  supabase,
  tedious,
  sequelize,
  typeorm: { ...orm, title: 'TypeORM' },
};
