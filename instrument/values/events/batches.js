'use strict';
// Lambda events that hold records: queues, topics, buckets and streams.

const { checksOf, rank } = require('../checks');
const { objectAt } = require('../invent');
const { textAt } = require('../json');
const { ACCOUNT, REGION, word } = require('../names');
const { optionsOf } = require('../scalars');
const template = require('./template');

const { anyObject, arn, base64, batch, earlierObject, id, isoTime, lazy, messageAt, oneOf, text } = template;

/** @typedef {import('../value-path').ValuePath} ValuePath */
/** @typedef {{ detail?: string | null }} Narrowing */

const S3_EVENTS = [
  ...['Put', 'Post', 'Copy', 'CompleteMultipartUpload'].map((how) => `ObjectCreated:${how}`),
  ...['Delete', 'DeleteMarkerCreated'].map((how) => `ObjectRemoved:${how}`),
  'ObjectRestore:Completed',
];

const message = lazy(messageAt);
const sequenceNumber = lazy(({ variant }) => String(100 + variant));

const sqs = () => ({
  Records: batch(() => ({
    messageId: id,
    receiptHandle: text(),
    body: message,
    attributes: anyObject({ ApproximateReceiveCount: text('1'), SentTimestamp: String(Date.now()), SenderId: ACCOUNT }),
    messageAttributes: anyObject(),
    md5OfBody: '0'.repeat(32),
    eventSource: 'aws:sqs',
    eventSourceARN: text(arn('sqs', 'sample')),
    awsRegion: REGION,
  })),
});

function sns() {
  const notification = {
    Type: 'Notification',
    MessageId: id,
    TopicArn: text(arn('sns', 'sample')),
    Subject: text(),
    Message: message,
    Timestamp: isoTime,
    MessageAttributes: anyObject(),
  };
  const record = { EventSource: 'aws:sns', EventVersion: '1.0', EventSubscriptionArn: arn('sns', 'sample:1') };
  // SNS delivers one message at a time.
  return { Records: batch(() => ({ ...record, Sns: notification }), [1]) };
}

/**
 * @param {ValuePath} _valuePath
 * @param {Narrowing} trigger
 */
function s3(_valuePath, { detail }) {
  const prefix = (detail ?? '').replace(/^s3:|\*$/g, '');
  const allowed = S3_EVENTS.filter((name) => name.startsWith(prefix));
  const object = {
    key: text((variant) => `uploads/${word(variant)}.png`),
    size: 1024,
    eTag: '0'.repeat(32),
    versionId: id,
    sequencer: sequenceNumber,
  };
  const bucket = { name: text('sample'), ownerIdentity: { principalId: ACCOUNT }, arn: 'arn:aws:s3:::sample' };
  return {
    Records: batch(() => ({
      eventVersion: '2.1',
      eventSource: 'aws:s3',
      awsRegion: REGION,
      eventTime: isoTime,
      eventName: oneOf(allowed.length > 0 ? allowed : [prefix]),
      userIdentity: { principalId: ACCOUNT },
      requestParameters: { sourceIPAddress: '192.0.2.1' },
      responseElements: { 'x-amz-request-id': id },
      s3: { s3SchemaVersion: '1.0', configurationId: text(), bucket, object },
    })),
  };
}

function ses() {
  const verdict = { status: oneOf(['PASS', 'FAIL', 'GRAY', 'PROCESSING_FAILED']) };
  const [from, to] = ['sender@example.com', 'sample@example.com'];
  const mail = {
    timestamp: isoTime,
    source: text(from),
    messageId: id,
    destination: [to],
    headers: [
      { name: 'From', value: from },
      { name: 'To', value: to },
    ],
    commonHeaders: { from: [from], to: [to], returnPath: from, messageId: id, date: isoTime, subject: text() },
  };
  const verdicts = ['spam', 'virus', 'spf', 'dkim', 'dmarc'].map((check) => [`${check}Verdict`, verdict]);
  const receipt = {
    timestamp: isoTime,
    recipients: [to],
    action: anyObject({ type: 'Lambda' }),
    ...Object.fromEntries(verdicts),
  };
  return { Records: batch(() => ({ eventSource: 'aws:ses', eventVersion: '1.0', ses: { mail, receipt } }), [1]) };
}

