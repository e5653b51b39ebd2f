// Removes the `await` of one service call at a time, and prints the share of these mutants that `pgraph lint` catches.
// Usage: node bench/mutants/run.mjs [--pgraph BIN] [--sample N] [--seed TEXT] REPOSITORY…
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { filesReachedFrom, namesUsedIn } from './modules.mjs';
import { awaitedServiceCalls } from './sites.mjs';

const { values: options, positionals: repositories } = parseArgs({
  allowPositionals: true,
  options: {
    pgraph: { type: 'string', default: 'target/release/pgraph' },
    sample: { type: 'string', default: 'Infinity' },
    seed: { type: 'string', default: '1' },
  },
});

function pgraph(dir, args) {
  const settings = { cwd: dir, encoding: 'utf8', maxBuffer: 1 << 28 };
  const result = spawnSync(path.resolve(options.pgraph), [...args, '--format', 'json'], settings);
  if (!result.stdout) throw new Error(`pgraph ${args[0]} gave no report in ${dir}: ${result.error ?? result.stderr}`);
  return JSON.parse(result.stdout);
}

const lint = (dir, targets) => pgraph(dir, ['lint', '--no-cache', ...targets]);

const errorsOf = ({ findings }) =>
  findings.filter(({ severity }) => severity === 'error').map(({ rule, file, line }) => `${rule} ${file}:${line}`);

/** The mutants in the code that handlers may run, whatever those handlers' verdicts, in an order fixed by the seed. */
function mutantsOf(dir, handlers) {
  const loadedBy = new Map();
  for (const handler of handlers.filter(({ file }) => fs.existsSync(path.join(dir, file)))) {
    const files = [...filesReachedFrom(path.join(dir, handler.file))];
    const names = new Set([...handler.export.split('.'), ...files.flatMap(namesUsedIn)]);
    const loader = { target: `${handler.file}#${handler.export}`, names };
    for (const file of files) loadedBy.set(file, [...(loadedBy.get(file) ?? []), loader]);
  }
  const isDead = ({ owner }, loaders) => owner !== undefined && !loaders.some(({ names }) => names.has(owner));
  const mutants = [...loadedBy].flatMap(([file, loaders]) =>
    awaitedServiceCalls(file)
      .filter((site) => !isDead(site, loaders))
      .map((site) => {
        const targets = loaders.map(({ target }) => target);
        const place = `${path.relative(dir, file)}:${site.line}`;
        const rank = createHash('sha1').update(`${options.seed} ${place} ${site.offset}`).digest('hex');
        return { ...site, file, targets, place, rank };
      }),
  );
  return mutants.sort((a, b) => a.rank.localeCompare(b.rank));
}

/** The report with the `await` blanked out, so that every other position stays. */
function lintMutant(dir, { file, offset, targets }) {
  const original = fs.readFileSync(file, 'utf8');
  const before = original.slice(0, offset);
  // Without its `await`, a statement that begins with a bracket would continue the line above.
  const filler = /^await\s*[([]/.test(original.slice(offset)) && /\n\s*$/.test(before) ? 'void ' : '     ';
  fs.writeFileSync(file, before + filler + original.slice(offset + filler.length));
  try {
    return lint(dir, targets);
  } finally {
    fs.writeFileSync(file, original);
  }
}

function measure(repository) {
  const dir = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'pgraph-mutants-')));
  try {
    const filter = (source) => !['.git', 'node_modules'].includes(path.basename(source));
    fs.cpSync(repository, dir, { recursive: true, verbatimSymlinks: true, filter });
    const all = mutantsOf(dir, pgraph(dir, ['list']).handlers);
    const picked = all.slice(0, Number(options.sample));
    const targets = [...new Set(picked.flatMap((mutant) => mutant.targets))];
    const known = new Set(targets.length === 0 ? [] : errorsOf(lint(dir, targets)));
    // A line that is flagged with its `await` can show nothing without it.
    const tried = picked.filter(({ place }) => ![...known].some((error) => error.endsWith(` ${place}`)));
    const caught = tried.filter((mutant) => {
      const report = lintMutant(dir, mutant);
      if (errorsOf(report).some((error) => !known.has(error))) return true;
      const statuses = [...new Set(report.handlers.map(({ status }) => status))].join(', ');
      console.log(`  missed ${mutant.place} (${statuses}): ${mutant.text}`);
      return false;
    });
    const counts = `${all.length} in all; ${picked.length - tried.length} picked on lines with an error already`;
    console.log(`${repository}: caught ${caught.length} of ${tried.length} mutants (${counts})`);
    return { caught: caught.length, tried: tried.length };
  } finally {
    fs.rmSync(dir, { recursive: true, force: true });
  }
}

if (repositories.length === 0) {
  console.error('usage: node bench/mutants/run.mjs [--pgraph BIN] [--sample N] [--seed TEXT] REPOSITORY…');
  process.exit(2);
}
const results = repositories.map(measure);
const [caught, tried] = ['caught', 'tried'].map((key) => results.reduce((sum, result) => sum + result[key], 0));
console.log(`caught ${caught} of ${tried}${tried === 0 ? '' : ` (${((100 * caught) / tried).toFixed(1)}%)`}`);
