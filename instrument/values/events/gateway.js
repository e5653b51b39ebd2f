'use strict';
// What API Gateway and load balancers send to Lambda.

const { inventText, objectAt, orAbsent } = require('../invent');
const { textAt } = require('../json');
const { encodingOf } = require('../kinds');
const { ACCOUNT } = require('../names');
const { openAt } = require('../open');
const { optionsOf, texts } = require('../scalars');
const { signRequests } = require('../signatures');
const { chosenMessage } = require('./messages');
const { chooseRoute, fillPath, headersAt, joined } = require('./request');
const { anyObject, arn, id, lazy, messageAt, pick, text, textTable } = require('./template');

/** @typedef {import('../value-path').ValuePath} ValuePath */
/** @typedef {import('./request').Route} Route */

const API = { accountId: ACCOUNT, apiId: 'sample', domainName: 'example.com', stage: 'prod', requestId: id };
const ONE_METHOD = /^(?!ANY$)[A-Z]+$/;
const SOURCE_IP = '192.0.2.1';
const identity = anyObject({ sourceIp: text(SOURCE_IP), userAgent: text('curl/8') });
const authorizer = lazy((valuePath) => orAbsent(valuePath, [{ label: 'present', make: () => objectAt(valuePath) }]));

/**
 * @param {ValuePath} valuePath of the event
 * @param {boolean} inLowerCase
 */
function headers({ demand }, inLowerCase) {
  signRequests();
  const type = demand.at('body').keys.has('<form>') ? 'application/x-www-form-urlencoded' : 'application/json';
  return lazy((valuePath) =>
    headersAt(
      valuePath,
      inLowerCase ? { host: 'example.com', 'content-type': type } : { Host: 'example.com', 'Content-Type': type },
    ),
  );
}

/** @param {null | undefined} absent how the format writes that there are none */
const parameters = (absent, known = {}) =>
  lazy((valuePath) => {
    const make = () => openAt(valuePath, { ...known }, inventText);
    if (Object.keys(known).length > 0) return make();
    return orAbsent(valuePath, [{ label: 'present', make }], { absent });
  });

/** @param {ValuePath} event whether the code decodes the body without asking if it must */
const isAlwaysEncoded = ({ demand }) => demand.at('body').keys.has('<base64>') && !demand.keys.has('isBase64Encoded');

/**
 * @param {ValuePath} event
 * @param {null | undefined} absent
 */
function bodyFields(event, absent) {
  const followed = event.demand.at('body');
  // Middleware parses the body before such a handler sees it.
  const isParsed = followed.names.length > 0 && !encodingOf(followed) && !followed.isUsedAs('text');
  const isEncoded = isAlwaysEncoded(event);
  const make = (/** @type {ValuePath} */ valuePath) => {
    const message = chosenMessage()?.body;
    if (isParsed) return objectAt(valuePath, message);
    if (message) return textAt(valuePath, message);
    const decoded = valuePath.demand.at('<base64>');
    return messageAt(isEncoded || !valuePath.demand.keys.has('<base64>') ? valuePath : valuePath.demanding(decoded));
  };
  return {
    body: lazy((valuePath) => orAbsent(valuePath, [{ label: 'present', make: () => make(valuePath) }], { absent })),
    isBase64Encoded: isEncoded,
  };
}

/**
 * @param {ValuePath} valuePath
 * @param {Route} route
 */
function routeOf(valuePath, route) {
  const { demand } = valuePath;
  const http = demand.at('requestContext').at('http');
  const method = joined([demand.field('httpMethod'), demand.at('requestContext').at('httpMethod'), http.at('method')]);
  const path = joined([...['resource', 'path', 'rawPath'].map((key) => demand.at(key)), http.at('path')]);
  const chosen = chooseRoute(valuePath, route, { method, path });
  return { ...chosen, ...fillPath(chosen.resource, valuePath.field('pathParameters')) };
}

/**
 * @param {ValuePath} valuePath
 * @param {Route} route
 */
function rest(valuePath, route) {
  const { method, resource, path, parameters: inPath } = routeOf(valuePath, route);
  return {
    resource,
    path,
    httpMethod: method,
    headers: headers(valuePath, false),
    multiValueHeaders: valuePath.demand.keys.has('multiValueHeaders') ? anyObject() : undefined,
    queryStringParameters: parameters(null),
    multiValueQueryStringParameters: valuePath.demand.keys.has('multiValueQueryStringParameters') ? anyObject() : null,
    pathParameters: parameters(null, inPath),
    stageVariables: textTable(),
    requestContext: {
      ...API,
      httpMethod: method,
      path,
      resourcePath: resource,
      requestTimeEpoch: Date.now(),
      identity,
      authorizer,
    },
    ...bodyFields(valuePath, null),
  };
}

