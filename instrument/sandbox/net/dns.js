'use strict';
// DNS. Every name exists, at an address that is reserved for documentation.

const dns = require('node:dns');
const { promisify } = require('node:util');
const operations = require('../../kernel/operations');
const run = require('../../kernel/run');
const { callingPackage, systemError } = require('../work');

/** @typedef {(...args: any[]) => any} Fn */

const reallyLookUp = /** @type {Fn} */ (dns.lookup);
const realPromises = /** @type {Record<string, any>} */ ({ ...dns.promises });
const V4 = '192.0.2.1';
const V6 = '2001:db8::1';

/** @type {(address: string) => Fn} */
const addresses = (address) => (_, options) => [options?.ttl ? { address, ttl: 60 } : address];

/** @type {Record<string, Fn>} */
const ANSWERS = {
  lookup(name, options) {
    const literal = name === 'localhost' ? '127.0.0.1' : /^[\d.]+$|:/.test(name) ? name : undefined;
    const address = literal ?? ((options?.family ?? options) === 6 ? V6 : V4);
    const found = { address, family: address.includes(':') ? 6 : 4 };
    return options?.all ? [found] : found;
  },
  lookupService: () => ({ hostname: 'example.com', service: 'http' }),
  reverse: () => ['example.com'],
  resolve: (name, type = 'A') =>
    ANSWERS[`resolve${{ A: 4, AAAA: 6 }[String(type)] ?? type[0] + type.slice(1).toLowerCase()}`](name),
  resolve4: addresses(V4),
  resolve6: addresses(V6),
  resolveAny: () => [{ type: 'A', address: V4, ttl: 60 }],
  resolveCaa: () => [],
  resolveCname: (name) => [`alias.${name}`],
  resolveMx: (name) => [{ exchange: `mail.${name}`, priority: 10 }],
  resolveNaptr: () => [],
  resolveNs: (name) => [`ns.${name}`],
  resolvePtr: () => ['example.com'],
  resolveSoa: (name) => ({
    nsname: `ns.${name}`,
    hostmaster: name,
    serial: 1,
    refresh: 60,
    retry: 60,
    expire: 60,
    minttl: 60,
  }),
  resolveSrv: (name) => [{ name: name.replace(/^(?:_\w+\.)+/, 'server.'), port: 27017, priority: 0, weight: 0 }],
  resolveTlsa: () => [],
  // MongoDB's driver reads connection options from here, and refuses any other text.
  resolveTxt: () => [['authSource=admin']],
};

/**
 * @param {string} method
 * @param {any[]} args
 * @param {(error: unknown, answer?: any) => void} done
 */
function ask(method, args, done) {
  /** @type {[unknown, unknown?] | undefined} */
  let outcome;
  /** @param {() => void} finished */
  const perform = (finished) =>
    void (async () => realPromises[method](...args))()
      .then(
        (answer) => (outcome = [null, answer]),
        (error) => (outcome = [error]),
      )
      .then(finished);
  // A package looks a name up as a part of connecting.
  const description = { label: `DNS look-up of ${args[0]}`, host: String(args[0]), setup: callingPackage() !== '' };
  /** @param {operations.Operation} operation */
  const complete = ({ failure }) => {
    if (outcome) done(...outcome);
    else if (failure) done(systemError('ENOTFOUND', 'getaddrinfo', args[0]));
    else done(null, ANSWERS[method](String(args[0]), args[1]));
  };
  operations.start(description, complete, run.settings.allow.net ? perform : undefined);
}

/** @type {(method: string) => Fn} */
const withPromise =
  (method) =>
  (...args) =>
    new Promise((resolve, reject) => ask(method, args, (error, answer) => (error ? reject(error) : resolve(answer))));

/** @param {string} method */
function withCallback(method) {
  /** @type {Fn} */
  const call = (...args) => {
    const callback = args.pop();
    ask(method, args, (error, answer) => {
      if (error) return callback(error);
      const isSeveralValues = method.startsWith('lookup') && !Array.isArray(answer);
      callback(null, ...(isSeveralValues ? Object.values(answer) : [answer]));
    });
  };
  return Object.defineProperty(call, promisify.custom, { value: withPromise(method) });
}

/**
 * @param {any} api `dns` or `dns/promises`
 * @param {(method: string) => Fn} make
 */
function fake(api, make) {
  const methods = Object.fromEntries(Object.keys(ANSWERS).map((method) => [method, make(method)]));
  const { lookup: _lookup, lookupService: _lookupService, ...resolving } = methods;
  const servers = { getServers: () => [V4], setServers() {} };
  class Resolver {}
  Object.assign(Resolver.prototype, resolving, servers, { cancel() {}, setLocalAddress() {} });
  Object.assign(api, methods, servers, { Resolver });
}

function install() {
  fake(dns, withCallback);
  fake(dns.promises, withPromise);
}

module.exports = { install, reallyLookUp };
