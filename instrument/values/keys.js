'use strict';
// A made-up secret is no valid key, so ciphers and signatures would end the handler. Where `node:crypto` refuses the
// key of the user's own call, the call goes on without it.

const run = require('../kernel/run');
const { runningCall } = require('./value-path');

const BAD_KEY = /^ERR_(?:CRYPTO_INVALID_(?:IV|KEYLEN)$|OSSL_)/;

/**
 * @param {any} owner
 * @param {string} name of the method
 * @param {(...args: any[]) => unknown} withoutKey
 */
function tolerateBadKey(owner, name, withoutKey) {
  const real = owner[name];
  owner[name] = /** @this {unknown} */ function (/** @type {unknown[]} */ ...args) {
    try {
      return real.apply(this, args);
    } catch (/** @type {any} */ error) {
      if (runningCall()?.callee !== name || !BAD_KEY.test(error.code)) throw error;
      return withoutKey(...args);
    }
  };
}

/** @type {(bytes: Buffer, encoding: any) => string | Buffer} */
const written = (bytes, encoding) => (Buffer.isEncoding(encoding) ? bytes.toString(encoding) : bytes);

/** @type {(data: any, from?: BufferEncoding, to?: BufferEncoding) => string | Buffer} */
const unchanged = (data, from, to) => written(Buffer.from(data, from), to);

/**
 * @param {typeof unchanged} update
 * @param {() => string} ending
 */
function keylessCipher(update, ending) {
  const cipher = new (require('node:stream').PassThrough)();
  const itself = () => cipher;
  const final = (/** @type {unknown} */ encoding) => written(Buffer.from(ending()), encoding);
  const settings = { setAAD: itself, setAuthTag: itself, setAutoPadding: itself };
  return Object.assign(cipher, settings, { update, final, getAuthTag: () => Buffer.alloc(16) });
}

const encryption = () => keylessCipher(unchanged, () => '');

/** What it gives is JSON, which is also text. */
const decryption = () =>
  keylessCipher(
    (_data, from, to) => unchanged('', from, to),
    () => require('./index').jsonText('the decrypted text'),
  );

const verifies = () => run.choose(`the signature (line ${runningCall()?.line})`, ['valid', 'wrong']) === 0;

function install() {
  const crypto = require('node:crypto');
  tolerateBadKey(crypto, 'createCipheriv', encryption);
  tolerateBadKey(crypto, 'createDecipheriv', decryption);
  tolerateBadKey(crypto.Sign.prototype, 'sign', (_key, encoding) => written(Buffer.alloc(256), encoding));
  tolerateBadKey(crypto.Verify.prototype, 'verify', verifies);
}

module.exports = { install };
