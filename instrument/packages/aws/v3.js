'use strict';
// The `@aws-sdk/*` packages: clients, commands, paginators, waiters and the helpers around them.

const { EventEmitter } = require('node:events');
const run = require('../../kernel/run');
const values = require('../../values');
const { rootPath } = require('../../values/value-path');
const { guess } = require('../guess');
const { openModule, withEveryName } = require('../every-name');
const { callbackOrPromise, promiseOf } = require('../service');
const attributes = require('./attributes');
const { actionOf, sendRequest, signedPost, signedUrl } = require('./request');

/** @typedef {import('../types').Bag} Bag */

const SERVICE = Symbol('service');
const STREAMED = new Set(['S3 GetObject', 'Polly SynthesizeSpeech']);

/** @param {Buffer} bytes */
const streamOf = (bytes) =>
  Object.assign(require('node:stream').Readable.from([bytes], { objectMode: false }), {
    transformToString: async (/** @type {BufferEncoding} */ encoding) => bytes.toString(encoding),
    transformToByteArray: async () => new Uint8Array(bytes),
    transformToWebStream: () => new Blob([bytes]).stream(),
  });

/** @param {Buffer} bytes */
const blobOf = (bytes) => Object.assign(new Uint8Array(bytes), { transformToString: () => bytes.toString() });

/** The fields of the running call's reply that the code takes for streams of bytes. */
function payloadsRead() {
  const { demand } = rootPath('');
  return demand.names.filter((name) => demand.at(name).isUsedAs('streamed'));
}

/**
 * @param {string} service
 * @param {string} method
 * @param {unknown} input
 * @param {any[]} rest options and a callback, each optional
 * @returns {any}
 */
function send(service, method, input, rest = []) {
  const action = actionOf(service, method);
  const dress = (/** @type {Bag} */ reply) => {
    const wrap = STREAMED.has(`${service} ${action}`) ? streamOf : blobOf;
    for (const [name, value] of Object.entries(reply)) if (Buffer.isBuffer(value)) reply[name] = wrap(value);
    for (const name of payloadsRead().filter((name) => !(name in reply))) {
      reply[name] = streamOf(Buffer.from(values.jsonText(`${service} ${action}.${name}`)));
    }
    reply.$metadata = { httpStatusCode: 200, requestId: 'request-1', attempts: 1, totalRetryDelay: 0 };
  };
  return callbackOrPromise(rest, (callback) => sendRequest({ service, action, input, dress }, callback));
}

const middlewareStack = () => withEveryName({}, () => () => {});

/** @param {string} action */
function commandClass(action) {
  return class Command {
    middlewareStack = middlewareStack();

    /** @param {unknown} input */
    constructor(input) {
      this.input = input;
    }

    get action() {
      return action;
    }
  };
}

/** @param {string} service */
function clientClass(service) {
  return class Client {
    [SERVICE] = service;
    middlewareStack = middlewareStack();

    /** @param {Bag} [options] */
    constructor(options) {
      const credentials = async () => ({ accessKeyId: 'id', secretAccessKey: 'secret' });
      this.config = { ...options, region: async () => options?.region ?? 'us-east-1', credentials };
    }

    /** The document clients wrap a plain one. */
    static from() {
      return new this();
    }

    /**
     * @param {Bag} command it may come from an installed package
     * @param {any[]} rest
     */
    send(command, ...rest) {
      const action = command.action ?? command.constructor.name.replace(/^_|Command$/g, '');
      return send(service, String(action), command.input, rest);
    }

    destroy() {}
  };
}

/**
 * Any other capitalised export is either a client with a method for each action, or an enum.
 * @param {string} name
 */
function clientOrEnum(name) {
  const service = name.replace(/Document$/, '');
  const Client = clientClass(service);
  const method =
    (/** @type {string} */ action) =>
    (/** @type {any[]} */ ...args) =>
      send(service, action, args[0], args);
  Object.setPrototypeOf(Client.prototype, withEveryName({}, method));
  return withEveryName(Client, (member) => member);
}

/** @param {string} name */
function errorClass(name) {
  return class ServiceError extends Error {
    /** @param {Bag} [fields] */
    constructor(fields) {
      super(fields?.message);
      Object.assign(this, fields, { name });
    }

    /** @param {any} error */
    static [Symbol.hasInstance](error) {
      if (error?.name === name) return true;
      if (!(error instanceof Error && '$metadata' in error)) return false;
      return name.endsWith('ServiceException') || run.choose(`error instanceof ${name}`, ['false', 'true']) === 1;
    }
  };
}

/** @param {any} client */
const serviceOf = (client) => client?.[SERVICE] ?? String(client?.config?.serviceId ?? 'AWS').replaceAll(' ', '');

/** @param {string} action */
const paginator = (action) =>
  async function* (/** @type {Bag} */ config, /** @type {unknown} */ input) {
    yield await send(serviceOf(config.client), action, input);
    yield await send(serviceOf(config.client), action, input);
  };

/** @param {string} name */
const waiter = (name) => async (/** @type {Bag} */ config, /** @type {unknown} */ input) => ({
  state: 'SUCCESS',
  reason: await send(serviceOf(config.client), name, input),
});

/** @param {string} name an export of a client package */
function clientExport(name) {
  if (name.endsWith('Command')) return commandClass(name.slice(0, -'Command'.length));
  if (name.endsWith('Client')) return clientClass(name.replace(/(Document)?Client$/, ''));
  if (name.startsWith('paginate')) return paginator(name.slice('paginate'.length));
  if (/^wait(Until|For)/.test(name)) return waiter(name);
  if (/(Exception|Error|Fault|NotFound|Exists?|Rejected)$|^NoSuch/.test(name)) return errorClass(name);
  return clientOrEnum(name);
}

class Upload extends EventEmitter {
  /** @param {Bag} options */
  constructor(options) {
    super();
    this.params = options.params;
  }

  done() {
    return promiseOf((callback) => send('S3', 'Upload', this.params, [callback]));
  }

  async abort() {}
}

/** @type {Record<string, Bag>} */
const HELPERS = {
  'lib-storage': { Upload },
  's3-request-presigner': {
    getSignedUrl: async (/** @type {unknown} */ _client, /** @type {Bag} */ command) => signedUrl(command.input),
  },
  's3-presigned-post': {
    createPresignedPost: async (/** @type {unknown} */ _client, /** @type {Bag} */ input) => signedPost(input),
  },
  'util-dynamodb': {
    marshall: attributes.marshall,
    unmarshall: attributes.unmarshall,
    convertToAttr: attributes.toAttribute,
    convertToNative: attributes.fromAttribute,
  },
};

/** @type {import('../types').Factory} */
function create(specifier) {
  const name = specifier.split('/')[1];
  if (name.startsWith('client-') || name === 'lib-dynamodb') return openModule({}, clientExport);
  const other = guess(specifier);
  return openModule({ ...HELPERS[name] }, (member) => other[member]);
}

module.exports = { create };
