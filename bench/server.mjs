#!/usr/bin/env node
// What `/await` costs beside an empty HTTP round trip, and what each termination rule costs the caller.
// Usage: node bench/server.mjs [PGRAPH], by default target/release/pgraph. It exits 1 if a target is missed.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import http from 'node:http';
import readline from 'node:readline';

const PGRAPH = process.argv[2] ?? 'target/release/pgraph';
const [WARM_ROUNDS, COLD_ROUNDS, RESPONSE_ROUNDS] = [5000, 50, 200];
const BACKGROUND_MS = 20;
const MAX_RATIO = 1.25;

/** Answers `{}`: at once, or on `/slow` after the background work's time. */
const PLAIN_SERVER = `
  const server = require('node:http').createServer((request, response) => request.resume().on('end', () =>
    request.url === '/slow' ? setTimeout(() => response.end('{}'), ${BACKGROUND_MS}) : response.end('{}')));
  server.listen(0, '127.0.0.1', () => console.log('listening on http://127.0.0.1:' + server.address().port));`;
const ENDS_AT_ONCE = 'function main() { end(); return {}; }';
const WORKS_ON = 'function main({ url }) { fetch(url).then((reply) => reply.text()).finally(() => end()); return {}; }';

const running = new Set();
process.on('exit', () => running.forEach((child) => child.kill()));

/**
 * @param {string} command
 * @param {string[]} args
 */
async function start(command, args) {
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'ignore'] });
  running.add(child);
  await once(child, 'spawn');
  const [line] = await once(readline.createInterface({ input: child.stdout }), 'line');
  const base = line.replace('listening on ', '');
  const agent = new http.Agent({ keepAlive: true });
  return {
    base,
    /** Resolves to the milliseconds that a successful request took. */
    async post(route, body = {}) {
      const began = performance.now();
      const options = { method: 'POST', agent, headers: { 'content-type': 'application/json' } };
      const [response] = await once(http.request(base + route, options).end(JSON.stringify(body)), 'response');
      await once(response.resume(), 'end');
      assert.equal(response.statusCode, 200, route);
      return performance.now() - began;
    },
    async stop() {
      agent.destroy();
      running.delete(child);
      child.kill();
      await once(child, 'exit');
    },
  };
}

const startPlain = () => start(process.execPath, ['-e', PLAIN_SERVER]);

/**
 * @param {string} semantics
 * @param {string} code
 */
async function startAction(semantics, code) {
  const server = await start(PGRAPH, ['serve', '--port', '0', '--semantics', semantics, '--node', process.execPath]);
  await server.post('/init', { value: { main: 'main', code } });
  return server;
}

/** @param {number[]} times */
const median = (times) => times.toSorted((a, b) => a - b)[times.length >> 1];

/**
 * Each server gets the same requests, in turns, so that the machine's load and a warm connection favour neither.
 * @param {number} processes
 * @param {number} rounds for each process
 */
async function timeAwait(processes, rounds) {
  const [empty, awaited] = [[], []];
  for (let started = 0; started < processes; started++) {
    const [plain, action] = [await startPlain(), await startAction('end', ENDS_AT_ONCE)];
    await plain.post('/init');
    for (let round = 0; round < rounds; round++) {
      await plain.post('/run');
      empty.push(await plain.post('/await'));
      await action.post('/run');
      awaited.push(await action.post('/await'));
    }
    await Promise.all([plain.stop(), action.stop()]);
  }
  return [median(awaited), median(empty)];
}

async function timeResponses() {
  const service = await startPlain();
  const rules = [];
  for (const name of ['reuse', 'end', 'drain']) rules.push({ server: await startAction(name, WORKS_ON), times: [] });
  for (let round = 0; round < RESPONSE_ROUNDS; round++) {
    for (const { server, times } of rules) {
      times.push(await server.post('/run', { value: { url: `${service.base}/slow` } }));
      // The same pause after each, in which the work that `reuse` leaves behind finishes.
      await service.post('/slow');
      await server.post('/await');
    }
  }
  await Promise.all([service, ...rules.map(({ server }) => server)].map((server) => server.stop()));
  return rules.map(({ times }) => median(times));
}

/**
 * @param {string} name
 * @param {number[]} medians of what is measured, and of what it is compared with
 * @param {number} [target]
 */
function report(name, [measured, baseline], target) {
  const ratio = measured / baseline;
  const verdict = target ? `  at most ${target}: ${ratio <= target ? 'met' : 'MISSED'}` : '';
  const [a, b] = [measured, baseline].map((ms) => `${ms.toFixed(3).padStart(7)} ms`);
  console.log(`${name.padEnd(40)} ${a} / ${b} = ${ratio.toFixed(2).padStart(5)}${verdict}`);
  if (target && ratio > target) process.exitCode = 1;
}

console.log(`Node ${process.versions.node}; medians; the background work takes ${BACKGROUND_MS} ms`);
report('/await / empty round trip, warm', await timeAwait(1, WARM_ROUNDS), MAX_RATIO);
report('/await / empty round trip, new process', await timeAwait(COLD_ROUNDS, 1), MAX_RATIO);
const [reuse, end, drain] = await timeResponses();
report('/run under end / under reuse', [end, reuse], MAX_RATIO);
report('/run under drain / under reuse', [drain, reuse]);
