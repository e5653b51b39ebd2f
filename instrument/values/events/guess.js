'use strict';
// The triggers that a handler seems to be written for, where no manifest names one.

const demands = require('../demand');

/** @typedef {import('../demand').Demand} Demand */

/**
 * Each kind, with the fields that give it away (`[]` for an item) and the names of its TypeScript types.
 * @type {[kind: string, paths: string[], types: RegExp][]}
 */
const SIGNS = [
  ['sns', ['Records.[].Sns'], /^SNS(?:Event|Handler)$/],
  ['s3', ['Records.[].s3'], /^S3(?:Create)?(?:Event|Handler)$/],
  ['ses', ['Records.[].ses'], /^SES(?:Event|Handler)$/],
  ['dynamodb', ['Records.[].dynamodb'], /^DynamoDBStream/],
  ['kinesis', ['Records.[].kinesis'], /^KinesisStream/],
  ['cloudfront', ['Records.[].cf'], /^CloudFront/],
  ['sqs', ['Records.[].body', 'Records.[].receiptHandle', 'Records.[].messageId'], /^SQS(?:Event|Handler)$/],
  ['firehose', ['records.[].recordId'], /^FirehoseTransformation/],
  ['kafka', ['records.<any>.[].topic', 'records.<any>.[].value'], /^(?:MSK|SelfManagedKafka)/],
  ['logs', ['awslogs'], /^CloudWatchLogs/],
  ['custom-resource', ['RequestType', 'ResourceProperties', 'ResponseURL'], /^(?:CloudFormation|Cdk)CustomResource/],
  ['cognito', ['triggerSource', 'userPoolId', 'request.userAttributes'], /Trigger(?:Event|Handler)$/],
  ['authorizer', ['authorizationToken', 'methodArn', 'routeArn'], /Authorizer(?:Event|Handler)/],
  ['websocket', ['requestContext.connectionId', 'requestContext.eventType'], /Websocket/i],
  ['alb', ['requestContext.elb'], /^ALB/],
  ['appsync', ['info.fieldName', 'info.parentTypeName', 'arguments'], /^AppSyncResolver/],
  ['alexa', ['directive', 'request.intent', 'session.application', 'session.new'], /^RequestEnvelope$/],
  ['eventbridge', ['detail', 'detail-type'], /^(?:EventBridge|Scheduled)/],
  [
    'http-v2',
    ['rawPath', 'rawQueryString', 'routeKey', 'requestContext.http'],
    /^APIGatewayProxy\w+V2|^LambdaFunctionURL/,
  ],
  [
    'http',
    ['httpMethod', 'pathParameters', 'queryStringParameters', 'requestContext', 'headers', 'body'],
    /^APIGateway(?:Proxy)?(?:Event|Handler)$/,
  ],
];
/** These share their fields with a plain request. */
const REQUESTS = ['authorizer', 'websocket', 'alb', 'http-v2'];
/** Fields whose names mean one kind wherever they are read. */
const UNMISTAKABLE = [
  ...['Records', 'awslogs', 'RequestType', 'ResourceProperties', 'triggerSource', 'detail-type', 'methodArn'],
  ...['authorizationToken', 'httpMethod', 'pathParameters', 'queryStringParameters', 'rawPath', 'requestContext'],
];

/**
 * @param {Demand} demand
 * @param {string[]} steps
 * @returns {boolean}
 */
function reads(demand, [step, ...rest]) {
  if (step === undefined) return true;
  return step === '[]' ? reads(demand.at('<item>'), rest) : demand.keys.has(step) && reads(demand.at(step), rest);
}

/**
 * @param {Demand} event
 * @returns {string[]} at least one kind
 */
function guessKinds(event) {
  const { types } = event;
  const typed = SIGNS.filter(([, , pattern]) => types.some((type) => pattern.test(type)));
  const isRead = (/** @type {string} */ path) => {
    const [first, ...rest] = path.split('.');
    if (event.names.length > 0) return reads(event, [first, ...rest]);
    // The event went out of sight, most often into a wrapper.
    return UNMISTAKABLE.includes(first) && demands.named(first).starts.length > 0 && reads(demands.named(first), rest);
  };
  const kinds = (typed.length > 0 ? typed : SIGNS.filter(([, paths]) => paths.some(isRead))).map(([kind]) => kind);
  if (kinds.length === 0) {
    const isSkill = event.names.length === 0 && demands.named('requestEnvelope').starts.length > 0;
    return [isSkill ? 'alexa' : 'other'];
  }
  return kinds.some((kind) => REQUESTS.includes(kind)) ? kinds.filter((kind) => kind !== 'http') : kinds;
}

module.exports = { guessKinds };
