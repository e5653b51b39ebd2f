'use strict';
// Webhook signatures. No key is known before the handler computes its own digest, so once a generated request
// may carry a signature, each HMAC that the user's code computes gives the bytes of that signature. So does a
// package's, if the request is a message for that package.

const run = require('../kernel/run');
const { named } = require('./demand');
const { wordsOf } = require('./names');
const { option, runningCall } = require('./value-path');

const RIGHT = 0x5a;
const WRONG = 0x3c;

/** @type {[header: RegExp, prefix: string, bytes: number, encoding: BufferEncoding][]} */
const SCHEMES = [
  [/^x hub signature$/, 'sha1=', 20, 'hex'],
  [/^x hub signature 256$/, 'sha256=', 32, 'hex'],
  [/^x slack signature$/, 'v0=', 32, 'hex'],
  [/^x twilio signature$/, '', 20, 'base64'],
  [/^x (?:line signature|shopify hmac sha256|wc webhook signature)$/, '', 32, 'base64'],
  [/^x .*(?:signature|hmac)(?: sha256| 256)?$|^signature$/, '', 32, 'hex'],
];

const state = run.perRun(() => ({ isSigned: false, isForPackage: false }));

/**
 * @param {{ name: string }} valuePath
 * @returns {import('./value-path').Option<string>[] | undefined} nothing unless it holds a signature
 */
function signatureOptions({ name }) {
  const words = wordsOf(name);
  const scheme = SCHEMES.find(([header]) => header.test(words));
  if (!scheme) return undefined;
  const [, prefix, bytes, encoding] = scheme;
  const filledWith = (/** @type {number} */ byte) => prefix + Buffer.alloc(bytes, byte).toString(encoding);
  return [option(filledWith(RIGHT), 'a valid signature'), option(filledWith(WRONG), 'a wrong signature')];
}

/** @type {Function | undefined} */
let patchedDigest;

/**
 * Makes HMACs match the signatures of a generated request, for the rest of the run.
 * @param {boolean} [isForPackage] whether a package checks it, rather than the user's code
 */
function signRequests(isForPackage = false) {
  if (!isForPackage && named('digest').starts.length === 0) return;
  Object.assign(state(), { isSigned: true, isForPackage: isForPackage || state().isForPackage });
  const { prototype } = /** @type {any} */ (require('node:crypto')).Hmac;
  const { digest } = prototype;
  if (digest === patchedDigest) return;
  prototype.digest = patchedDigest = /** @this {object} */ function (/** @type {BufferEncoding} */ encoding) {
    const mustMatch = state().isForPackage || (state().isSigned && runningCall()?.callee === 'digest');
    if (!mustMatch) return digest.call(this, encoding);
    const bytes = Buffer.alloc(digest.call(this).length, RIGHT);
    return Buffer.isEncoding(encoding) ? bytes.toString(encoding) : bytes;
  };
}

/** @param {string} header */
const validSignature = (header) => signatureOptions({ name: header })?.[0].make();

module.exports = { signRequests, validSignature, signatureOptions };
