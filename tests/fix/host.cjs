'use strict';
// What a handler really does under plain Node, with no part of pgraph involved.
// Usage: node host.cjs PLATFORM FILE EXPORT EVENTS_JSON. It runs the handler once for each event, then once more
// for each request, with that request's reply held back until nothing else is left to do.

const { AsyncLocalStorage } = require('node:async_hooks');
const { once } = require('node:events');
const fs = require('node:fs');
const http = require('node:http');
const { createRequire, register } = require('node:module');
const path = require('node:path');
const { pathToFileURL } = require('node:url');

const [platform, file, exported, events] = process.argv.slice(2);
const entry = path.resolve(file);
const projectRequire = createRequire(entry);
let run;
let loads = 0;

class Run {
  requests = [];
  lost = new Set();
  response;
  #held;
  #open = new Map();
  #holds = 0;
  #releaseEnd;
  release;

  constructor(held) {
    this.#held = held;
    if (platform === 'end') this.#releaseEnd = this.hold();
  }

  get terminated() {
    return this.response !== undefined && this.#holds === 0;
  }

  request(name) {
    const key = `${name}#${this.requests.filter((seen) => seen.startsWith(`${name}#`)).length}`;
    this.requests.push(key);
    if (this.terminated) this.lost.add(name);
    return new Promise((resolve) => {
      this.#open.set(key, name);
      const reply = () => {
        this.#open.delete(key);
        resolve(Response.json({ items: [{ id: 7 }] }));
      };
      if (key === this.#held) this.release = reply;
      else setImmediate(reply);
    });
  }

  hold() {
    let held = true;
    this.#holds++;
    return () => {
      if (held) this.#holds--;
      held = false;
      this.#check();
    };
  }

  respond(response) {
    this.response ??= response;
    this.#check();
  }

  end = () => this.#releaseEnd?.();

  waitUntil = (promise) => {
    const release = this.hold();
    promise.then(release, release);
  };

  #check() {
    if (!this.terminated) return;
    for (const name of this.#open.values()) this.lost.add(name);
    // A turn later, as the file request whose callback is running still counts as active.
    setImmediate(() => process.getActiveResourcesInfo().some((kind) => /^FSReq/.test(kind)) && this.lost.add('files'));
  }
}

const succeed = (result) => run.respond({ result });
const fail = (error) => run.respond({ error: String(error?.message ?? error) });
const request = (event) => new Request('https://shop.example/', { method: 'POST', body: JSON.stringify(event) });
const web = async (response) => succeed({ status: (await response).status });

function lambda(handler, event) {
  const context = { callbackWaitsForEmptyEventLoop: true, succeed, fail };
  const callback = (error, result) => (error ? fail(error) : succeed(result));
  const returned = handler(event, context, callback);
  if (returned?.then || handler.length < 2) return Promise.resolve(returned).then(succeed);
}

const INVOKE = {
  lambda,
  end: lambda,
  vercel(handler, event) {
    globalThis[Symbol.for('@vercel/request-context')] = { get: () => ({ waitUntil: run.waitUntil }) };
    if (exported !== 'default') return web(handler(request(event)));
    const res = { status: (status) => ({ json: (body) => process.nextTick(succeed, { status, body }) }) };
    return handler({ method: 'POST', body: event }, res);
  },
  next(handler, event) {
    const { AfterContext } = projectRequire('next/dist/server/after/after-context');
    const { workAsyncStorage } = projectRequire('next/dist/server/app-render/work-async-storage.external');
    const { workUnitAsyncStorage } = projectRequire('next/dist/server/app-render/work-unit-async-storage.external');
    const afterContext = new AfterContext({ waitUntil: run.waitUntil, onClose() {} });
    const invoke = () => workUnitAsyncStorage.run({ phase: 'action' }, () => handler(request(event)));
    return web(workAsyncStorage.run({ afterContext }, invoke));
  },
  netlify(handler, event) {
    const context = { waitUntil: run.waitUntil };
    Object.assign(globalThis, { Netlify: { context } });
    return web(handler(request(event), context));
  },
  cloudflare: (worker, event) => web(worker.fetch(request(event), {}, { waitUntil: run.waitUntil })),
};

const RESOLVER = `export const resolve = (name, context, next) =>
  name === 'cloudflare:workers'
    ? { url: 'data:text/javascript,export const waitUntil = (work) => keepAlive(work)', shortCircuit: true }
    : next(name === 'next/server' ? 'next/server.js' : name, context);`;

async function load() {
  for (const name of Object.keys(require.cache)) if (!name.includes('node_modules')) delete require.cache[name];
  return entry.endsWith('.mjs') ? import(`${pathToFileURL(entry)}?${++loads}`) : projectRequire(entry);
}

function idle() {
  // `beforeExit` comes again only if the loop has had something to do.
  setImmediate(() => {});
  return once(process, 'beforeExit');
}

async function play(event, held) {
  run = new Run(held);
  const handler = (await load())[exported];
  new Promise((resolve) => resolve(INVOKE[platform](handler, event))).catch(fail);
  await idle();
  const early = { responded: run.response !== undefined };
  run.release?.();
  await idle();
  return { ...run, terminated: run.terminated, early };
}

async function main() {
  const server = http.createServer((incoming, outgoing) => {
    incoming.socket.unref();
    run.request(incoming.url).then(() => outgoing.writeHead(200, { connection: 'close' }).end());
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  process.env.API_URL = `http://127.0.0.1:${server.address().port}`;
  process.on('unhandledRejection', () => {});
  Object.assign(globalThis, {
    AsyncLocalStorage,
    fetch: (url) => run.request(new URL(url).pathname),
    end: () => run.end(),
    keepAlive: (work) => run.waitUntil(work),
  });
  if (['next', 'cloudflare'].includes(platform)) register(`data:text/javascript,${encodeURIComponent(RESOLVER)}`);
  // A held reply to a real socket would keep the event loop busy for good.
  const canHold = !/require\('(node:)?http'\)/.test(fs.readFileSync(entry, 'utf8'));

  const seen = { responses: [], requests: [], lost: new Set(), awaited: [], stuck: false };
  for (const [index, event] of JSON.parse(events).entries()) {
    const first = await play(event);
    const runs = [first];
    for (const key of canHold ? first.requests : []) {
      runs.push(await play(event, key));
      const { early } = runs.at(-1);
      if (!early.responded) seen.awaited.push(`${index} ${key}`);
    }
    seen.responses.push(first.response ?? null);
    seen.requests.push(first.requests.toSorted());
    seen.stuck ||= runs.some((it) => !it.terminated);
    runs.forEach((it) => it.lost.forEach((name) => seen.lost.add(name)));
  }
  fs.writeSync(1, `\n${JSON.stringify({ ...seen, lost: [...seen.lost], awaited: seen.awaited.sort() })}`);
}

main();
