'use strict';
// From a signed request to the service, action and input that the SDK was given.

/** @typedef {import('../web').Request} Request */
/** @typedef {keyof typeof import('./protocols').PROTOCOLS} Protocol */

/** @type {Record<string, string>} the SDKs' names, where they are more than the signing name with capitals */
const SERVICES = {
  appconfig: 'AppConfigData',
  bedrock: 'BedrockRuntime',
  cloudformation: 'CloudFormation',
  cloudfront: 'CloudFront',
  'cognito-idp': 'CognitoIdentityProvider',
  codebuild: 'CodeBuild',
  codepipeline: 'CodePipeline',
  dynamodb: 'DynamoDB',
  email: 'SES',
  events: 'EventBridge',
  'execute-api': 'ApiGatewayManagementApi',
  iotdata: 'IoTDataPlane',
  logs: 'CloudWatchLogs',
  monitoring: 'CloudWatch',
  'rds-data': 'RDSData',
  sagemaker: 'SageMakerRuntime',
  secretsmanager: 'SecretsManager',
  states: 'SFN',
};
const XML_SERVICES = ['S3', 'CloudFront', 'Route53'];

/**
 * The actions of REST APIs, by `service METHOD path?query`. S3's paths leave the bucket out.
 * @type {[RegExp, string][]}
 */
const ROUTES = [
  [/^S3 POST .*[?&]uploads\b/, 'CreateMultipartUpload'],
  [/^S3 POST .*[?&]uploadId=/, 'CompleteMultipartUpload'],
  [/^S3 PUT .*[?&]uploadId=/, 'UploadPart'],
  [/^S3 DELETE .*[?&]uploadId=/, 'AbortMultipartUpload'],
  [/^S3 POST .*[?&]delete\b/, 'DeleteObjects'],
  [/^S3 GET .*[?&]list-type=2/, 'ListObjectsV2'],
  [/^S3 GET \/?(?:$|\?(?:delimiter|encoding-type|marker|max-keys|prefix)=)/, 'ListObjects'],
  [/^Lambda POST .*\/invocations/, 'Invoke'],
  [/^ApiGatewayManagementApi POST .*\/(?:@|%40)connections\//, 'PostToConnection'],
  [/^ApiGatewayManagementApi DELETE .*\/(?:@|%40)connections\//, 'DeleteConnection'],
  [/^SES POST \/v2\/email\/outbound-emails/, 'SendEmail'],
  [/^BedrockRuntime POST .*\/invoke$/, 'InvokeModel'],
  [/^BedrockRuntime POST .*\/converse$/, 'Converse'],
  [/^SageMakerRuntime POST .*\/invocations/, 'InvokeEndpoint'],
  [/^IoTDataPlane POST \/topics\//, 'Publish'],
  [/^Polly POST \/v1\/speech/, 'SynthesizeSpeech'],
  [/^AppConfigData GET \/configuration\b/, 'GetLatestConfiguration'],
  [/^RDSData POST \/Execute$/, 'ExecuteStatement'],
  [/^Scheduler POST \/schedules\//, 'CreateSchedule'],
  [/^CloudFront POST .*\/invalidation$/, 'CreateInvalidation'],
  [/^Route53 POST .*\/rrset/, 'ChangeResourceRecordSets'],
];

/** @param {string} word */
const capitalized = (word) => word.charAt(0).toUpperCase() + word.slice(1);

/** @param {Request} request */
function serviceOf({ headers, url }) {
  const signed = /\/([\w-]+)\/aws4_request/.exec(headers.authorization ?? '')?.[1];
  const name = signed ?? (headers.authorization?.startsWith('AWS ') ? 's3' : url.hostname.split('.')[0]);
  return SERVICES[name] ?? (name.length <= 3 ? name.toUpperCase() : name.split('-').map(capitalized).join(''));
}

/** @param {Request} request */
function s3Path({ url }) {
  const namesBucketInHost = /.\.s3[.-]/.test(url.hostname);
  return namesBucketInHost ? url.pathname : url.pathname.replace(/^\/[^/]*/, '');
}

/** @param {Request} request */
function s3Action(request) {
  const { method, url, headers } = request;
  if (headers['x-amz-copy-source']) return 'CopyObject';
  const part = ['acl', 'cors', 'location', 'policy', 'tagging'].find((name) => url.searchParams.has(name)) ?? '';
  const subject = `${s3Path(request).length > 1 ? 'Object' : 'Bucket'}${capitalized(part)}`;
  return method === 'PUT' && subject === 'Bucket' ? 'CreateBucket' : capitalized(method.toLowerCase()) + subject;
}

/** @param {Buffer} body */
function jsonInput(body) {
  try {
    return Object(JSON.parse(body.toString()));
  } catch {
    return {};
  }
}

/**
 * The fields of a query request, with the entries of a batch as a list.
 * @param {URLSearchParams} form
 */
function queryInput(form) {
  /** @type {Record<string, string>[]} */
  const entries = [];
  for (const [key, value] of form) {
    const [, number, name] = /^\w+Entr(?:y|ies\.member)\.(\d{1,2})\.(\w+)$/.exec(key) ?? [];
    if (name) (entries[Number(number) - 1] ??= {})[name] = value;
  }
  return { ...Object.fromEntries(form), Entries: entries, PublishBatchRequestEntries: entries };
}

/**
 * @param {Request} request
 * @returns {{ service: string, action: string, input: Record<string, any>, protocol: Protocol } | undefined} nothing
 *   for a signed request to the user's own API
 */
function identify(request) {
  const { method, url, headers, body } = request;
  const service = serviceOf(request);
  const target = headers['x-amz-target']?.split('.').at(-1);
  if (target) return { service, action: target, input: jsonInput(body), protocol: 'json' };
  if (headers['smithy-protocol']) {
    return { service, action: url.pathname.replace(/.*\//, ''), input: {}, protocol: 'cbor' };
  }
  const form = new URLSearchParams(/urlencoded/.test(headers['content-type'] ?? '') ? body.toString() : '');
  const named = form.get('Action');
  if (named) return { service, action: named, input: queryInput(form), protocol: service === 'EC2' ? 'ec2' : 'query' };

  const route = `${service} ${method} ${service === 'S3' ? s3Path(request) : url.pathname}${url.search}`;
  const known = url.searchParams.get('x-id') ?? ROUTES.find(([pattern]) => pattern.test(route))?.[1];
  if (!known && /^(?:ApiGatewayManagementApi|ES|Aoss|Appsync)$/.test(service)) return undefined;
  const action = known ?? (service === 'S3' ? s3Action(request) : `${method} ${url.pathname}`);
  const input = { InvocationType: headers['x-amz-invocation-type'] };
  return { service, action, input, protocol: XML_SERVICES.includes(service) ? 'restXml' : 'restJson' };
}

module.exports = { identify };
