// What linting costs beside plain Node, and how that cost grows.
//
//   node bench/scaling.mjs
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { memory, pgraph, project, repository, seconds } from './measure.mjs';

const POST = "const post = (path) => fetch('https://api.example.com' + path, { method: 'POST' });\n";

/** @type {(cwd: string, ...args: string[]) => import('./measure.mjs').Job} */
const lint = (cwd, ...args) => ({ command: [pgraph, 'lint', '--no-cache', '--format', 'json', ...args], cwd });
/** @param {string} body */
const handler = (body) => `${POST}exports.handler = async () => {\n${body}\n};\n`;
/** @type {(count: number, step: string) => string} */
const looping = (count, step) => project({ 'handler.js': handler(`for (let i = 0; i < ${count}; i++) ${step}`) });
/** @param {number} count */
const awaits = (count) => looping(count, 'await Promise.resolve(i);');

/** @param {number} count */
function handlers(count) {
  const code = (/** @type {number} */ index) => handler(`await post('/read/${index}');\npost('/write');`);
  return project(
    Object.fromEntries(Array.from({ length: count }, (_, index) => [`f${index}/handler.js`, code(index)])),
  );
}

/** @type {{ what: string, size: number, make: (count: number) => string }[]} */
const GROWING = [
  { what: 'handlers', size: 50, make: handlers },
  { what: 'awaits', size: 100_000, make: awaits },
  { what: 'lost requests', size: 1000, make: (count) => looping(count, "post('/items/' + i);") },
];

/**
 * @param {string} what
 * @param {import('./measure.mjs').Job} linted
 * @param {string} script what plain Node runs in the same folder
 */
async function besideNode(what, linted, script) {
  const [ours, plain] = await seconds([linted, { command: [process.execPath, '-e', script], cwd: linted.cwd }], 15);
  const ms = (/** @type {number} */ time) => `${Math.round(time * 1000)} ms`;
  console.log(`${what}: ${ms(ours)}, plain Node ${ms(plain)}, ${(ours / plain).toFixed(2)} times`);
}

const server = http.createServer((request, response) => request.resume().on('end', () => response.end('{}')));
await once(server.listen(0, '127.0.0.1'), 'listening');
process.env.API_URL = `http://127.0.0.1:${/** @type {import('node:net').AddressInfo} */ (server.address()).port}`;
const example = project({});
fs.cpSync(path.join(repository, 'fixtures/write-races-response'), example, { recursive: true });
const invoke = "require('./handler').main(require('./event.json'))";
await besideNode('The running example', lint(example, '--env', `API_URL=${process.env.API_URL}`), invoke);
server.close();

await besideNode('300,000 awaits', lint(awaits(300_000)), "require('./handler').handler()");

/** @type {Record<string, unknown>} */
const table = {};
for (const { what, size, make } of GROWING) {
  const jobs = [size, size * 10].map((count) => lint(make(count)));
  const [small, large] = await seconds(jobs, 3);
  const peaks = [await memory(jobs[0]), await memory(jobs[1])];
  table[`${size} to ${size * 10} ${what}`] = {
    seconds: `${small.toFixed(2)} to ${large.toFixed(2)}`,
    'times the time': Number((large / small).toFixed(1)),
    'times the memory': Number((peaks[1].all / peaks[0].all).toFixed(1)),
    'MB of the Rust process': Math.round(peaks[1].own),
  };
}
console.table(table);
