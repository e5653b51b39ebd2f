'use strict';
// What a name says about its value, where the code says nothing.

const run = require('../kernel/run');

const ACCOUNT = '123456789012';
const REGION = 'us-east-1';

/** @type {Map<string, string>} */
const knownWords = new Map();
run.onNextHandler(() => knownWords.clear());

/** @param {string} name `userId`, `user_id` and `USER-ID` all give `user id` */
function wordsOf(name) {
  let words = knownWords.get(name);
  if (words !== undefined) return words;
  words = name
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .replace(/[^a-zA-Z\d]+/g, ' ')
    .trim()
    .toLowerCase();
  knownWords.set(name, words);
  return words;
}

/** @param {RegExp[]} patterns */
const naming =
  (...patterns) =>
  (/** @type {string} */ name) => {
    const words = wordsOf(name);
    return patterns.some((pattern) => pattern.test(words));
  };

const isPageToken = naming(
  /^(?:\w+ )?next (?:\w+ )?(?:token|marker|cursor|page|link|url|key|offset|iterator)$/,
  /^(?:next|marker|(?:end )?cursor|(?:continuation|pagination|page) token|last evaluated \w+(?: name)?)$/,
  /^(?:has (?:more|next)(?: page)?|is truncated|unprocessed \w+)$/,
);
const isFault = naming(/^(?:err|errors?|error \w+|(?:function|batch|validation) errors?|failed|failures|fault)$/);
const isFlag = naming(/^(?:is|has|should|can|enable|disable|use|skip) /, /^(?:ok|success|active)$/, /abled$|verified$/);
const isNumeric = naming(
  /\b(?:count|amount|price|total|quantity|qty|size|limit|offset|page|age|score|balance|percent|confidence)$/,
  /\b(?:port|width|height|lat|lng|lon|latitude|longitude|retries|attempts|iterations|length|rounds|threshold)$/,
  /\b(?:timeout|ttl|ms|seconds|minutes|hours|days|interval|duration|delay|exp|iat|status code|expires in)$/,
  /^(?:max|min|num)\b/,
);
const isStructure = naming(
  /\b(?:data|detail|details|payload|item|attributes|params|parameters|properties|options|config|metadata)$/,
  /\b(?:headers|context|input|arguments|variables|claims|result|new image|old image)$/,
);
const isTextual = naming(/\b(?:id|name|key|url|uri|arn|email|token|text|type|path|title|code|status)$/);
const isTime = naming(/\b(?:timestamp|at|time|date|exp|ttl|expiry|expires|expiration|created|updated|modified|seen)$/);
const isPlural = naming(/(?:[^sui]s|list|children|array)$/);
/** A switch for work on a developer's machine, which a deployed function does not have. */
const isForDevelopment = naming(
  /\b(?:offline|local|localstack|emulator|dev|debug|verbose|proxy)\b/,
  /\b(?:mock|test|testing|jest|ci|dry run|disabled?|skip)\b/,
);

/** @param {number} variant */
const uuid = (variant) => `3f2b8c1e-5d4a-4e6f-9a7b-${String(variant + 1).padStart(12, '0')}`;

/** @param {object} part */
const base64url = (part) => Buffer.from(JSON.stringify(part)).toString('base64url');

/** @param {number} variant */
function jwt(variant) {
  const claims = { sub: uuid(variant), email: FORMATS.email(variant), iss: 'https://example.com', exp: 4102444800 };
  return `${base64url({ alg: 'RS256', typ: 'JWT', kid: 'sample' })}.${base64url(claims)}.c2FtcGxl`;
}

/** @param {number} variant */
const word = (variant) => `sample${variant === 0 ? '' : variant + 1}`;

/** @type {Record<string, (variant: number) => string>} by the use that asks for each */
const FORMATS = {
  date: (variant) => new Date(Date.now() - variant * 1000).toISOString(),
  url: (variant) => `https://example.com/${word(variant)}`,
  email: (variant) => `${word(variant)}@example.com`,
  uuid,
  'object-id': (variant) => `5f1d7f3e8c9a4b2d${String(variant + 1).padStart(8, '0')}`,
  number: (variant) => String(variant + 1),
};

/** @type {[RegExp, (variant: number) => string][]} */
const TEXTS = [
  [/^n$|^content length$/, FORMATS.number],
  [/^x .*timestamp$/, () => String(Math.floor(Date.now() / 1000))],
  [/^authorization(?: token)?$/, (variant) => `Bearer ${jwt(variant)}`],
  [/(?:^| )(?:jwt|(?:id|access) token)$|^token$/, jwt],
  [/^content type$|^accept$/, () => 'application/json'],
  [/^cookie$/, (variant) => `session=${word(variant)}`],
  [/queue url$/, (variant) => `https://sqs.${REGION}.amazonaws.com/${ACCOUNT}/${word(variant)}`],
  [/(?:role|policy) arn$/, (variant) => `arn:aws:iam::${ACCOUNT}:role/${word(variant)}`],
  [/machine(?: arn)?$/, (variant) => `arn:aws:states:${REGION}:${ACCOUNT}:stateMachine:${word(variant)}`],
  [/(?:^| )arn$/, (variant) => `arn:aws:sns:${REGION}:${ACCOUNT}:${word(variant)}`],
  [/^origin$/, () => 'https://example.com'],
  [/(?:url|uri|endpoint|link|location|href|webhook|referer|website|issuer)$/, FORMATS.url],
  [/(?:host|hostname|domain|domain name)$/, () => 'example.com'],
  [/(?:email|mail|email address|recipient|sender)s?$/, FORMATS.email],
  [/(?:phone|phone number|mobile)$/, (variant) => `+1202555010${variant % 10}`],
  [/(?:^| )(?:date|time|timestamp|at|since|expiry|expires)$/, FORMATS.date],
  [/(?:^| )ip(?: address)?$|forwarded for$/, (variant) => `192.0.2.${(variant % 250) + 1}`],
  [/region$/, () => REGION],
  [/^(?:aws )?account(?: id)?$/, () => ACCOUNT],
  [/(?:^| )(?:id|ids|uuid|guid|sub|owner)$/, uuid],
  [/password$/, () => 'Sample-Passw0rd!'],
  [/(?:^| )(?:locale|language|lang|language code)$/, () => 'en-US'],
  [/(?:time zone|timezone|^tz)$/, () => 'UTC'],
  [/currency$/, () => 'USD'],
  [/(?:file ?name|file)$/, (variant) => `${word(variant)}.png`],
];

/**
 * @param {string} name
 * @param {number} variant
 */
function textFor(name, variant) {
  const words = wordsOf(name);
  return (TEXTS.find(([pattern]) => pattern.test(words))?.[1] ?? word)(variant);
}

/**
 * @param {string} name
 * @param {number} variant
 */
function numberFor(name, variant) {
  const words = wordsOf(name);
  if (/^(?:http )?status(?: code)?$/.test(words)) return 200;
  if (/port$/.test(words)) return 8080;
  if (/(?:^| )(?:exp|ttl|expiry|expires(?: at)?)$/.test(words)) return Date.now() + 3_600_000;
  if (/(?:^| )(?:timestamp|at|time)$/.test(words)) return Date.now();
  if (/(?:timeout|ms|expires in)$/.test(words)) return 3000;
  return variant + 2;
}

module.exports = {
  ACCOUNT,
  FORMATS,
  REGION,
  isFault,
  isFlag,
  isForDevelopment,
  isNumeric,
  isPageToken,
  isPlural,
  isStructure,
  isTextual,
  isTime,
  numberFor,
  textFor,
  uuid,
  word,
  wordsOf,
};
