// pgraph beside typescript-eslint and type-aware oxlint on one tree of labelled cases.
//
//   node bench/linters.mjs CASES [TIER…]
//
// CASES holds TIER/NAME folders, each a small project in which `// lost` ends a line that drops work; lines with
// the same word after it, or none, are alternatives. CASES/../check/package.json lists the packages that the
// `libraries` tier has installed.
import fs from 'node:fs';
import path from 'node:path';
import { install, memory, pgraph, project, repository, run, seconds } from './measure.mjs';

const MARK = /\s*\/\/ lost\b ?([\w-]*)$/;
const RULES = ['no-floating-promises', 'no-misused-promises', 'await-thenable'];

/** @typedef {{ file: string, first: number, last: number }} Alarm */

const [cases, ...named] = process.argv.slice(2);
if (!cases) throw new Error('usage: node bench/linters.mjs CASES [TIER…]');
const tiers = named.length > 0 ? named : ['core', 'libraries', 'bare'];
const tools = install('linters', path.join(repository, 'bench/packages/package.json'));

/** @type {Record<string, string>} */
const files = {};
/** @type {Map<string, { file: string, line: number }[]>} each leak with the lines that may be blamed for it */
const leaks = new Map();
const filesOf = (/** @type {string} */ tier) =>
  fs.readdirSync(path.join(cases, tier), { recursive: true }).map((name) => `${tier}/${name}`);
for (const file of tiers.flatMap(filesOf)) {
  if (file.endsWith('trigger.json') || !fs.statSync(path.join(cases, file)).isFile()) continue;
  const lines = fs.readFileSync(path.join(cases, file), 'utf8').split('\n');
  lines.forEach((text, index) => {
    const leak = `${file.split('/', 2).join('/')} ${MARK.exec(text)?.[1]}`;
    if (MARK.test(text)) leaks.set(leak, [...(leaks.get(leak) ?? []), { file, line: index + 1 }]);
  });
  files[file] = lines.map((text) => text.replace(MARK, '')).join('\n');
}

const compilerOptions = {
  allowJs: true,
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  target: 'es2023',
  module: 'preserve',
};
const levels = (/** @type {string} */ plugin) =>
  Object.fromEntries(RULES.map((rule) => [`${plugin}/${rule}`, 'error']));
const typescriptEslint = `${tools}/typescript-eslint/dist/index.js`;
const cwd = project({
  ...files,
  'tsconfig.json': JSON.stringify({
    compilerOptions: { ...compilerOptions, moduleDetection: 'force', typeRoots: [`${tools}/@types`], types: ['node'] },
    include: tiers,
  }),
  '.oxlintrc.json': JSON.stringify({
    categories: { correctness: 'off' },
    ignorePatterns: ['node_modules'],
    rules: levels('typescript'),
  }),
  'eslint.config.cjs': `const { parser, plugin } = require(${JSON.stringify(typescriptEslint)});
    module.exports = [{ files: ['**/*.{js,mjs,ts}'], plugins: { ts: plugin }, rules: ${JSON.stringify(levels('ts'))},
      languageOptions: { parser, parserOptions: { project: 'tsconfig.json' } } }];`,
});
if (tiers.includes('libraries')) {
  fs.symlinkSync(install('cases', path.join(cases, '../check/package.json')), path.join(cwd, 'libraries/node_modules'));
}
process.env.PATH = `${tools}/.bin${path.delimiter}${process.env.PATH}`;

const lint = [
  pgraph,
  'lint',
  '--format',
  'json',
  '--env',
  'API_URL=http://127.0.0.1:9',
  '--env',
  'TCP_PORT=9',
  ...tiers,
];
/** @type {(report: any) => Alarm[]} */
const pgraphAlarms = ({ findings }) =>
  findings.flatMap((/** @type {any} */ f) =>
    f.severity === 'error' ? [{ file: f.file, first: f.line, last: f.end_line }] : [],
  );
/** @type {{ name: string, command: string[], alarms: (report: any) => Alarm[] }[]} */
const linters = [
  { name: 'pgraph, cold', command: [...lint, '--no-cache'], alarms: pgraphAlarms },
  { name: 'pgraph, nothing changed', command: lint, alarms: pgraphAlarms },
  {
    name: 'typescript-eslint',
    command: ['eslint', '--format', 'json', ...tiers],
    alarms: (report) =>
      report.flatMap((/** @type {any} */ { filePath, messages }) =>
        messages.map((/** @type {any} */ m) => ({
          file: path.relative(cwd, filePath),
          first: m.line,
          last: m.endLine ?? m.line,
        })),
      ),
  },
  {
    name: 'oxlint --type-aware',
    command: ['oxlint', '--type-aware', '--format', 'json', ...tiers],
    alarms: ({ diagnostics }) =>
      diagnostics.map((/** @type {any} */ { filename, labels: [{ span }] }) => {
        const lines = Buffer.from(files[filename])
          .toString('utf8', span.offset, span.offset + span.length)
          .split('\n');
        return { file: filename, first: span.line, last: span.line + lines.length - 1 };
      }),
  },
];

const jobs = linters.map(({ command }) => ({ command, cwd }));
const alarms = [];
for (const [index, job] of jobs.entries()) alarms.push(linters[index].alarms(JSON.parse((await run(job)).stdout)));
const times = await seconds(jobs, 3);

/** @type {(alarm: Alarm, lines: { file: string, line: number }[]) => boolean} */
const hits = (alarm, lines) =>
  lines.some(({ file, line }) => file === alarm.file && alarm.first <= line && line <= alarm.last);
/** @type {Record<string, unknown>} */
const table = {};
for (const [index, { name }] of linters.entries()) {
  const raised = alarms[index];
  const found = [...leaks.values()].filter((lines) => raised.some((alarm) => hits(alarm, lines)));
  table[name] = {
    seconds: Number(times[index].toFixed(2)),
    'peak MB': Math.round((await memory(jobs[index])).all),
    'leaks found': `${found.length} of ${leaks.size}`,
    'false alarms': raised.filter((alarm) => !hits(alarm, [...leaks.values()].flat())).length,
  };
}
console.table(table);
console.log(`cold: ${(times[0] / times[2]).toFixed(2)} times typescript-eslint`);
console.log(`nothing changed: ${(times[1] / times[3]).toFixed(2)} times oxlint`);
