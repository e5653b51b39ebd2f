'use strict';
// `aws-sdk`: every service, with requests that do nothing until they are sent.

const { EventEmitter } = require('node:events');
const operations = require('../../kernel/operations');
const { guess } = require('../guess');
const { isFunction } = require('../guess/mock-value');
const { openModule, withEveryName } = require('../every-name');
const { callbackOrPromise, promiseOf } = require('../service');
const attributes = require('./attributes');
const { actionOf, sendRequest, signedPost, signedUrl } = require('./request');

/** @typedef {import('../types').Bag} Bag */
/** @typedef {import('../types').Fn} Fn */

/** The exports that sign, configure or hold credentials. */
const NOT_A_SERVICE = /^(?:[a-z_]|(?:Signers|EventListeners|XML|JSON|Protocol|Model)$)|Http|Credential/;

/** The spellings that `aws-sdk/clients/NAME` does not give away. */
const SERVICE_NAMES = `ACM APIGateway ApiGatewayManagementApi CloudFormation CloudFront CloudWatch CloudWatchEvents
  CloudWatchLogs CognitoIdentityServiceProvider DynamoDB EC2 ECR ECS EventBridge IAM IotData KMS RDS RDSDataService
  SecretsManager SES SESV2 SNS SQS SSM StepFunctions STS`.split(/\s+/);

/** @param {Bag} reply */
function dress(reply) {
  if (Buffer.isBuffer(reply.Payload)) reply.Payload = reply.Payload.toString();
}

class Request extends EventEmitter {
  httpRequest = { headers: {} };
  response = { data: null, error: null, requestId: 'request-1', hasNextPage: () => false, httpResponse: {} };
  /** @type {{ cancel: () => void } | undefined} */
  #operation;
  #markSent;
  #request;

  /**
   * @param {string} service
   * @param {string} action
   * @param {Bag | undefined} params
   */
  constructor(service, action, params) {
    super();
    this.params = params;
    this.#request = { service, action, input: params, dress };
    this.#markSent = operations.built(`${service} ${action}`, undefined, 'modelled');
  }

  /** @param {Fn} [callback] */
  send(callback) {
    this.#markSent();
    if (callback) this.on('complete', (response) => callback.call(response, response.error, response.data));
    this.#operation = sendRequest(this.#request, (error, data) => this.#finish(error, data));
    return this.response;
  }

  /**
   * @param {unknown} error
   * @param {any} [data]
   */
  #finish(error, data = null) {
    const response = Object.assign(this.response, { error, data });
    if (!error) this.emit('httpHeaders', 200, {}, response);
    if (!error) this.emit('success', response);
    else if (this.listenerCount('error') > 0) this.emit('error', error, response);
    this.emit('complete', response);
  }

  promise() {
    return promiseOf((callback) => this.send(callback));
  }

  abort() {
    this.#markSent();
    this.#operation?.cancel();
    const error = Object.assign(new Error('Request aborted by user'), { code: 'RequestAbortedError' });
    if (this.#operation) process.nextTick(() => this.#finish(error));
    return this;
  }

  createReadStream() {
    const stream = new (require('node:stream').PassThrough)();
    this.send((error, data) =>
      error ? stream.destroy(error) : stream.end(Buffer.isBuffer(data.Body) ? data.Body : ''),
    );
    return stream;
  }

  /** @param {Fn} callback gets each page, and then `null` */
  eachPage(callback) {
    this.send((error, data) => {
      const finish = () => void callback.call(this.response, null, null, () => {});
      const goOn = callback.call(this.response, error, data, finish) !== false;
      if (goOn && !error && callback.length < 3) finish();
    });
  }

  /** @param {Fn} callback */
  eachItem(callback) {
    this.eachPage((error, data) => {
      if (error || !data) return callback(error, null);
      return (data.Items ?? data.Contents ?? []).every((/** @type {Bag} */ item) => callback(null, item) !== false);
    });
  }

  /** @param {any[]} args */
  presign(...args) {
    this.#markSent();
    return signed(signedUrl(this.params), args);
  }

  /** @param {Fn} [callback] */
  build(callback) {
    this.#markSent();
    callback?.call(this, null);
    return this;
  }
}

/**
 * Signing needs no I/O.
 * @param {unknown} value
 * @param {unknown[]} args
 */
const signed = (value, args) =>
  typeof args.at(-1) === 'function' ? callbackOrPromise(args, (done) => process.nextTick(done, null, value)) : value;

/**
 * @param {string} service
 * @param {string} action
 * @param {any[]} args the parameters and a callback, each optional
 */
function makeRequest(service, action, args) {
  const request = new Request(service, action, isFunction(args[0]) ? {} : args[0]);
  const callback = args.findLast(isFunction);
  if (callback) request.send(callback);
  return request;
}

