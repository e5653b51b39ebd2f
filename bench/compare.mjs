// What a change does to real projects: lints each folder with two binaries, and prints the statuses and findings
// that differ, with the runs and the time of each handler.
//
//   node bench/compare.mjs OLD NEW FOLDER… [-- ARGUMENTS OF LINT]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import readline from 'node:readline';
import { text } from 'node:stream/consumers';

/** Reports hold no times, so runs are counted and timed by the lines that `PGRAPH_DEBUG` prints after each. */
const RUN = /^run \d+ of (.+?#.+?): /;

/** @typedef {{ status: string, sites: string, runs: number, seconds: number }} Handler */
/** @typedef {{ handlers: Map<string, Handler>, findings: Map<string, string>, seconds: number }} Linted */

/**
 * Handlers take turns, so the time since the line before belongs to the handler that a line names. The first one
 * also pays for discovery and for starting Node.
 * @param {NodeJS.ReadableStream} stderr
 */
async function tallyRuns(stderr) {
  /** @type {Map<string, { runs: number, seconds: number }>} */
  const costs = new Map();
  let [previous, lastLine] = [performance.now(), ''];
  for await (const line of readline.createInterface({ input: stderr })) {
    lastLine = line;
    const id = RUN.exec(line)?.[1];
    if (id === undefined) continue;
    const [{ runs, seconds }, now] = [costs.get(id) ?? { runs: 0, seconds: 0 }, performance.now()];
    costs.set(id, { runs: runs + 1, seconds: seconds + (now - previous) / 1000 });
    previous = now;
  }
  return { costs, lastLine };
}

/**
 * @param {string} binary
 * @param {string} cwd
 * @param {string[]} args
 * @returns {Promise<Linted>}
 */
async function lint(binary, cwd, args) {
  const began = performance.now();
  const command = ['lint', '--no-cache', '--jobs', '1', '--format', 'json', ...args];
  const child = spawn(path.resolve(binary), command, { cwd, env: { ...process.env, PGRAPH_DEBUG: '1' } });
  const ended = [text(child.stdout), tallyRuns(child.stderr), once(child, 'close')];
  const [stdout, { costs, lastLine }] = /** @type {[string, any]} */ (await Promise.all(ended));
  if (stdout === '') console.log(`${binary} gave no report: ${lastLine}`);
  const report = stdout === '' ? { handlers: [], findings: [] } : JSON.parse(stdout);
  const [handlers, findings] = [new Map(), new Map()];
  for (const { file, export: name, status, coverage } of report.handlers) {
    const [id, sites] = [`${file}#${name}`, `${coverage.reached}/${coverage.total}`];
    handlers.set(id, { status, sites, runs: 0, seconds: 0, ...costs.get(id) });
  }
  for (const { file, line, severity, rule, message } of report.findings) {
    findings.set(`${file}:${line} ${severity} ${rule}`, message);
  }
  return { handlers, findings, seconds: (performance.now() - began) / 1000 };
}

/** @type {(before: unknown, after: unknown) => string} */
const change = (before = '-', after = '-') => (before === after ? `${before}` : `${before} → ${after}`);

/** @type {(before: Linted, after: Linted) => void} */
function printDifferences(before, after) {
  const ids = [...new Set([...before.handlers.keys(), ...after.handlers.keys()])].sort();
  const rows = ids.map((id) => {
    const [was, is] = [before.handlers.get(id), after.handlers.get(id)];
    const seconds = change(was?.seconds.toFixed(2), is?.seconds.toFixed(2));
    const [status, sites] = [change(was?.status, is?.status), change(was?.sites, is?.sites)];
    return [id, { status, sites, runs: change(was?.runs, is?.runs), seconds }];
  });
  console.table(Object.fromEntries(rows));
  for (const id of ids) {
    const [was, is] = [before.handlers.get(id)?.status, after.handlers.get(id)?.status];
    if (was !== is) console.log(`status  ${id}: ${change(was, is)}`);
  }
  for (const [key, message] of before.findings) if (!after.findings.has(key)) console.log(`gone    ${key}: ${message}`);
  for (const [key, message] of after.findings) if (!before.findings.has(key)) console.log(`new     ${key}: ${message}`);
  const [was, is] = [before, after].map(({ handlers }) => [...handlers.values()].reduce((n, it) => n + it.runs, 0));
  console.log(`${change(was, is)} runs, ${change(before.seconds.toFixed(1), after.seconds.toFixed(1))} s`);
}

const words = process.argv.slice(2);
const lintArgs = words.includes('--') ? words.splice(words.indexOf('--')).slice(1) : [];
const [oldBinary, newBinary, ...folders] = words;
if (folders.length === 0) throw new Error('usage: node bench/compare.mjs OLD NEW FOLDER… [-- ARGUMENTS OF LINT]');
for (const folder of folders) {
  console.log(`\n${folder}`);
  printDifferences(await lint(oldBinary, folder, lintArgs), await lint(newBinary, folder, lintArgs));
}