/** @param {ValuePath} record */
function tableChange(record) {
  const [name, change] = [record.field('eventName'), record.field('dynamodb')];
  const asksForImage = ['NewImage', 'OldImage'].some((image) => change.field(image).demand.tests.length > 0);
  const all = ['MODIFY', 'INSERT', 'REMOVE'];
  const eventName = name.choose(
    optionsOf([...new Set([...rank(all, checksOf(name.demand)), ...(asksForImage ? all : [])])]),
  );
  const image = lazy(objectAt);
  return {
    eventID: id,
    eventName,
    eventVersion: '1.1',
    eventSource: 'aws:dynamodb',
    awsRegion: REGION,
    eventSourceARN: text(arn('dynamodb', 'table/sample/stream/2026-01-01T00:00:00.000')),
    userIdentity:
      eventName === 'REMOVE' ? anyObject({ type: 'Service', principalId: 'dynamodb.amazonaws.com' }) : undefined,
    dynamodb: {
      ApproximateCreationDateTime: Math.floor(Date.now() / 1000),
      Keys: image,
      ...(eventName === 'REMOVE' ? {} : { NewImage: image }),
      ...(eventName === 'INSERT' ? {} : { OldImage: earlierObject }),
      SequenceNumber: sequenceNumber,
      SizeBytes: 100,
      StreamViewType: 'NEW_AND_OLD_IMAGES',
    },
  };
}

const dynamodb = () => ({ Records: batch(tableChange) });

const kinesis = () => ({
  Records: batch(() => ({
    eventID: id,
    eventName: 'aws:kinesis:record',
    eventVersion: '1.0',
    eventSource: 'aws:kinesis',
    eventSourceARN: text(arn('kinesis', 'stream/sample')),
    awsRegion: REGION,
    kinesis: {
      kinesisSchemaVersion: '1.0',
      partitionKey: text(),
      sequenceNumber,
      approximateArrivalTimestamp: Date.now() / 1000,
      data: base64(messageAt),
    },
  })),
});

const firehose = () => ({
  invocationId: id,
  deliveryStreamArn: arn('firehose', 'deliverystream/sample'),
  region: REGION,
  records: batch(() => ({ recordId: id, approximateArrivalTimestamp: Date.now(), data: base64(messageAt) })),
});

function kafka() {
  const record = () => ({
    topic: 'sample',
    partition: 0,
    offset: lazy(({ variant }) => variant),
    timestamp: Date.now(),
    key: base64(({ variant }) => word(variant)),
    value: base64(messageAt),
    headers: [],
  });
  return {
    eventSource: 'aws:kafka',
    eventSourceArn: arn('kafka', 'cluster/sample'),
    records: { 'sample-0': batch(record) },
  };
}

function logs() {
  const compressed = (/** @type {ValuePath} */ valuePath) => {
    const parsed = valuePath.demanding(valuePath.demand.at('<gzip>').at('<json>'));
    const line = parsed.field('logEvents').field('0').field('message');
    const logEvents = [0, 1].map((at) => ({
      id: String(at + 1),
      timestamp: Date.now(),
      message: String(messageAt(line)),
    }));
    const source = { owner: ACCOUNT, logGroup: '/aws/lambda/sample', logStream: '2026/01/01/[$LATEST]sample' };
    const content = { messageType: 'DATA_MESSAGE', ...source, subscriptionFilters: ['sample'], logEvents };
    return require('node:zlib').gzipSync(textAt(parsed, content));
  };
  return { awslogs: { data: base64(compressed) } };
}

module.exports = { dynamodb, firehose, kafka, kinesis, logs, s3, ses, sns, sqs };