/** @param {string} service */
function serviceClass(service) {
  /** @type {import('../types').Methods} */
  const methods = {
    makeRequest: (method, ...args) => makeRequest(service, actionOf(service, method), args),
    makeUnauthenticatedRequest: (method, ...args) => makeRequest(service, actionOf(service, method), args),
    waitFor: (state, ...args) => makeRequest(service, `waitFor ${state}`, args),
    getSignedUrl: (...args) => signed(signedUrl(args[1]), args),
    getSignedUrlPromise: async (_, params) => signedUrl(params),
    createPresignedPost: (...args) => signed(signedPost(args[0]), args),
    createSet: (values) => ({ wrapperName: 'Set', type: 'String', values }),
    customizeRequests() {},
    setupRequestListeners() {},
  };
  /** @this {Bag} @param {Bag} [options] */
  function Service(options) {
    this.config = Object.assign(new Config(), options);
    this.endpoint = new Endpoint(String(options?.endpoint ?? `${service.toLowerCase()}.amazonaws.com`));
    Object.defineProperty(this, 'service', { value: options?.service ?? this, writable: true });
  }
  /** @param {string} name */
  function method(name) {
    if (!/^[a-z]/.test(name)) return undefined;
    // Bluebird's `promisifyAll` adds these. Lambda's own `invokeAsync` is an action.
    const promisified = name.endsWith('Async') && name !== 'invokeAsync';
    const action = actionOf(service, promisified ? name.slice(0, -'Async'.length) : name);
    return (/** @type {any[]} */ ...args) =>
      promisified ? makeRequest(service, action, args).promise() : makeRequest(service, action, args);
  }
  Object.setPrototypeOf(Service.prototype, withEveryName(methods, method));
  return /** @type {Bag} */ (Service);
}

class Config {
  region = 'us-east-1';
  credentials = { accessKeyId: 'id', secretAccessKey: 'secret', sessionToken: 'token' };

  /** @param {Bag} [options] */
  constructor(options) {
    this.update(options);
  }

  /** @param {Bag} [options] */
  update(options) {
    Object.assign(this, options);
  }

  /** @param {Fn} callback */
  getCredentials(callback) {
    process.nextTick(callback, null, this.credentials);
  }

  loadFromPath() {
    return this;
  }

  setPromisesDependency() {}
}

class Endpoint {
  /** @param {string} address */
  constructor(address) {
    const { host, hostname, href, protocol, pathname } = require('node:url').parse(
      /^https?:/.test(address) ? address : `https://${address}`,
    );
    Object.assign(this, { host, hostname, href, protocol, pathname, path: pathname, port: 443 });
  }
}

/** The SDK's own HTTP layer, with which code sends requests that it has signed itself. */
class HttpClient {
  /**
   * @param {Bag} request
   * @param {unknown} _options
   * @param {Fn} receive
   * @param {Fn} [fail]
   */
  handleRequest({ method, endpoint, path, body }, _options, receive, fail) {
    const { exchange, streamOf } = require('../http/exchange');
    exchange({ method, base: endpoint?.href, url: path, body }, (error, received) => {
      if (error) return fail?.(error);
      receive(Object.assign(streamOf(received), { statusCode: received.status, headers: received.headers }));
    });
    return new EventEmitter();
  }
}

class HttpRequest {
  method = 'POST';
  path = '/';
  headers = {};
  body = '';

  /** @param {Endpoint | string} endpoint */
  constructor(endpoint) {
    this.endpoint = endpoint instanceof Endpoint ? endpoint : new Endpoint(String(endpoint));
  }
}

/**
 * What some services export beside their client.
 * @param {Bag} other the guessed rest of the SDK
 * @returns {Record<string, () => Bag>}
 */
function serviceExtras(other) {
  const { marshall, unmarshall, toAttribute, fromAttribute } = attributes;
  return {
    DynamoDB: () => ({
      DocumentClient: serviceClass('DynamoDB'),
      Converter: { marshall, unmarshall, input: toAttribute, output: fromAttribute },
    }),
    Service: () => ({ defineService: serviceClass }),
    S3: () => ({
      ManagedUpload: class extends Request {
        /** @param {Bag} [options] */
        constructor(options) {
          super('S3', 'Upload', options?.params);
        }
      },
    }),
    CloudFront: () => ({ Signer: other.CloudFront.Signer }),
    RDS: () => ({ Signer: other.RDS.Signer }),
    Polly: () => ({ Presigner: other.Polly.Presigner }),
  };
}

/** @type {import('../types').Factory} */
function create(specifier) {
  const other = guess('aws-sdk');
  const extras = serviceExtras(other);
  /** @type {Bag} */
  const sdk = openModule(
    { config: new Config(), Config, Endpoint, HttpClient, HttpRequest, NodeHttpClient: HttpClient, Request },
    (name) =>
      NOT_A_SERVICE.test(name)
        ? other[name]
        : openModule(Object.assign(serviceClass(name), extras[name]?.()), () => undefined),
  );
  if (specifier.includes('/document_client')) {
    return openModule({ DocumentClient: sdk.DynamoDB.DocumentClient }, () => {});
  }
  const client = /^aws-sdk\/clients\/(\w+)/.exec(specifier)?.[1];
  if (!client || client === 'all') return sdk;
  return sdk[SERVICE_NAMES.find((name) => name.toLowerCase() === client) ?? client[0].toUpperCase() + client.slice(1)];
}

module.exports = { create };
