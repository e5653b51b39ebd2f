'use strict';
// How each of AWS's protocols writes a reply and an error.

/** @typedef {Record<string, any>} Bag */
/** @typedef {import('../web').Draft} Draft */
/** @typedef {{ succeed(reply: Bag, action: string): Draft, fail(code: string, message: string): Draft }} Protocol */

const JSON_HEADERS = { 'content-type': 'application/x-amz-json-1.0' };
const XML_HEADERS = { 'content-type': 'text/xml' };
const CBOR_HEADERS = { 'content-type': 'application/cbor', 'smithy-protocol': 'rpc-v2-cbor' };
const CBOR = { TEXT: 0x78, MAP: 0xa0 };

/** @type {Record<string, string>} the lists of SQS whose items are not wrapped in `member` */
const FLAT_LISTS = { Messages: 'Message', Successful: 'ResultEntry' };

/** @param {Bag} reply */
const json = (reply) =>
  JSON.stringify(reply, function (name, value) {
    if (this[name] instanceof Date) return this[name].getTime() / 1000;
    return Buffer.isBuffer(this[name]) ? this[name].toString('base64') : value;
  });

/**
 * @param {string} name
 * @param {any} value
 * @param {(name: string) => string | undefined} flatName the tag of each item, if a list of that name is flat
 * @returns {string}
 */
function xml(name, value, flatName = () => undefined) {
  if (value == null) return '';
  /** @type {(content: string) => string} */
  const element = (content) => `<${name}>${content}</${name}>`;
  if (Array.isArray(value)) {
    const flat = flatName(name);
    const items = value.map((item) => xml(flat ?? 'member', item, flatName)).join('');
    return flat ? items : element(items);
  }
  if (value instanceof Date) return element(value.toISOString());
  if (Buffer.isBuffer(value)) return element(value.toString('base64'));
  if (typeof value !== 'object') return element(String(value).replaceAll('&', '&amp;').replaceAll('<', '&lt;'));
  const fields = Object.entries(value).map(([tag, field]) => xml(tag, field, flatName));
  return element(fields.join(''));
}

/**
 * A REST reply has some fields in its status and headers, and may have one as its whole body.
 * @param {Bag} reply
 * @param {(rest: Bag) => string} write
 * @returns {Draft}
 */
function rest(reply, write) {
  const { StatusCode: status, ETag, LastModified, ContentType = reply.contentType ?? 'application/json' } = reply;
  const payload = ['Body', 'Payload', 'body', 'AudioStream', 'Configuration'].map((name) => reply[name]).find(Boolean);
  /** @type {Record<string, string>} */
  const headers = { etag: ETag ?? '"0"', 'content-type': ContentType };
  if (LastModified) headers['last-modified'] = new Date(LastModified).toUTCString();
  if (payload === undefined) return { status, headers, body: write(reply) };
  return { status, headers, body: typeof payload === 'string' || Buffer.isBuffer(payload) ? payload : json(payload) };
}

/** @type {Protocol['fail']} */
const jsonError = (code, message) => ({
  headers: { ...JSON_HEADERS, 'x-amzn-errortype': code },
  body: json({ __type: code, message }),
});

/** @param {string} text shorter than 256 bytes */
const cborText = (text) => Buffer.from([CBOR.TEXT, Buffer.byteLength(text), ...Buffer.from(text)]);

/** @satisfies {Record<string, Protocol>} */
const PROTOCOLS = {
  json: { succeed: (reply) => ({ headers: JSON_HEADERS, body: json(reply) }), fail: jsonError },
  restJson: { succeed: (reply) => rest(reply, json), fail: jsonError },
  restXml: {
    succeed(reply, action) {
      if (action === 'CreateMultipartUpload') reply.UploadId ??= 'upload-1';
      // An SDK takes a short reply to a copy for a connection that broke.
      if (/Copy|Complete/.test(action)) reply.ETag ??= '"0"';
      return rest(reply, (fields) =>
        /^(?:Put|Upload|Head)/.test(action) ? '' : xml(`${action}Result`, fields, (name) => name),
      );
    },
    fail: (Code, Message) => ({ headers: XML_HEADERS, body: xml('Error', { Code, Message }) }),
  },
  query: {
    succeed(reply, action) {
      const flatName = (/** @type {string} */ name) =>
        action.includes('Message') ? FLAT_LISTS[name]?.replace('Result', `${action}Result`) : undefined;
      return { headers: XML_HEADERS, body: xml(`${action}Response`, { [`${action}Result`]: reply }, flatName) };
    },
    fail: (Code, Message) => ({
      headers: XML_HEADERS,
      body: xml('ErrorResponse', { Error: { Type: 'Sender', Code, Message } }),
    }),
  },
  ec2: {
    succeed: (reply, action) => ({ headers: XML_HEADERS, body: xml(`${action}Response`, reply) }),
    fail: (Code, Message) => ({
      headers: XML_HEADERS,
      body: xml('Response', { Errors: { Error: { Code, Message } } }),
    }),
  },
  cbor: {
    succeed: () => ({ headers: CBOR_HEADERS, body: Buffer.of(CBOR.MAP) }),
    fail: (code) => ({
      headers: CBOR_HEADERS,
      body: Buffer.concat([Buffer.of(CBOR.MAP + 1), cborText('__type'), cborText(code)]),
    }),
  },
};

module.exports = { PROTOCOLS };
