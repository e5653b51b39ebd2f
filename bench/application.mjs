// pgraph's speed on one TypeScript application, beside typescript-eslint and type-aware oxlint. Linux only.
//
//   node bench/application.mjs FOLDER [--rounds 3] [--size 50]
//
// FOLDER has its packages installed and a tsconfig.json. It is not changed: edits are made in a copy. Each time is the
// median of the rounds. The generated projects grow from `size` to ten times that; 0 leaves them out.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { GROWING, growth } from './growth.mjs';
import { install, pgraph, profile, project, repository } from './measure.mjs';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: 'string', default: '3' }, size: { type: 'string', default: '50' } },
});
if (positionals.length !== 1) throw new Error('usage: node bench/application.mjs FOLDER [--rounds N] [--size N]');
const [app, rounds, size] = [fs.realpathSync(positionals[0]), Number(values.rounds), Number(values.size)];

/** The commands of the two linters, with their rules about promises and no others. */
function peers() {
  const tools = install('linters', path.join(repository, 'bench/packages/package.json'));
  process.env.PATH = `${tools}/.bin${path.delimiter}${process.env.PATH}`;
  const rules = (/** @type {string} */ plugin) => ({
    [`${plugin}/no-floating-promises`]: ['error', { ignoreVoid: false }],
    [`${plugin}/no-misused-promises`]: 'error',
    [`${plugin}/await-thenable`]: 'error',
  });
  const settings = project({
    'oxlint.json': JSON.stringify({ categories: { correctness: 'off' }, rules: rules('typescript') }),
    'eslint.cjs': `const { parser, plugin } = require(${JSON.stringify(`${tools}/typescript-eslint/dist/index.js`)});
      const parserOptions = { project: 'tsconfig.json', tsconfigRootDir: process.cwd() };
      module.exports = [{ ignores: ['**/*.{js,mjs,cjs}'] }, { files: ['**/*.{ts,tsx}'], plugins: { ts: plugin },
        rules: ${JSON.stringify(rules('ts'))}, linterOptions: { noInlineConfig: true },
        languageOptions: { parser, parserOptions } }];`,
  });
  const oxlintSettings = ['--disable-nested-config', '-c', `${settings}/oxlint.json`];
  return {
    eslint: ['node', '--max-old-space-size=8192', `${tools}/.bin/eslint`, '-c', `${settings}/eslint.cjs`, '.'],
    oxlint: ['oxlint', '--type-aware', ...oxlintSettings, '--ignore-pattern', 'node_modules', '.'],
  };
}

/**
 * The round of median time.
 * @param {string} what
 * @param {string[]} command
 * @param {string} cwd
 * @param {() => void} [prepare] called before each round
 */
async function measure(what, command, cwd, prepare) {
  const costs = [];
  for (let round = 0; round < rounds; round++) {
    prepare?.();
    const cost = await profile({ command, cwd });
    // pgraph exits 2 with a report when a handler could not be run.
    if (cost.code !== 0 && cost.stdout === '') throw new Error(`${what} failed: ${cost.stderr}`);
    costs.push(cost);
  }
  const median = costs.sort((a, b) => a.seconds - b.seconds)[rounds >> 1];
  const { seconds, cpuSeconds, megabytes } = median;
  console.log(`${what}: ${seconds.toFixed(2)} s, ${cpuSeconds.toFixed(2)} s of CPU, ${Math.round(megabytes)} MB`);
  return median;
}

/** @type {Record<string, { measured: number, target: string, met: boolean }>} */
const table = {};
/** @type {(what: string, measured: number, limit: number, holds?: boolean) => void} */
function record(what, measured, limit, holds = true) {
  table[what] = { measured: Number(measured.toFixed(2)), target: `at most ${limit}`, met: holds && measured <= limit };
}

const commands = peers();
const eslint = await measure('typescript-eslint', commands.eslint, app);
const oxlint = await measure('type-aware oxlint', commands.oxlint, app);

const lint = [pgraph, 'lint', '--format', 'json'];
const cacheDir = String(process.env.PGRAPH_CACHE_DIR);
const cold = await measure('cold', lint, app, () => fs.rmSync(cacheDir, { recursive: true, force: true }));
const warm = await measure('nothing changed', lint, app);
if (warm.stdout !== cold.stdout) console.log('The warm report differs from the cold one.');

/** @type {{ file: string, cut_short?: boolean, coverage: { total: number } }[]} */
const handlers = JSON.parse(cold.stdout).handlers;
const route = handlers.toSorted((a, b) => a.coverage.total - b.coverage.total)[handlers.length >> 1].file;
console.log(`${handlers.length} handlers. The route to edit, of median size: ${route}`);

// The copy stands for a fresh checkout and install: every file is new, at another path.
const copy = path.join(project({}), 'another/checkout');
fs.mkdirSync(path.dirname(copy));
execFileSync('cp', ['-RP', app, copy]);
const edit = () => fs.appendFileSync(path.join(copy, route), '\n// An edit.\n');
const cacheOfOriginal = path.join(project({}), 'cache');
fs.cpSync(cacheDir, cacheOfOriginal, { recursive: true });
const moved = await measure('one route edited, in another checkout', lint, copy, () => {
  fs.rmSync(cacheDir, { recursive: true });
  fs.cpSync(cacheOfOriginal, cacheDir, { recursive: true });
  edit();
});
const edited = await measure('one route edited', lint, copy, edit);

record('Cold, to typescript-eslint', cold.seconds / eslint.seconds, 0.5);
record('Nothing changed, to oxlint', warm.seconds / oxlint.seconds, 0.25, warm.stdout === cold.stdout);
record('One route edited, to oxlint', edited.seconds / oxlint.seconds, 1);
record('The same in another checkout and install, to oxlint', moved.seconds / oxlint.seconds, 2);
for (const kind of size > 0 ? GROWING : []) {
  const { small, large, whole } = await growth(kind, size);
  const name = `${size} to ${size * 10} ${kind.what}`;
  console.log(`${name}: ${small.seconds.toFixed(2)} to ${large.seconds.toFixed(2)} s${whole ? '' : ', with misses'}`);
  record(`${name}, time`, large.seconds / small.seconds, 12, whole);
  record(`${name}, memory`, large.megabytes / small.megabytes, 12, whole);
}
record('Peak memory, to typescript-eslint', cold.megabytes / eslint.megabytes, 1);
record('Handlers cut short', handlers.filter((handler) => handler.cut_short).length, 0);
console.table(table);
