'use strict';
// What AWS services answer, at the level of the SDK. Fields that are not listed here appear as the code reads them.

const run = require('../kernel/run');
const values = require('.');
const { named } = require('./demand');
const { Lazy, option } = require('./value-path');

/** @typedef {import('../packages/types').Bag} Bag */

const ID = '11111111-1111-4111-8111-111111111111';
const ETAG = '"d41d8cd98f00b204e9800998ecf8427e"';
const PAGE_TOKENS = `NextToken nextToken NextContinuationToken NextMarker nextMarker Marker marker PaginationToken
  NextPageToken nextPageToken LastEvaluatedKey LastEvaluatedTableName position`.split(/\s+/);

/**
 * The part of a batch that must be sent again: none by default, and all of it at most once, so that retries end.
 * @param {unknown} batch
 */
const leftOver = (batch) =>
  new Lazy((valuePath) => valuePath.choose([option({}, 'empty'), option(batch ?? {}, 'all')], 1));

/** The calls that have been answered in this run; only the first of each may have a further page. */
const answered = run.perRun(() => new Set());

/**
 * @param {string} path
 * @param {(number: number) => object} known
 */
const two = (path, known) => [1, 2].map((number) => values.open(`${path}[]`, known(number)));

/** @param {import('./demand').Demand} demand */
const isTested = ({ tests, keys }) =>
  tests.some(({ check }) => check !== 'truthy') || keys.has('<scaled>') || keys.has('<suffix>');

/** @param {string} label */
function page(label) {
  const Items = values.list(`${label}.Items`);
  return { Items, Count: Items.length, ScannedCount: Items.length };
}

/** @param {string} label */
function objects(label) {
  // A field that the code tests is left to be made up, so that it can pass.
  const untested = (/** @type {[string, unknown]} */ [name]) => !isTested(named(name));
  const usual = (/** @type {number} */ number) => ({ Key: `object-${number}.json`, Size: 2, LastModified: new Date() });
  const known = (/** @type {number} */ number) => Object.fromEntries(Object.entries(usual(number)).filter(untested));
  return { Contents: two(`${label}.Contents`, known), KeyCount: 2 };
}

/**
 * @param {string} label
 * @param {unknown} entries
 */
const batch = (label, entries) => ({
  Successful: (Array.isArray(entries) ? entries : []).map(({ Id }) => values.open(label, { Id, MessageId: ID })),
  Failed: [],
});

/**
 * Text of the kind that the code takes the field for, such as a URL; JSON if it gives no sign.
 * @param {string} label
 * @param {string} name
 */
function textField(label, name) {
  const shaped = named(name).isBlank ? undefined : values.open(label, /** @type {Bag} */ ({}))[name];
  return typeof shaped === 'string' ? shaped : values.jsonText(`${label}.${name}`);
}

/**
 * @param {string} label
 * @param {unknown} Name
 */
const parameter = (label, Name) => ({ Name, Type: 'String', Value: textField(label, 'Value'), Version: 1 });

/** @param {string} label */
const jsonBytes = (label) => Buffer.from(values.jsonText(label));

