'use strict';
// The parts of Next.js that server code imports. The real ones work only inside Next's own server.

const values = require('../../values');
const { isThenable, owningHost, responded, waitUntil } = require('../../platforms/answer');
const { CookieJar } = require('../../platforms/http/cookies');
const { CLIENT_IP, cookiesOf, currentRequest, fromEvent } = require('../../platforms/http/request');
const web = require('../../platforms/http/web');
const { reachFor, showLost } = require('../../platforms/keep-alive');
const { workerContext } = require('../application');
const { redirectTo } = require('../outputs');
const { reactExports } = require('./react');

const nothing = () => {};
const request = () => currentRequest() ?? fromEvent({});

/** @param {string} href */
function nextUrl(href) {
  const url = new URL(href);
  return Object.assign(url, { basePath: '', locale: 'en', clone: () => nextUrl(url.href) });
}

class NextRequest extends Request {
  nextUrl = nextUrl(this.url);
  cookies = new CookieJar(cookiesOf(request()));
  geo = values.open('request.geo', { city: 'Paris', country: 'FR' });
  ip = CLIENT_IP;
}

class NextResponse extends Response {
  cookies = new CookieJar({}, this.headers);

  /**
   * @param {unknown} body
   * @param {ResponseInit} [init]
   */
  static json(body, init) {
    const response = new NextResponse(JSON.stringify(body), init);
    response.headers.set('content-type', 'application/json');
    return response;
  }

  /**
   * @param {string | URL} url
   * @param {number | ResponseInit} [init]
   */
  static redirect(url, init) {
    const status = typeof init === 'number' ? init : (init?.status ?? 307);
    return new NextResponse(null, { status, headers: { location: encodeURI(String(url)) } });
  }

  /** @param {string | URL} url */
  static rewrite(url) {
    return new NextResponse(null, { headers: { 'x-middleware-rewrite': encodeURI(String(url)) } });
  }

  static next() {
    return new NextResponse(null, { headers: { 'x-middleware-next': '1' } });
  }
}

/** @param {any} task a promise, or a callback that starts once the response has gone, even one of error */
function after(task) {
  const host = owningHost();
  if (host && reachFor('next-after')) {
    return waitUntil(host, isThenable(task) ? task : responded(host).then(() => task()));
  }
  const error = new Error('`after` was called outside a request scope.');
  // Code that catches the error may do the work in another way.
  showLost(task, (outcome) => outcome !== undefined && 'error' in outcome && outcome.error === error);
  throw error;
}

/**
 * Since Next.js 15 these APIs give a promise, and before it the value itself.
 * @param {any} value
 */
const eitherWay = (value) =>
  new Proxy(value, {
    get(_, key) {
      if (key === 'then') return (/** @type {any[]} */ ...args) => Promise.resolve(value).then(...args);
      return typeof value[key] === 'function' ? value[key].bind(value) : value[key];
    },
  });

/**
 * `redirect` and its kin throw, and Next.js turns that into the response.
 * @param {string} digest
 */
const interrupt = (digest) => (/** @type {unknown} */ location) => {
  throw Object.assign(new Error(digest), { digest, location });
};

/** @param {any} thrown */
const isInterruption = (thrown) => thrown instanceof Error && /^NEXT_/.test(Reflect.get(thrown, 'digest'));

/** @param {any} thrown anything else is thrown again */
function responseFor(thrown) {
  if (!isInterruption(thrown)) throw thrown;
  if (thrown.digest === 'NEXT_REDIRECT') return redirectTo(thrown.location, 307);
  return new Response(null, { status: Number(thrown.digest.split(';')[1] ?? 404) });
}

/** @type {Record<string, () => Record<string, unknown>>} */
const MODULES = {
  react: reactExports,
  'react/jsx-runtime': reactExports,
  // It gives a promise before release 0.4, and since then when it is asked for one.
  '@opennextjs/cloudflare': () => ({ getCloudflareContext: () => eitherWay(workerContext()) }),
  '@cloudflare/next-on-pages': () => ({ getRequestContext: workerContext, getOptionalRequestContext: workerContext }),
  'next/server': () => ({
    NextRequest,
    NextResponse,
    after,
    unstable_after: after,
    connection: async () => {},
    userAgent: () => values.open('userAgent', { isBot: false, browser: {}, device: {}, os: {} }),
  }),
  'next/headers': () => ({
    headers: () => eitherWay(web.createRequest(request()).headers),
    cookies: () => eitherWay(new CookieJar(cookiesOf(request()))),
    draftMode: () => eitherWay({ isEnabled: false, enable: nothing, disable: nothing }),
  }),
  // Next.js itself waits for a revalidation.
  'next/cache': () => ({
    revalidatePath: nothing,
    revalidateTag: nothing,
    updateTag: nothing,
    refresh: nothing,
    unstable_noStore: nothing,
    cacheTag: nothing,
    cacheLife: nothing,
    unstable_cache: (/** @type {unknown} */ cached) => cached,
  }),
  'next/navigation': () => ({
    redirect: interrupt('NEXT_REDIRECT'),
    permanentRedirect: interrupt('NEXT_REDIRECT'),
    notFound: interrupt('NEXT_NOT_FOUND'),
    forbidden: interrupt('NEXT_HTTP_ERROR_FALLBACK;403'),
    unauthorized: interrupt('NEXT_HTTP_ERROR_FALLBACK;401'),
    unstable_rethrow(/** @type {unknown} */ thrown) {
      if (isInterruption(thrown)) throw thrown;
    },
  }),
  'next/og': () => ({
    ImageResponse: function () {
      return new Response('', { headers: { 'content-type': 'image/png' } });
    },
  }),
};

/** @param {string} specifier */
const exportsOf = (specifier) => MODULES[specifier.replace(/\.js$/, '')]?.() ?? {};

module.exports = { NextRequest, eitherWay, exportsOf, responseFor };
