'use strict';
// What a framework hands to a handler: the request's parts, made-up arguments, variables, and middleware's leavings.

const sites = require('../kernel/sites');
const { CookieJar } = require('../platforms/http/cookies');
const { cookiesOf, requestFor, routeParams } = require('../platforms/http/request');
const web = require('../platforms/http/web');
const { parameterNames } = require('../platforms/exports');
const { guess, isGuessed } = require('../platforms/packages/support');
const { variable } = require('../platforms/variables');
const values = require('../values');
const demands = require('../values/demand');
const { present } = require('../values/invent');
const { ValuePath } = require('../values/value-path');

/** @typedef {import('../platforms/types').EventSource} EventSource */

/** A wrapper such as `(...args) => …` does not say how many it passes on. */
const ARGUMENTS_OF_A_WRAPPER = 2;
const PROBED = /^(?:then|toJSON|default|__esModule)$/;

/**
 * The request that an invocation begins with, in the forms that frameworks use.
 * @param {EventSource} source
 * @param {import('../kernel/messages').Handler} target
 */
function incoming(source, target) {
  const parts = requestFor(source, target, target.triggers[0]?.method ?? undefined);
  const request = web.createRequest(parts);
  const params = routeParams(parts, target);
  // Only Next.js gives the rest of a path as a list.
  for (const [, name] of target.triggers[0]?.path?.matchAll(/\{(\w+)\+\}/g) ?? []) {
    params[name] = params['*'] = [params[name] ?? []].flat().join('/');
  }
  return { parts, request, params, url: new URL(request.url), cookies: new CookieJar(cookiesOf(parts)) };
}

/**
 * Arguments for a function that the browser calls, shaped by what it does with them. A given list is the arguments.
 * @param {Function} called
 * @param {string} name its export
 * @param {EventSource} source
 * @returns {unknown[]}
 */
function argumentsFor(called, name, source) {
  const names = parameterNames(called);
  if (source.given) {
    const { value } = source.given;
    if (Array.isArray(value)) return value;
    const form = names.findIndex(isForm);
    return form < 0 ? [value] : [...Array(form).fill({}), formOf(value)];
  }
  source.named('generated arguments');
  const isWrapper = names[0].startsWith('...') || isGuessed(called);
  const count = isWrapper ? ARGUMENTS_OF_A_WRAPPER : Math.max(called.length, names.filter(Boolean).length);
  const made = Array.from({ length: count }, (_, position) => {
    const demand = demands.parameter(name, position);
    const parameter = /^\w+/.exec(names[position] ?? '')?.[0] ?? `argument ${position + 1}`;
    if (isForm(parameter) || demand.types.includes('FormData') || demand.keys.has('get')) return web.openForm();
    const isNamedAsText = /(?:id|name|key|slug|text|url|email|token)$/i.test(parameter);
    if (demand.isBlank && !isNamedAsText) return values.open(parameter, {});
    return present(new ValuePath(parameter, demand, { name: parameter }));
  });
  return values.asEvent(made);
}

/** @param {string} parameter */
const isForm = (parameter) => /^(?:form|fd)$|form_?data$/i.test(parameter);

/** @param {object} fields */
function formOf(fields) {
  const form = new FormData();
  for (const [name, value] of Object.entries(fields ?? {})) form.set(name, String(value));
  return form;
}

/**
 * The one input of a function whose schema the framework checks first. A made-up one is taken to have passed.
 * @param {EventSource} source
 * @param {boolean} [takesForm]
 * @returns {any}
 */
function validInput(source, takesForm = false) {
  if (source.given) return takesForm ? formOf(source.given.value) : source.given.value;
  source.named('generated input');
  return takesForm ? web.openForm() : values.asEvent(values.open('input', {}));
}

/**
 * A module or an object with every environment variable.
 * @param {Record<string, unknown>} [known]
 * @returns {Record<string, any>}
 */
const everyVariable = (known = {}) =>
  new Proxy(known, {
    get: (_, name) =>
      typeof name === 'symbol' || name in known || PROBED.test(name) ? Reflect.get(known, name) : variable(name),
  });

/**
 * Gives `holder` whatever the code reads from it, for middleware that could not be run and may have put it there.
 * @template {object} T
 * @param {string} path
 * @param {T} holder
 */
function withUnknownFields(path, holder) {
  const data = values.open(path, /** @type {Record<string, unknown>} */ ({}));
  const made = (/** @type {string} */ name) => (sites.isCalledSomewhere(name, path) ? guess(path)[name] : data[name]);
  /** @type {ProxyHandler<object>} */
  const traps = {
    get: (base, name, self) =>
      typeof name === 'symbol' || name in base || PROBED.test(name) ? Reflect.get(base, name, self) : made(name),
  };
  return Object.setPrototypeOf(holder, new Proxy(Object.create(Object.getPrototypeOf(holder)), traps));
}

module.exports = { argumentsFor, everyVariable, incoming, validInput, withUnknownFields };