/** @type {Record<string, (label: string, input: Bag) => Bag>} */
const REPLIES = {
  'DynamoDB GetItem': (label) => ({
    Item: values.optional(`${label}.Item`),
  }),
  'DynamoDB Query': page,
  'DynamoDB Scan': page,
  'DynamoDB ExecuteStatement': page,
  'DynamoDB UpdateItem': (label) => ({ Attributes: values.open(`${label}.Attributes`, {}) }),
  'DynamoDB BatchWriteItem': (_, { RequestItems }) => ({ UnprocessedItems: leftOver(RequestItems) }),
  'DynamoDB BatchGetItem': (label, { RequestItems }) => ({
    Responses: Object.fromEntries(Object.keys(RequestItems ?? {}).map((table) => [table, values.list(label)])),
    UnprocessedKeys: leftOver(RequestItems),
  }),
  'DynamoDB DescribeTable': (label, { TableName }) => ({
    Table: values.open(`${label}.Table`, { TableName, TableStatus: 'ACTIVE' }),
  }),
  'S3 GetObject': (label) => ({ Body: jsonBytes(`${label}.Body`), ETag: ETAG, LastModified: new Date() }),
  'S3 HeadObject': () => ({ ETag: ETAG, ContentLength: 2, LastModified: new Date() }),
  'S3 PutObject': () => ({ ETag: ETAG }),
  'S3 Upload': (_, { Bucket, Key }) => ({
    Bucket,
    Key,
    ETag: ETAG,
    Location: `https://${Bucket}.s3.amazonaws.com/${Key}`,
  }),
  'S3 ListObjects': objects,
  'S3 ListObjectsV2': objects,
  'S3 DeleteObjects': (label) => ({ Deleted: values.list(`${label}.Deleted`), Errors: undefined }),
  'SQS SendMessage': () => ({ MessageId: ID }),
  'SQS SendMessageBatch': (label, { Entries }) => batch(label, Entries),
  'SQS DeleteMessageBatch': (label, { Entries }) => batch(label, Entries),
  'SQS GetQueueUrl': (_, { QueueName }) => ({
    QueueUrl: `https://sqs.us-east-1.amazonaws.com/123456789012/${QueueName}`,
  }),
  // A loop that empties the queue must come to an end.
  'SQS ReceiveMessage': (label) => ({
    Messages: answered().has(label)
      ? []
      : two(`${label}.Messages`, (number) => ({
          MessageId: `message-${number}`,
          ReceiptHandle: `receipt-${number}`,
          Body: values.jsonText(`${label}.Messages[].Body`),
        })),
  }),
  'SNS Publish': () => ({ MessageId: ID }),
  'SNS PublishBatch': (label, input) => batch(label, input.PublishBatchRequestEntries),
  'EventBridge PutEvents': () => ({ FailedEntryCount: 0, Entries: [{ EventId: ID }] }),
  'Kinesis PutRecords': () => ({ FailedRecordCount: 0, Records: [{ SequenceNumber: '1', ShardId: 'shardId-0' }] }),
  'Firehose PutRecordBatch': () => ({ FailedPutCount: 0, RequestResponses: [{ RecordId: ID }] }),
  'Lambda Invoke': (label, { InvocationType }) => ({
    StatusCode: InvocationType === 'Event' ? 202 : 200,
    Payload: jsonBytes(`${label}.Payload`),
    FunctionError: undefined,
  }),
  'SecretsManager GetSecretValue': (label, { SecretId }) => ({
    Name: SecretId,
    SecretString: textField(label, 'SecretString'),
  }),
  'SSM GetParameter': (label, { Name }) => ({ Parameter: parameter(label, Name) }),
  'SSM GetParameters': (label, { Names }) => ({
    Parameters: (Array.isArray(Names) ? Names : []).map((name) => parameter(label, name)),
    InvalidParameters: [],
  }),
  'SSM GetParametersByPath': (label, { Path }) => ({
    Parameters: ['first', 'second'].map((name) => parameter(label, `${Path}/${name}`.replace('//', '/'))),
  }),
  'KMS Decrypt': (label) => ({ Plaintext: jsonBytes(`${label}.Plaintext`) }),
  'KMS Encrypt': () => ({ CiphertextBlob: Buffer.from('ciphertext') }),
  'KMS GenerateDataKey': () => ({ Plaintext: Buffer.alloc(32), CiphertextBlob: Buffer.from('ciphertext') }),
  'STS GetCallerIdentity': () => ({ Account: '123456789012', Arn: 'arn:aws:iam::123456789012:role/function' }),
  'STS AssumeRole': () => ({
    Credentials: { AccessKeyId: 'id', SecretAccessKey: 'secret', SessionToken: 'token', Expiration: new Date() },
  }),
  'BedrockRuntime InvokeModel': (label) => ({ body: jsonBytes(`${label}.body`), contentType: 'application/json' }),
  'SageMakerRuntime InvokeEndpoint': (label) => ({ Body: jsonBytes(`${label}.Body`) }),
  'AppConfigData GetLatestConfiguration': (label) => ({ Configuration: jsonBytes(`${label}.Configuration`) }),
  'Polly SynthesizeSpeech': () => ({ AudioStream: Buffer.from('audio'), ContentType: 'audio/mpeg' }),
};
REPLIES['CloudWatchEvents PutEvents'] = REPLIES['EventBridge PutEvents'];

/**
 * A reply is the last page unless the explorer chooses otherwise, which it may only for fields that the code reads.
 * @param {string} label
 * @param {Bag} reply
 */
function addPageTokens(label, reply) {
  const mayGoOn = !answered().has(label);
  const goesOn = () => mayGoOn && run.choose(`${label} page`, ['last', 'first of two']) === 1;
  /** @type {(name: string, get: () => unknown) => void} */
  const define = (name, get) => {
    const set = (/** @type {unknown} */ value) =>
      Object.defineProperty(reply, name, { value, writable: true, enumerable: true });
    Object.defineProperty(reply, name, { get, set, configurable: true });
  };
  for (const name of PAGE_TOKENS) {
    define(name, () => (goesOn() ? (name === 'LastEvaluatedKey' ? { id: '2' } : 'page-2') : undefined));
  }
  define('IsTruncated', goesOn);
}

/**
 * A search by the start of a name finds what it asks for: `logStreamNamePrefix` gives `logStreams`. Code that creates
 * what is missing would otherwise go on doing so.
 * @param {string} label
 * @param {Bag} input
 */
function foundByPrefix(label, input) {
  const key = Object.keys(input).find((name) => /.NamePrefix$/.test(name));
  const kind = key?.replace(/NamePrefix$/, '');
  return key ? { [`${kind}s`]: [values.open(`${label}.${kind}s[]`, { [`${kind}Name`]: input[key] })] } : {};
}

/**
 * Binary fields and streams are `Buffer`s.
 * @param {string} service such as `DynamoDB`
 * @param {string} action such as `PutItem`
 * @param {Bag} [input]
 * @returns {Bag}
 */
function awsReply(service, action, input) {
  const label = `${service} ${action}`;
  const reply = REPLIES[label]?.(label, input ?? {}) ?? foundByPrefix(label, input ?? {});
  addPageTokens(label, reply);
  answered().add(label);
  return reply;
}

module.exports = { awsReply };
