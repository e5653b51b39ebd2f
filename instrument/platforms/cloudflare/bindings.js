'use strict';
// Cloudflare's bindings. Each call that leaves the Worker is an operation, labelled as the code has it: `CACHE.put`.

const values = require('../../values');
const { call, callForValue, jsonResponse, lookUp, remote } = require('../services');

/** @typedef {import('../types').AnyFunction} AnyFunction */

/**
 * A method whose result does not depend on its arguments.
 * @param {string} label
 * @param {(label: string) => unknown} [produce]
 */
const method = (label, produce) => () => call(label, () => produce?.(label));

/**
 * @param {string} label
 * @param {any} options a type, or an object that has one
 */
function storedValue(label, options) {
  const type = options?.type ?? options;
  if (type === 'json') return values.value(label);
  const text = values.jsonText(label);
  if (type === 'stream') return new Blob([text]).stream();
  return type === 'arrayBuffer' ? new TextEncoder().encode(text).buffer : text;
}

/** @param {string} label */
function storedObject(label, key = 'example.txt') {
  const content = jsonResponse(label);
  const reader = (/** @type {string} */ name) => [name, Reflect.get(content, name).bind(content)];
  return {
    key,
    size: 2,
    etag: 'etag',
    httpEtag: '"etag"',
    uploaded: new Date(),
    httpMetadata: {},
    writeHttpMetadata() {},
    customMetadata: values.open(`${label}.customMetadata`, {}),
    body: content.body,
    ...Object.fromEntries(['text', 'json', 'arrayBuffer', 'blob'].map(reader)),
  };
}

/** @param {string} label */
const rows = (label) => ({
  success: true,
  meta: { changes: 1, last_row_id: 1, duration: 1 },
  results: values.list(label),
});

/**
 * @param {string} name
 * @param {string} sql
 */
function statement(name, sql) {
  const label = `${name} ${/\w+/.exec(String(sql))?.[0].toUpperCase() ?? 'query'}`;
  const prepared = {
    bind: () => prepared,
    first: (/** @type {string} */ column) => {
      const row = values.open(label, /** @type {Record<string, unknown>} */ ({}));
      return lookUp(label, column ? (row[column] ?? 1) : row);
    },
    run: method(label, rows),
    all: method(label, rows),
    raw: method(label, () => [['1'], ['2']]),
  };
  return prepared;
}

/**
 * Another Worker or a Durable Object: `fetch`, and any method by RPC. Its code is not run here.
 * @param {string} name
 */
const service = (name, fields = {}) => remote(name, { fetch: method(`${name}.fetch`, jsonResponse), ...fields });

/** @param {unknown} name */
const objectId = (name = 'example') => ({ name, toString: () => '0'.repeat(64), equals: () => true });

/** @type {Record<string, (name: string) => Record<string, any>>} */
const BINDINGS = {
  service,
  kv: (name) => ({
    /** @type {AnyFunction} */
    get: (_key, options) => lookUp(`${name}.get`, storedValue(`${name}.get`, options)),
    /** @type {AnyFunction} */
    getWithMetadata(_key, options) {
      const label = `${name}.getWithMetadata`;
      return call(label, () => ({
        value: storedValue(label, options),
        metadata: values.open(`${label}.metadata`, {}),
      }));
    },
    put: method(`${name}.put`),
    delete: method(`${name}.delete`),
    list: method(`${name}.list`, (label) => ({
      keys: ['key-1', 'key-2'].map((key) => values.open(`${label}.keys[]`, { name: key })),
      list_complete: true,
    })),
  }),
  d1(name) {
    const database = {
      prepare: (/** @type {string} */ sql) => statement(name, sql),
      batch: (/** @type {unknown[]} */ all) => call(`${name}.batch`, () => all.map(() => rows(`${name}.batch`))),
      exec: method(`${name}.exec`, () => ({ count: 1, duration: 1 })),
      withSession: () => database,
      getBookmark: () => 'bookmark',
    };
    return database;
  },
  r2(name) {
    const upload = (/** @type {string} */ key) => remote(`${name} upload`, { key, uploadId: 'upload-1' });
    return {
      get: (/** @type {string} */ key) => lookUp(`${name}.get`, storedObject(`${name}.get`, key)),
      head: (/** @type {string} */ key) => lookUp(`${name}.head`, storedObject(`${name}.head`, key)),
      put: method(`${name}.put`, storedObject),
      delete: method(`${name}.delete`),
      list: method(`${name}.list`, (label) => ({
        objects: ['a.txt', 'b.txt'].map((key) => storedObject(label, key)),
        delimitedPrefixes: [],
        truncated: false,
      })),
      createMultipartUpload: (/** @type {string} */ key) => call(`${name}.createMultipartUpload`, () => upload(key)),
      resumeMultipartUpload: upload,
    };
  },
  queue: (name) => ({ send: method(`${name}.send`), sendBatch: method(`${name}.sendBatch`) }),
  durableObject(name) {
    const namespace = {
      idFromName: objectId,
      idFromString: objectId,
      newUniqueId: () => objectId(),
      get: (/** @type {unknown} */ id) => service(name, { id }),
      getByName: (/** @type {string} */ key) => service(name, { id: objectId(key), name: key }),
      jurisdiction: () => namespace,
    };
    return namespace;
  },
  // An entry of `ctx.exports`: one of the Worker's own classes, which is a service or a Durable Object.
  loopback: (name) => service(name, BINDINGS.durableObject(name)),
  dispatcher: (name) => ({ get: () => service(name) }),
  workflow(name) {
    const instance = () => remote(`${name} instance`, { id: 'instance-1' });
    return remote(name, { create: method(`${name}.create`, instance), get: method(`${name}.get`, instance) });
  },
  ai: (name) =>
    remote(name, {
      /** @type {AnyFunction} */
      run(_model, inputs, options) {
        const label = `${name}.run`;
        if (options?.returnRawResponse) return call(label, () => jsonResponse(label));
        return inputs?.stream ? call(label, () => jsonResponse(label).body) : callForValue(label);
      },
      gateway: () => remote(`${name} gateway`, {}),
      autorag: () => remote(`${name} search`, {}),
    }),
  images(name) {
    const output = method(`${name}.output`, (label) => ({ response: () => jsonResponse(label) }));
    const image = { transform: () => image, draw: () => image, output };
    return remote(name, { input: () => image });
  },
  rateLimit: (name) => ({ limit: method(`${name}.limit`, () => ({ success: true })) }),
  // The runtime itself sends data points, after the invocation.
  analytics: () => ({ writeDataPoint() {} }),
  version: () => ({ id: 'example-version', tag: '', timestamp: new Date().toISOString() }),
  hyperdrive: () => ({
    connectionString: 'postgres://user:password@db.example.com:5432/example',
    host: 'db.example.com',
    port: 5432,
    user: 'user',
    password: 'password',
    database: 'example',
  }),
};

module.exports = {
  /**
   * @param {string} kind
   * @param {string} name
   */
  createBinding: (kind, name) => BINDINGS[kind](name),
};
