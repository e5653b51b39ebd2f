'use strict';
// An HTTP request, whichever platform delivers it.

const run = require('../../kernel/run');
const { checksOf, rank, sought } = require('../checks');
const demands = require('../demand');
const { encoded, inventText, textsAt } = require('../invent');
const { textAt } = require('../json');
const { openAt } = require('../open');
const { optionsOf } = require('../scalars');
const { signRequests } = require('../signatures');
const { ValuePath } = require('../value-path');
const { chooseMessage, chosenMessage } = require('./messages');
const { text } = require('./template');
const { writtenRoutes } = require('./written-routes');

/** @typedef {import('../demand').Demand} Demand */
/** @typedef {{ method?: string | null, path?: string | null }} Route */

const METHODS = ['POST', 'GET', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'HEAD'];
const MAX_ROUTES = 60;
/** `{id}`, `{proxy+}`, `:id`, `[id]` and `*`. */
const PARAMETER = /\{(\w+)\+?\}|(?<=\/):(\w+)\??|\[+(?:\.\.\.)?(\w+)\]+|\*/g;
const CATCH_ALL = /\{\w+\+\}|\*|^\/?\$default$/;

/** Header names are the same in any case. */
class HeadersPath extends ValuePath {
  /** @param {string} key */
  field(key) {
    return super.field(key.toLowerCase(), demands.namedInAnyCase(key));
  }
}

/** @param {Demand[]} all */
const joined = (all) => all.reduce((sum, demand) => sum.and(demand));

/**
 * @param {ValuePath} valuePath
 * @param {Record<string, string>} usual
 */
function headersAt(valuePath, usual) {
  signRequests();
  const demand = joined([valuePath.demand, demands.named('headers'), demands.shared('<headers>')]);
  const template = Object.fromEntries(Object.entries(usual).map(([name, value]) => [name, text(value)]));
  const all = { ...template, ...chosenMessage()?.headers };
  return openAt(new HeadersPath(valuePath.path, demand, valuePath), all, inventText);
}

/**
 * The method and path: the route's own, or else those that the code tells apart. They are chosen together, as
 * routers test them together.
 * @param {ValuePath} valuePath
 * @param {Route} route
 * @param {{ method: Demand, path: Demand }} demanded
 * @returns {{ method: string, resource: string }}
 */
function chooseRoute(valuePath, route, demanded) {
  const given = route.method?.toUpperCase() ?? '';
  // Code may fold the method's case before it compares it.
  const checks = checksOf(demanded.method).map((check) => {
    return { ...check, values: check.values.map((value) => String(value).toUpperCase()) };
  });
  const compared = sought(checks).flatMap((method) => METHODS.filter((known) => known === method));
  const methods = METHODS.includes(given) ? [given] : rank([...compared, ...METHODS], checks);
  const isFixed = typeof route.path === 'string' && !CATCH_ALL.test(route.path);
  const natural = (route.path ?? '/').replace(CATCH_ALL, 'sample');
  const found = isFixed ? [] : textsAt(new ValuePath('path', demanded.path, {}), natural);
  const paths = [...new Set([...found.map((path) => path.replace(/^\/?/, '/')), natural])];
  const tested = paths.flatMap((resource) => methods.map((method) => ({ method, resource })));
  const written = isFixed ? [] : writtenRoutes().filter(({ method }) => !METHODS.includes(given) || method === given);
  const all = [...tested.slice(0, MAX_ROUTES), ...written.slice(0, MAX_ROUTES)];
  const routes = new Map(all.map((each) => [`${each.method} ${each.resource}`, each]));
  const chosen = [...routes.values()][run.chooseRoute('request', [...routes.keys()])];
  chooseMessage(chosen.method, chosen.resource);
  return chosen;
}

/**
 * A route's path with a value for each of its parameters.
 * @param {string} resource
 * @param {ValuePath} valuePath of the table of parameters
 */
function fillPath(resource, valuePath) {
  /** @type {Record<string, string>} */
  const parameters = {};
  const path = resource.replace(PARAMETER, (_, ...groups) => {
    const name = groups.slice(0, 3).find(Boolean) ?? 'proxy';
    const field = valuePath.field(name);
    return encodeURIComponent((parameters[name] = field.choose(optionsOf(textsAt(field)))));
  });
  return { path, parameters };
}

/** @param {string[]} fields */
const everyNamed = (...fields) => joined(fields.map(demands.named));

/**
 * @param {ValuePath} root
 * @param {Route} route
 */
function requestAt(root, route) {
  const { method, resource } = chooseRoute(root, route, {
    method: everyNamed('method', '__ow_method'),
    path: joined([everyNamed('pathname', '__ow_path'), root.demand.at('path'), root.demand.at('url')]),
  });
  const query = root.field('query', everyNamed('query', 'searchParams', 'queryStringParameters'));
  const body = root.field('body');
  const isForm = body.demand.keys.has('<form>');
  const json = body.demanding(body.demand.and(body.demand.at('<json>')));
  const contentType = isForm ? 'application/x-www-form-urlencoded' : 'application/json';
  return {
    method,
    path: fillPath(resource, root.field('params')).path,
    /** @type {Record<string, string>} */
    query: openAt(query, {}, inventText),
    /** @type {Record<string, string>} */
    headers: /** @type {any} */ (
      headersAt(root.field('headers'), { host: 'example.com', 'content-type': contentType })
    ),
    bodyText: isForm ? String(encoded(body)) : textAt(json, chosenMessage()?.body ?? {}),
  };
}

module.exports = { chooseRoute, fillPath, headersAt, joined, requestAt };
