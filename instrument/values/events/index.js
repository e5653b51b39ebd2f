'use strict';
// Events for a handler that was given none: what its trigger sends, filled in by what its code reads.

const run = require('../../kernel/run');
const demands = require('../demand');
const { objectAt, optionsAt } = require('../invent');
const { evidentKind } = require('../kinds');
const { asEvent } = require('../saved-event');
const { rootPath } = require('../value-path');
const { guessKinds } = require('./guess');
const { eventAt } = require('./template');

/** @typedef {import('../../kernel/messages').Handler} Target */
/** @typedef {import('../value-path').ValuePath} ValuePath */
/** @typedef {import('./request').Route} Route */
/** @typedef {Route & { kind: string, detail?: string | null }} Trigger */

/** @type {Record<string, [name: string, file: string, template: string]>} */
const LAMBDA_KINDS = {
  http: ['API Gateway', './gateway', 'rest'],
  'http-v2': ['HTTP API', './gateway', 'httpApi'],
  'http-mapped': ['API Gateway', './gateway', 'mapped'],
  alb: ['load balancer', './gateway', 'loadBalancer'],
  websocket: ['WebSocket', './gateway', 'websocket'],
  authorizer: ['authorizer', './gateway', 'authorizerRequest'],
  sqs: ['SQS', './batches', 'sqs'],
  sns: ['SNS', './batches', 'sns'],
  s3: ['S3', './batches', 's3'],
  ses: ['SES', './batches', 'ses'],
  dynamodb: ['DynamoDB stream', './batches', 'dynamodb'],
  kinesis: ['Kinesis', './batches', 'kinesis'],
  firehose: ['Firehose', './batches', 'firehose'],
  kafka: ['Kafka', './batches', 'kafka'],
  logs: ['CloudWatch Logs', './batches', 'logs'],
  eventbridge: ['EventBridge', './services', 'eventbridge'],
  schedule: ['scheduled', './services', 'schedule'],
  cognito: ['Cognito', './services', 'cognito'],
  'custom-resource': ['custom resource', './services', 'customResource'],
  cloudfront: ['CloudFront', './services', 'cloudfront'],
  appsync: ['AppSync', './services', 'appsync'],
  alexa: ['Alexa', './services', 'alexa'],
};

/**
 * @param {string} path
 * @param {Target} target
 */
const eventPath = (path, target) =>
  Object.assign(rootPath(path), { demand: demands.parameter(target.export, 0), origin: undefined });

/** @param {ValuePath} valuePath an event of no known kind is what the code takes it for */
function freeForm(valuePath) {
  const isList = evidentKind(valuePath) === 'list' && valuePath.demand.names.length === 0;
  return valuePath.choose(optionsAt(valuePath, isList ? 'list' : 'object'));
}

/**
 * @param {ValuePath} valuePath
 * @param {Trigger} trigger
 * @returns {{ name: string, value: any }}
 */
function generate(valuePath, trigger) {
  if (!Object.hasOwn(LAMBDA_KINDS, trigger.kind)) {
    return { name: 'a generated event', value: asEvent(freeForm(valuePath)) };
  }
  const [name, file, template] = LAMBDA_KINDS[trigger.kind];
  const value = asEvent(eventAt(valuePath, require(file)[template](valuePath, trigger)));
  return { name: `a generated ${name} event`, value };
}

/** @param {Trigger} trigger */
const describe = ({ kind, method, path, detail }) => [kind, method, path, detail].filter(Boolean).join(' ');

/**
 * An event from one of the handler's triggers or, if it has none, from one that its code suggests.
 * @param {Target} target
 */
function lambdaEvent(target) {
  const valuePath = eventPath('event', target);
  const named = target.triggers.filter(({ kind }) => kind !== 'other');
  /** @type {Trigger[]} */
  const triggers = named.length > 0 ? target.triggers : guessKinds(valuePath.demand).map((kind) => ({ kind }));
  const distinct = new Map(triggers.map((trigger) => [describe(trigger), trigger]));
  return generate(valuePath, [...distinct.values()][run.chooseRoute('trigger', [...distinct.keys()])]);
}

/**
 * One of the manifest's HTTP triggers, with `route` in place of its own.
 * @param {Target} target
 * @param {Route} [route]
 * @returns {Trigger}
 */
function httpTrigger(target, route) {
  const triggers = target.triggers.filter(({ kind }) => kind.startsWith('http') || kind === 'alb');
  const trigger = triggers[route?.path ? 0 : run.chooseRoute('trigger', triggers.map(describe))] ?? { kind: 'http' };
  return { ...trigger, method: route?.method ?? trigger.method, path: route?.path ?? trigger.path };
}

/**
 * A request, for a platform to deliver in its own form.
 * @param {Target} target
 * @param {Route} [route]
 */
const httpRequest = (target, route) =>
  require('./request').requestAt(eventPath('request', target), httpTrigger(target, route));

/**
 * The data of another platform's event.
 * @param {string} kind `pubsub`, `storage`, `schedule` or `email`; any other is shaped by the code alone
 * @param {string} path
 * @returns {any}
 */
function payload(kind, path) {
  const valuePath = eventPath(path, run.settings.target);
  const known = require('./payloads')[kind]?.();
  return known ? objectAt(valuePath, known) : freeForm(valuePath);
}

module.exports = { httpRequest, lambdaEvent, payload };
