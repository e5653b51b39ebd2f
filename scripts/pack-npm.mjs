#!/usr/bin/env node
// Packs the npm packages: one for each platform's binary, and `pgraph`, which starts the right one.
//
//   node scripts/pack-npm.mjs [--out DIR] [PLATFORM=BINARY…]
//
// PLATFORM is as Node names it: linux-x64, linux-arm64-musl, darwin-arm64, win32-x64. With none, it builds the release
// binary for this machine.
import { execFileSync, execSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const root = fileURLToPath(new URL('..', import.meta.url));
const { values, positionals } = parseArgs({ allowPositionals: true, options: { out: { type: 'string' } } });
const out = path.resolve(values.out ?? path.join(root, 'dist'));

/** @param {string[]} args */
const cargo = (...args) => execFileSync('cargo', args, { cwd: root, stdio: ['ignore', 'pipe', 'inherit'] }).toString();
const metadata = JSON.parse(cargo('metadata', '--no-deps', '--format-version=1'));
const { version, description, keywords } = metadata.packages[0];

/** @param {string} platform */
const binaryName = (platform) => (platform.startsWith('win32') ? 'pgraph.exe' : 'pgraph');

/** @returns {[string, string]} */
function buildForThisMachine() {
  cargo('build', '--release', '--locked');
  const platform = `${process.platform}-${process.arch}${/^host: .*musl/m.test(cargo('-vV')) ? '-musl' : ''}`;
  return [platform, path.join(metadata.target_directory, 'release', binaryName(platform))];
}

/** @param {string} given @returns {[string, string]} */
function platformAndBinary(given) {
  const match = /^(\w+-\w+(?:-musl)?)=(.+)$/.exec(given);
  if (match && fs.existsSync(match[2])) return [match[1], match[2]];
  console.error(`expected PLATFORM=BINARY with a file that exists, not ${given}`);
  return process.exit(2);
}

/**
 * @param {{ name: string } & Record<string, unknown>} manifest
 * @param {Record<string, string>} files the source of each file in the package
 */
function pack(manifest, files) {
  const dir = fs.mkdtempSync(path.join(os.tmpdir(), 'pgraph-npm-'));
  try {
    fs.writeFileSync(path.join(dir, 'package.json'), JSON.stringify({ ...manifest, version }, null, 2));
    for (const [name, source] of Object.entries(files)) {
      fs.copyFileSync(source, path.join(dir, name));
      if (name.startsWith('pgraph')) fs.chmodSync(path.join(dir, name), 0o755);
    }
    // Through a shell, as npm is a batch file on Windows.
    const tarball = execSync('npm pack --loglevel=error', { cwd: dir }).toString().trim();
    fs.copyFileSync(path.join(dir, tarball), path.join(out, tarball));
    console.log(path.relative('.', path.join(out, tarball)));
  } finally {
    fs.rmSync(dir, { recursive: true });
  }
}

const binaries = positionals.length ? positionals.map(platformAndBinary) : [buildForThisMachine()];
fs.mkdirSync(out, { recursive: true });
for (const [platform, binary] of binaries) {
  const [system, cpu, musl] = platform.split('-');
  const libc = system === 'linux' && !musl ? ['glibc'] : undefined;
  const about = { name: `pgraph-${platform}`, description: `The pgraph binary for ${platform}` };
  pack({ ...about, os: [system], cpu: [cpu], libc, preferUnplugged: true }, { [binaryName(platform)]: binary });
}
pack(
  {
    name: 'pgraph',
    description,
    keywords,
    bin: { pgraph: 'pgraph.js' },
    engines: { node: '>=20' },
    optionalDependencies: Object.fromEntries(binaries.map(([platform]) => [`pgraph-${platform}`, version])),
  },
  { 'pgraph.js': path.join(root, 'npm/pgraph.js'), 'README.md': path.join(root, 'README.md') },
);
