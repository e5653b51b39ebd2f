// How many errors `fix` repairs, in how many lines, and its CPU time beside that of `lint`. Nothing is
// written. Linux only.
//
//   node bench/repairs.mjs FOLDER [PATH or flag…]   in the mode that suits the project, unless a flag names one
//   node bench/repairs.mjs                          on generated projects, with ten times the findings
import { pgraph, profile, project } from './measure.mjs';

const MODES = ['--await', '--wait-until', '--insert-end'];
const POST = "const post = (path) => fetch('https://api.example.com' + path, { method: 'POST' });\n";

/** @typedef {{ file: string, line: number }} Place */

/**
 * Each run of changed lines in a patch. A line that is replaced counts once.
 * @param {string} patch
 */
function changes(patch) {
  /** @type {(Place & { size: number })[]} */
  const found = [];
  for (const section of patch.split(/^--- a\//m).slice(1)) {
    const file = section.slice(0, section.indexOf('\n')).trim();
    for (const [, start, body] of section.matchAll(/^@@ -(\d+).*\n((?:[-+ \\].*\n)+)/gm)) {
      const signs = body.replace(/^\\.*\n/gm, '').replace(/^(.).*\n/gm, '$1');
      for (const { 0: changed, index } of signs.matchAll(/[-+]+/g)) {
        const removed = changed.replaceAll('+', '').length;
        const line = Number(start) + signs.slice(0, index).replaceAll('+', '').length;
        found.push({ file, line, size: Math.max(removed, changed.length - removed) });
      }
    }
  }
  return found;
}

/**
 * The changed lines for each repaired error. A change counts for the nearest error in its file. One in a file with no
 * error, such as a caller's, counts for every error, so the median is never too low on that account.
 * @param {Place[]} repaired
 * @param {string} patch
 */
function linesForEach(repaired, patch) {
  const sizes = new Map(repaired.map((error) => [error, 0]));
  for (const { file, line, size } of changes(patch)) {
    const near = repaired.filter((error) => error.file === file);
    near.sort((a, b) => Math.abs(a.line - line) - Math.abs(b.line - line));
    for (const error of near.length > 0 ? [near[0]] : repaired) sizes.set(error, (sizes.get(error) ?? 0) + size);
  }
  return [...sizes.values()].sort((a, b) => a - b);
}

/**
 * @param {string} cwd
 * @param {string[]} given
 */
async function measure(cwd, given) {
  const args = given.filter((arg) => !MODES.includes(arg));
  const command = (/** @type {string[]} */ ...words) => profile({ command: [pgraph, ...words, ...args], cwd });
  const suited = async () => /pgraph fix (--[\w-]+)` suits/.exec((await command('fix')).stderr)?.[1] ?? '--await';
  const mode = given.find((arg) => MODES.includes(arg)) ?? (await suited());
  const lint = await command('lint', '--no-cache');
  const fix = await command('fix', mode, '--diff');
  const entries = [...fix.stderr.matchAll(/^(would fix|left): (.*?):(\d+): /gm)];
  const repaired = entries.filter(([, verb]) => verb !== 'left').map(([, , file, line]) => ({ file, line: +line }));
  const sizes = linesForEach(repaired, fix.stdout);
  console.error(fix.stdout + fix.stderr);
  console.table({
    [mode]: {
      errors: entries.length,
      repaired: repaired.length,
      'median lines': sizes[sizes.length >> 1] ?? 0,
      'most lines': sizes.at(-1) ?? 0,
      'lint, CPU s': Number(lint.cpuSeconds.toFixed(1)),
      'fix / lint': Number((fix.cpuSeconds / lint.cpuSeconds).toFixed(1)),
    },
  });
}

/** @type {(count: number, each: (index: number) => string) => string[]} */
const times = (count, each) => Array.from({ length: count }, (_, index) => each(index));
/** @param {string} body */
const handler = (body) => `${POST}exports.handler = async (event) => {\n${body}\n  return 'ok';\n};\n`;

/** @type {Record<string, (count: number) => Record<string, string>>} */
const GROWING = {
  'in one handler': (count) => ({ 'handler.js': handler(times(count, (at) => `  post('/a${at}');`).join('\n')) }),
  'one in each handler': (count) =>
    Object.fromEntries(times(count, (at) => `f${at}/handler.js`).map((name) => [name, handler("  post('/a');")])),
};

/**
 * The median of three runs.
 * @param {import('./measure.mjs').Job} job
 */
async function cpuSeconds(job) {
  const runs = [await profile(job), await profile(job), await profile(job)];
  if (runs.some(({ code }) => code !== 0 && code !== 1)) throw new Error(`${job.command.join(' ')} failed`);
  return runs.map((run) => run.cpuSeconds).sort((a, b) => a - b)[1];
}

async function measureGrowth() {
  /** @type {Record<string, unknown>} */
  const table = {};
  for (const [what, files] of Object.entries(GROWING)) {
    const [few, many] = [4, 40].map((count) => project(files(count)));
    const fix = (/** @type {string} */ cwd) => ({ command: [pgraph, 'fix', '--await', '--diff'], cwd });
    const lint = { command: [pgraph, 'lint', '--no-cache'], cwd: many };
    const [small, large, linted] = [await cpuSeconds(fix(few)), await cpuSeconds(fix(many)), await cpuSeconds(lint)];
    table[`4 to 40 findings, ${what}`] = {
      'CPU s': `${small.toFixed(2)} to ${large.toFixed(2)}`,
      'times the time': Number((large / small).toFixed(1)),
      'fix / lint': Number((large / linted).toFixed(1)),
    };
  }
  console.table(table);
}

const [folder, ...rest] = process.argv.slice(2);
await (folder === undefined ? measureGrowth() : measure(folder, rest));
