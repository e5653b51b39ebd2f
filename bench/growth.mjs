// Projects that can be made in any size, and how the cost of a lint grows with that size.
import fs from 'node:fs';
import path from 'node:path';
import { install, pgraph, profile, project, repository } from './measure.mjs';

const POST = "const post = (path) => fetch('https://api.example.com' + path, { method: 'POST' });\n";
const SHARING_HANDLERS = 20;

/** @type {(count: number, item: (index: number) => any) => any[]} */
const times = (count, item) => Array.from({ length: count }, (_, index) => item(index));

/**
 * Every tenth loses a request.
 * @param {number} index
 */
const work = (index) => `await post('/read/${index}'); ${index % 10 === 0 ? '' : 'await '}post('/write/${index}');`;

/** @param {Record<string, string>} files */
function withPackages(files) {
  const dir = project(files);
  const packages = install('routers', path.join(repository, 'bench/packages/routers.json'));
  fs.symlinkSync(packages, path.join(dir, 'node_modules'));
  return dir;
}

/** @param {number} count */
function express(count) {
  const routes = times(count, (n) => `app.post('/r${n}', async (req, res) => { ${work(n)} res.json({}); });\n`);
  const code = `${POST}const app = require('express')();\n${routes.join('')}`;
  return withPackages({ 'handler.js': `${code}exports.handler = require('serverless-http')(app);\n` });
}

/** @param {number} count */
function hono(count) {
  const routes = times(count, (n) => `app.post('/r${n}', async (c) => { ${work(n)} return c.json({}); });\n`);
  const code = `import { Hono } from 'hono';\n${POST}const app = new Hono();\n${routes.join('')}`;
  return withPackages({ 'wrangler.toml': "main = 'worker.js'\n", 'worker.js': `${code}export default app;\n` });
}

/** @param {number} count */
function sharedModules(count) {
  const modules = times(count, (n) => [`lib/m${n}.js`, `${POST}export const f${n} = async () => { ${work(n)} };\n`]);
  const used = (/** @type {number} */ n) => `f${Math.floor((n * count) / SHARING_HANDLERS / 10) * 10 + (n % 10)}`;
  const handlers = times(SHARING_HANDLERS, (n) => [
    `h${n}/handler.js`,
    `import { ${used(n)} } from '../lib';\nexport const handler = async () => { await ${used(n)}(); };\n`,
  ]);
  const index = times(count, (n) => `export * from './m${n}';\n`).join('');
  return project({ ...Object.fromEntries([...modules, ...handlers]), 'lib/index.js': index });
}

/**
 * `leaks` gives the number of errors that a whole lint finds.
 * @type {{ what: string, make: (count: number) => string, leaks: (count: number) => number }[]}
 */
export const GROWING = [
  { what: 'Express routes', make: express, leaks: (count) => count / 10 },
  { what: 'Hono routes', make: hono, leaks: (count) => count / 10 },
  { what: 'shared modules', make: sharedModules, leaks: (count) => Math.min(count, SHARING_HANDLERS) / 10 },
];

/**
 * The cost of ten times the size, as a multiple. It is `whole` if both lints found every leak and were not cut short.
 * @param {(typeof GROWING)[number]} kind
 * @param {number} size a multiple of ten
 */
export async function growth({ make, leaks }, size) {
  const costs = [];
  for (const count of [size, size * 10]) {
    const cost = await profile({ command: [pgraph, 'lint', '--no-cache', '--format', 'json'], cwd: make(count) });
    const { handlers, findings } = JSON.parse(cost.stdout);
    const errors = findings.filter((/** @type {any} */ finding) => finding.severity === 'error').length;
    costs.push({ ...cost, whole: errors === leaks(count) && !handlers.some((/** @type {any} */ it) => it.cut_short) });
  }
  const [small, large] = costs;
  return { small, large, whole: small.whole && large.whole };
}
