'use strict';
// `@nestjs/common`: what its decorators say about modules, controllers and parameters.

const values = require('../../../values');

/** @typedef {import('../../types').AnyFunction} AnyFunction */
/** @typedef {(req: any, res: any, next: unknown) => unknown} Reader gives a handler's argument */

/**
 * @typedef {object} Notes
 * @property {Record<string, any[]>} [module]
 * @property {unknown} [prefix] of a controller
 * @property {{ method: string, path: unknown, name: string }[]} routes
 * @property {Record<string, Reader[]>} readers by method
 * @property {unknown[]} tokens those that `@Inject` gives the constructor's parameters
 */

/** @type {WeakMap<object, Notes>} */
const notes = new WeakMap();

/** @param {object} type a class */
function notesOf(type) {
  if (!notes.has(type)) notes.set(type, { routes: [], readers: {}, tokens: [] });
  return /** @type {Notes} */ (notes.get(type));
}

/** @type {(method: string) => AnyFunction} */
const route =
  (method) =>
  (path = '') =>
  (/** @type {object} */ prototype, /** @type {string} */ name) =>
    void notesOf(prototype.constructor).routes.push({ method, path, name });

/** @type {(read: Reader) => AnyFunction} */
const decorateWith = (read) => (prototype, name, index) =>
  void ((notesOf(prototype.constructor).readers[name] ??= [])[index] = read);

/** @type {(read: Reader) => AnyFunction} */
const parameter = (read) => (field) =>
  decorateWith(typeof field === 'string' ? (...args) => Object(read(...args))[field] : read);

/** @type {Reader} a handler that takes it answers by itself */
const readResponse = (_req, res) => res;

/** @type {AnyFunction} */
const createParamDecorator = (factory) => (/** @type {unknown} */ data) =>
  decorateWith((req, res) => {
    // A guard, which is not run, would have set it.
    req.user ??= values.open('request.user', {});
    return factory(data, { switchToHttp: () => ({ getRequest: () => req, getResponse: () => res }) });
  });

const decorators = () => ({
  Module: (/** @type {any} */ module) => (/** @type {object} */ type) => void Object.assign(notesOf(type), { module }),
  Controller:
    (/** @type {any} */ options = '') =>
    (/** @type {object} */ type) =>
      void Object.assign(notesOf(type), {
        prefix: typeof options === 'string' ? options : (options.path ?? options[0] ?? ''),
      }),
  Inject:
    (/** @type {unknown} */ token) =>
    (/** @type {any[]} */ ...[type, , index]) =>
      void (notesOf(type).tokens[index] = token),
  forwardRef: (/** @type {AnyFunction} */ forwardRef) => ({ forwardRef }),
  ...Object.fromEntries(
    ['Get', 'Post', 'Put', 'Patch', 'Delete', 'Head', 'Options', 'All'].map((name) => [
      name,
      route(name.toLowerCase()),
    ]),
  ),
  Body: parameter((req) => req.body),
  Param: parameter((req) => req.params),
  Query: parameter((req) => req.query),
  Headers: parameter((req) => req.headers),
  Req: parameter((req) => req),
  Request: parameter((req) => req),
  Res: (/** @type {any} */ options) => decorateWith(options?.passthrough ? (_req, res) => res : readResponse),
  Response: () => decorateWith(readResponse),
  createParamDecorator,
});

module.exports = { decorators, notesOf, readResponse };
