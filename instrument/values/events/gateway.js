'use strict';
// What API Gateway and load balancers send to Lambda.

const { inventText, objectAt, orAbsent } = require('../invent');
const { encodingOf } = require('../kinds');
const { ACCOUNT } = require('../names');
const { openAt } = require('../open');
const { optionsOf, texts } = require('../scalars');
const { signRequests } = require('../signatures');
const { chooseRoute, fillPath, headersAt, joined } = require('./request');
const { anyObject, arn, id, lazy, messageAt, pick, text, textTable } = require('./template');

/** @typedef {import('../value-path').Spot} Spot */
/** @typedef {import('./request').Route} Route */

const API = { accountId: ACCOUNT, apiId: 'sample', domainName: 'example.com', stage: 'prod', requestId: id };
const ONE_METHOD = /^(?!ANY$)[A-Z]+$/;
const SOURCE_IP = '192.0.2.1';
const identity = anyObject({ sourceIp: text(SOURCE_IP), userAgent: text('curl/8') });
const authorizer = lazy((spot) => orAbsent(spot, [{ label: 'present', make: () => objectAt(spot) }]));

/**
 * @param {Spot} spot of the event
 * @param {boolean} inLowerCase
 */
function headers({ demand }, inLowerCase) {
  signRequests();
  const type = demand.at('body').keys.has('<form>') ? 'application/x-www-form-urlencoded' : 'application/json';
  return lazy((spot) =>
    headersAt(
      spot,
      inLowerCase ? { host: 'example.com', 'content-type': type } : { Host: 'example.com', 'Content-Type': type },
    ),
  );
}

/** @param {null | undefined} absent how the format writes that there are none */
const parameters = (absent, known = {}) =>
  lazy((spot) => {
    const make = () => openAt(spot, { ...known }, inventText);
    if (Object.keys(known).length > 0) return make();
    return orAbsent(spot, [{ label: 'present', make }], { absent });
  });

/** @param {Spot} event whether the code decodes the body without asking if it must */
const isAlwaysEncoded = ({ demand }) => demand.at('body').keys.has('<base64>') && !demand.keys.has('isBase64Encoded');

/**
 * @param {Spot} event
 * @param {null | undefined} absent
 */
function bodyFields(event, absent) {
  const followed = event.demand.at('body');
  // Middleware parses the body before such a handler sees it.
  const isParsed = followed.names.length > 0 && !encodingOf(followed) && !followed.isUsedAs('text');
  const isEncoded = isAlwaysEncoded(event);
  const make = (/** @type {Spot} */ spot) => {
    if (isParsed) return objectAt(spot);
    const decoded = spot.demand.at('<base64>');
    return messageAt(isEncoded || !spot.demand.keys.has('<base64>') ? spot : spot.demanding(decoded));
  };
  return {
    body: lazy((spot) => orAbsent(spot, [{ label: 'present', make: () => make(spot) }], { absent })),
    isBase64Encoded: isEncoded,
  };
}

/**
 * @param {Spot} spot
 * @param {Route} route
 */
function routeOf(spot, route) {
  const { demand } = spot;
  const http = demand.at('requestContext').at('http');
  const method = joined([demand.field('httpMethod'), demand.at('requestContext').at('httpMethod'), http.at('method')]);
  const path = joined([...['resource', 'path', 'rawPath'].map((key) => demand.at(key)), http.at('path')]);
  const chosen = chooseRoute(spot, route, { method, path });
  return { ...chosen, ...fillPath(chosen.resource, spot.field('pathParameters')) };
}

/**
 * @param {Spot} spot
 * @param {Route} route
 */
function rest(spot, route) {
  const { method, resource, path, parameters: inPath } = routeOf(spot, route);
  return {
    resource,
    path,
    httpMethod: method,
    headers: headers(spot, false),
    multiValueHeaders: spot.demand.keys.has('multiValueHeaders') ? anyObject() : undefined,
    queryStringParameters: parameters(null),
    multiValueQueryStringParameters: spot.demand.keys.has('multiValueQueryStringParameters') ? anyObject() : null,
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
    ...bodyFields(spot, null),
  };
}

/**
 * @param {Spot} spot
 * @param {Route} route
 */
function httpApi(spot, route) {
  const byKey = spot.demand.at('routeKey').and(spot.demand.at('requestContext').at('routeKey'));
  const keys =
    route.path && ONE_METHOD.test(route.method ?? '') ? [] : texts(spot.field('routeKey', byKey), '$default');
  const [keyMethod, keyPath] = keys.length > 1 ? spot.field('routeKey').choose(optionsOf(keys)).split(' ') : [];
  const keyed = keyPath ? { method: keyMethod, path: keyPath } : route;
  const { method, resource, path, parameters: inPath } = routeOf(spot, keyed);
  const routeKey = keyPath || route.path ? `${method} ${resource}` : '$default';
  const http = { method, path, protocol: 'HTTP/1.1', sourceIp: text(SOURCE_IP), userAgent: text('curl/8') };
  return {
    version: '2.0',
    routeKey,
    rawPath: path,
    rawQueryString: '',
    cookies: lazy((cookies) => orAbsent(cookies, [{ label: 'present', make: () => ['session=sample'] }])),
    headers: headers(spot, true),
    queryStringParameters: parameters(undefined),
    pathParameters: parameters(undefined, inPath),
    stageVariables: textTable(),
    requestContext: { ...API, http, routeKey, timeEpoch: Date.now(), authorizer },
    ...bodyFields(spot, undefined),
  };
}

/**
 * What the Serverless Framework's default mapping template makes of a request.
 * @param {Spot} spot
 * @param {Route} route
 */
const mapped = (spot, route) => ({
  method: routeOf(spot, route).method,
  body: lazy((body) => (encodingOf(body.demand) ? messageAt(body) : objectAt(body))),
  headers: headers(spot, false),
  query: textTable(),
  path: textTable(),
  stage: API.stage,
  identity,
});

/**
 * @param {Spot} spot
 * @param {Route} route
 */
function loadBalancer(spot, route) {
  const { method, path } = routeOf(spot, route);
  return {
    requestContext: { elb: { targetGroupArn: arn('elasticloadbalancing', 'targetgroup/sample/0123456789abcdef') } },
    httpMethod: method,
    path,
    queryStringParameters: textTable(),
    headers: headers(spot, true),
    ...bodyFields(spot, undefined),
  };
}

/**
 * @param {Spot} spot
 * @param {Route} route
 */
function websocket(spot, route) {
  const context = spot.field('requestContext');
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
    ...(eventType === 'MESSAGE' ? bodyFields(spot, undefined) : { headers: headers(spot, false) }),
    ...(eventType === 'CONNECT' ? { queryStringParameters: parameters(undefined) } : {}),
  };
}

/** @param {Spot} spot */
function authorizerRequest(spot) {
  const methodArn = arn('execute-api', 'sample/prod/GET/sample');
  if (spot.demand.keys.has('authorizationToken')) {
    return { type: 'TOKEN', methodArn, authorizationToken: lazy(inventText) };
  }
  return { ...rest(spot, { method: 'GET' }), type: 'REQUEST', methodArn, routeArn: methodArn };
}

module.exports = { authorizerRequest, httpApi, loadBalancer, mapped, rest, websocket };