/**
 * @param {ValuePath} valuePath
 * @param {Route} route
 */
function httpApi(valuePath, route) {
  const byKey = valuePath.demand.at('routeKey').and(valuePath.demand.at('requestContext').at('routeKey'));
  const keys =
    route.path && ONE_METHOD.test(route.method ?? '') ? [] : texts(valuePath.field('routeKey', byKey), '$default');
  const [keyMethod, keyPath] = keys.length > 1 ? valuePath.field('routeKey').choose(optionsOf(keys)).split(' ') : [];
  const keyed = keyPath ? { method: keyMethod, path: keyPath } : route;
  const { method, resource, path, parameters: inPath } = routeOf(valuePath, keyed);
  const routeKey = keyPath || route.path ? `${method} ${resource}` : '$default';
  const http = { method, path, protocol: 'HTTP/1.1', sourceIp: text(SOURCE_IP), userAgent: text('curl/8') };
  return {
    version: '2.0',
    routeKey,
    rawPath: path,
    rawQueryString: '',
    cookies: lazy((cookies) => orAbsent(cookies, [{ label: 'present', make: () => ['session=sample'] }])),
    headers: headers(valuePath, true),
    queryStringParameters: parameters(undefined),
    pathParameters: parameters(undefined, inPath),
    stageVariables: textTable(),
    requestContext: { ...API, http, routeKey, timeEpoch: Date.now(), authorizer },
    ...bodyFields(valuePath, undefined),
  };
}

/**
 * What the Serverless Framework's default mapping template makes of a request.
 * @param {ValuePath} valuePath
 * @param {Route} route
 */
const mapped = (valuePath, route) => ({
  method: routeOf(valuePath, route).method,
  body: lazy((body) => (encodingOf(body.demand) ? messageAt(body) : objectAt(body))),
  headers: headers(valuePath, false),
  query: textTable(),
  path: textTable(),
  stage: API.stage,
  identity,
});

/**
 * @param {ValuePath} valuePath
 * @param {Route} route
 */
function loadBalancer(valuePath, route) {
  const { method, path } = routeOf(valuePath, route);
  return {
    requestContext: { elb: { targetGroupArn: arn('elasticloadbalancing', 'targetgroup/sample/0123456789abcdef') } },
    httpMethod: method,
    path,
    queryStringParameters: textTable(),
    headers: headers(valuePath, true),
    ...bodyFields(valuePath, undefined),
  };
}

/**
 * @param {ValuePath} valuePath
 * @param {Route} route
 */
function websocket(valuePath, route) {
  const context = valuePath.field('requestContext');
  const chooseKey = () => {
    const field = context.field('routeKey');
    if (!context.demand.keys.has('eventType')) return field.choose(optionsOf(texts(field, '$default')));
    const type = pick(context.field('eventType'), ['MESSAGE', 'CONNECT', 'DISCONNECT']);
    return type === 'MESSAGE' ? '$default' : `$${type.toLowerCase()}`;
  };
  const routeKey = route.path?.replace(/^\//, '') ?? chooseKey();
  const eventType = /^\$(?:dis)?connect$/.test(routeKey) ? routeKey.slice(1).toUpperCase() : 'MESSAGE';
  const connection = { routeKey, eventType, connectionId: text(), connectedAt: Date.now(), messageDirection: 'IN' };
  return {
    requestContext: { ...API, ...connection, requestTimeEpoch: Date.now(), identity, authorizer },
    ...(eventType === 'MESSAGE' ? bodyFields(valuePath, undefined) : { headers: headers(valuePath, false) }),
    ...(eventType === 'CONNECT' ? { queryStringParameters: parameters(undefined) } : {}),
  };
}

/** @param {ValuePath} valuePath */
function authorizerRequest(valuePath) {
  const methodArn = arn('execute-api', 'sample/prod/GET/sample');
  if (valuePath.demand.keys.has('authorizationToken')) {
    return { type: 'TOKEN', methodArn, authorizationToken: lazy(inventText) };
  }
  return { ...rest(valuePath, { method: 'GET' }), type: 'REQUEST', methodArn, routeArn: methodArn };
}

module.exports = { authorizerRequest, httpApi, loadBalancer, mapped, rest, websocket };
