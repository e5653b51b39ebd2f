'use strict';
// Lambda events from the services that send one thing at a time.

const { checksOf, sought } = require('../checks');
const demands = require('../demand');
const { objectAt } = require('../invent');
const { ACCOUNT, REGION } = require('../names');
const { option } = require('../value-path');
const { headersAt } = require('./request');
const {
  anyObject,
  anything,
  arn,
  batch,
  closedAt,
  earlierObject,
  id,
  isoTime,
  lazy,
  oneOf,
  pick,
  text,
  textTable,
} = require('./template');

/** @typedef {import('../value-path').ValuePath} ValuePath */
/** @typedef {{ detail?: string | null }} Narrowing */

/** Why Cognito writes to a user. */
const MESSAGE_CAUSES = [
  'SignUp',
  'AdminCreateUser',
  'ResendCode',
  'ForgotPassword',
  'UpdateUserAttribute',
  'VerifyUserAttribute',
];
/** What follows the underscore in each Cognito trigger's `triggerSource`. */
const COGNITO_SOURCES = Object.entries({
  PostConfirmation: ['ConfirmSignUp', 'ConfirmForgotPassword'],
  PreSignUp: ['SignUp', 'AdminCreateUser', 'ExternalProvider'],
  PreAuthentication: ['Authentication'],
  PostAuthentication: ['Authentication'],
  DefineAuthChallenge: ['Authentication'],
  CreateAuthChallenge: ['Authentication'],
  VerifyAuthChallengeResponse: ['Authentication'],
  TokenGeneration: ['Authentication', 'HostedAuth', 'RefreshTokens', 'NewPasswordChallenge', 'AuthenticateDevice'],
  UserMigration: ['Authentication', 'ForgotPassword'],
  CustomMessage: [...MESSAGE_CAUSES, 'Authentication'],
  CustomEmailSender: MESSAGE_CAUSES,
}).flatMap(([trigger, causes]) => causes.map((cause) => `${trigger}_${cause}`));

/**
 * @param {ValuePath} _valuePath
 * @param {Narrowing} trigger
 */
const eventbridge = (_valuePath, { detail }) => ({
  version: '0',
  id,
  'detail-type': text(detail ?? undefined),
  source: text(),
  account: ACCOUNT,
  time: isoTime,
  region: REGION,
  resources: [arn('events', 'rule/sample')],
  detail: anyObject(),
});

/** @param {ValuePath} valuePath */
const schedule = (valuePath) => ({
  ...eventbridge(valuePath, {}),
  'detail-type': 'Scheduled Event',
  source: text('aws.events'),
});

/**
 * @param {ValuePath} _valuePath
 * @param {Narrowing} trigger
 */
function cognito(_valuePath, { detail }) {
  const own = COGNITO_SOURCES.filter((source) => source.startsWith(detail?.replace(/^PreToken/, 'Token') ?? ''));
  return {
    version: '1',
    region: REGION,
    userPoolId: `${REGION}_sample`,
    userName: text(),
    triggerSource: oneOf(own.length > 0 ? own : COGNITO_SOURCES),
    callerContext: { awsSdkVersion: 'aws-sdk-unknown-unknown', clientId: text() },
    request: anyObject({ userAttributes: textTable({ sub: id, email: text() }) }),
    response: anyObject(),
  };
}

/** @param {ValuePath} valuePath */
function customResource(valuePath) {
  const type = pick(valuePath.field('RequestType'), ['Create', 'Update', 'Delete']);
  return {
    RequestType: type,
    ServiceToken: arn('lambda', 'function:sample'),
    ResponseURL: 'https://cloudformation-custom-resource-response-useast1.s3.amazonaws.com/sample',
    StackId: arn('cloudformation', 'stack/sample/1'),
    RequestId: id,
    LogicalResourceId: text('Sample'),
    ResourceType: text('Custom::Sample'),
    ResourceProperties: anyObject(),
    PhysicalResourceId: type === 'Create' ? undefined : text(),
    OldResourceProperties: type === 'Update' ? earlierObject : undefined,
  };
}

/**
 * @param {ValuePath} _valuePath
 * @param {Narrowing} trigger
 */
function cloudfront(_valuePath, { detail }) {
  const stages = ['viewer-request', 'origin-request', 'origin-response', 'viewer-response'];
  const headers = anyObject({ host: [{ key: 'Host', value: text('example.com') }] });
  const method = oneOf(['GET', 'POST', 'PUT', 'DELETE', 'OPTIONS', 'HEAD']);
  const request = { clientIp: '192.0.2.1', method, uri: text('/sample.png'), querystring: text('size=2'), headers };
  const cf = {
    config: {
      distributionDomainName: 'example.com',
      distributionId: 'SAMPLE',
      eventType: oneOf(detail ? [detail] : stages),
      requestId: id,
    },
    request: { ...request, origin: anyObject(), body: anyObject() },
    response: { status: text('200'), statusDescription: 'OK', headers },
  };
  return { Records: batch(() => ({ cf }), [1]) };
}

const appsync = () => ({
  arguments: anyObject(),
  identity: anything,
  source: anything,
  request: { headers: lazy((valuePath) => headersAt(valuePath, {})) },
  info: anyObject({ fieldName: text(), parentTypeName: oneOf(['Query', 'Mutation', 'Subscription']) }),
  prev: anything,
  stash: anyObject(),
});

/**
 * A skill's request. Its type and its intent are chosen together, as only one type has an intent.
 * @param {ValuePath} valuePath
 */
function skillRequest(valuePath) {
  const demand = valuePath.demand.and(demands.named('requestEnvelope').at('request'));
  const intents = sought(checksOf(demand.at('intent').at('name')));
  const types = new Set([...sought(checksOf(demand.at('type'))), 'LaunchRequest', 'SessionEndedRequest']);
  types.delete('IntentRequest');
  /** @type {import('../value-path').Option<{ type: unknown, intent?: unknown }>[]} */
  const options = [
    ...[...intents, 'SampleIntent'].map((name) =>
      option({ type: 'IntentRequest', intent: anyObject({ name }) }, String(name)),
    ),
    ...[...types].map((type) => option({ type, intent: undefined }, String(type))),
  ];
  return objectAt(valuePath.demanding(demand), {
    requestId: id,
    timestamp: isoTime,
    locale: text('en-US'),
    ...valuePath.choose(options),
  });
}

/** @param {ValuePath} valuePath */
function alexa(valuePath) {
  // A smart home skill gets directives, whose every part varies with the interface.
  if (valuePath.demand.keys.has('directive') || valuePath.demand.keys.has('header')) return { directive: anyObject() };
  const application = { applicationId: text('amzn1.ask.skill.sample') };
  const user = anyObject({ userId: 'amzn1.ask.account.sample' });
  const isNew = lazy((field) =>
    field.choose([option(true), option(false)].slice(0, field.demand.tests.length > 0 ? 2 : 1)),
  );
  const system = {
    application,
    user,
    device: anyObject(),
    apiEndpoint: 'https://api.amazonalexa.com',
    apiAccessToken: 'sample',
  };
  return {
    version: '1.0',
    session: { new: isNew, sessionId: id, application, attributes: anyObject(), user },
    context: anyObject({ System: lazy((at) => closedAt(at, { ...system })) }),
    request: lazy(skillRequest),
  };
}

module.exports = { alexa, appsync, cloudfront, cognito, customResource, eventbridge, schedule };
