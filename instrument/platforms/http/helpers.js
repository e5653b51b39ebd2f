'use strict';
// What Express adds to `req` and `res`. Google and Firebase run on Express, and Vercel's helpers are a subset.

const { IncomingMessage, STATUS_CODES, ServerResponse } = require('node:http');
const { define, settingsOnly } = require('../members');
const { originOf } = require('./node');
const { CLIENT_IP, cookiesOf } = require('./request');

/** @type {Record<string, string>} */
const TYPES = { json: 'application/json', html: 'text/html', text: 'text/plain', xml: 'application/xml' };

/** @type {Record<string, any> & ThisType<any>} */
const request = {
  __proto__: IncomingMessage.prototype,
  protocol: 'https',
  secure: true,
  ip: CLIENT_IP,
  ips: [],
  baseUrl: '',
  get path() {
    return this.url.split('?')[0];
  },
  get hostname() {
    return this.headers.host;
  },
  /** @param {string} name */
  get(name) {
    return this.headers[String(name).toLowerCase()];
  },
  /** @param {string} name */
  header(name) {
    return this.get(name);
  },
  /** @param {string} name */
  param(name) {
    return this.params?.[name] ?? this.body?.[name] ?? this.query[name];
  },
  /** @param {string[]} types */
  is(...types) {
    return types.flat().find((type) => String(this.get('content-type')).includes(type.replace('*', ''))) ?? false;
  },
  accepts: (/** @type {string[]} */ ...types) => types.flat()[0],
  acceptsLanguages: (/** @type {string[]} */ ...languages) => languages.flat()[0] ?? ['en'],
};

/** @type {Record<string, import('../types').AnyFunction> & ThisType<any>} */
const response = {
  status(code) {
    this.statusCode = Number(code) >= 100 && Number(code) < 1000 ? Number(code) : 500;
    return this;
  },
  set(name, value) {
    for (const [field, each] of typeof name === 'string' ? [[name, value]] : Object.entries(name)) {
      this.setHeader(field, Array.isArray(each) ? each.map(String) : String(each));
    }
    return this;
  },
  get(name) {
    return this.getHeader(name);
  },
  append(name, value) {
    return this.set(name, [this.get(name) ?? [], value].flat());
  },
  type(type) {
    return this.set('content-type', TYPES[type] ?? type);
  },
  location(url) {
    return this.set('location', encodeURI(url));
  },
  cookie(name, value) {
    return this.append('set-cookie', `${name}=${encodeURIComponent(value)}`);
  },
  clearCookie(name) {
    return this.cookie(name, '');
  },
  send(body) {
    if (typeof body === 'object' && body !== null && !ArrayBuffer.isView(body)) return this.json(body);
    if (this.headersSent) this.type('html'); // Throws, as a second `send` does.
    return this.end(body);
  },
  json(value) {
    return this.type('json').end(JSON.stringify(value));
  },
  sendStatus(code) {
    return this.status(code).send(STATUS_CODES[code]);
  },
  redirect(...args) {
    const status = args.find((arg) => typeof arg === 'number') ?? 302;
    return this.status(status)
      .location(args.find((arg) => typeof arg !== 'number'))
      .end();
  },
  render(view, ...rest) {
    const rendered = rest.find((arg) => typeof arg === 'function');
    return rendered ? rendered(null, `<${view}>`) : this.send(`<${view}>`);
  },
  sendFile(file, ...rest) {
    return this.end(
      `<${require('node:path').basename(String(file))}>`,
      rest.find((arg) => typeof arg === 'function'),
    );
  },
  format(byType) {
    Object.values(byType)[0](this.req, this);
    return this;
  },
  /** Next.js: rebuilds a page. */
  revalidate: (path) => require('../services').call(`revalidate ${path}`, () => undefined),
};
Object.assign(response, {
  header: response.set,
  contentType: response.type,
  jsonp: response.json,
  download: response.sendFile,
  ...settingsOnly('attachment', 'links', 'vary', 'setDraftMode', 'setPreviewData', 'clearPreviewData'),
});
Object.setPrototypeOf(response, ServerResponse.prototype);

/**
 * @param {any} req
 * @param {any} res
 */
function addHelpers(req, res) {
  if (Object.getPrototypeOf(req) === request) return;
  Object.setPrototypeOf(req, request);
  Object.setPrototypeOf(res, response);
  req.query ??= Object.fromEntries(new URLSearchParams(req.url?.split('?')[1]));
  const cookies = cookiesOf(originOf(req) ?? { headers: req.headers, generated: false });
  define(req, { res, cookies, params: {}, originalUrl: req.url });
  res.locals ??= {};
}

module.exports = { addHelpers };
