// Checks that a package's own Mocha suite passes with the package and its tests rewritten and recorded.
//
//   node bench/conformance/mocha.mjs PACKAGE_COPY TEST_FILE…
//
// PACKAGE_COPY is a scratch copy with its development packages installed; a handler file is written into it.
import fs from 'node:fs';
import path from 'node:path';
import { pgraph, run } from '../measure.mjs';

const [cwd, ...files] = process.argv.slice(2);
if (files.length === 0) throw new Error('usage: node bench/conformance/mocha.mjs PACKAGE_COPY TEST_FILE…');

fs.writeFileSync(
  path.join(cwd, 'suite.cjs'),
  `const Mocha = require('mocha');
exports.handler = () => new Promise((resolve) => {
  const mocha = new Mocha({ reporter: class {} });
  const outcomes = {};
  ${JSON.stringify(files)}.forEach((file) => mocha.addFile(require('path').join(__dirname, file)));
  mocha.run(() => resolve(outcomes))
    .on('pass', (test) => (outcomes[test.fullTitle()] ??= 'passed'))
    .on('fail', (test, error) => (outcomes[test.fullTitle()] = error.message));
});`,
);

const script = `require('./suite.cjs').handler().then((outcomes) => {
  console.log('\\n' + JSON.stringify(outcomes));
  process.exit();
})`;
const plain = await run({ command: [process.execPath, '-e', script], cwd });
const options = ['--node', process.execPath, '--semantics', 'single', '--schedule', 'best', '--format', 'json'];
const recorded = await run({ command: [pgraph, 'invoke', 'suite.cjs#handler', ...options, '--timeout', '600'], cwd });
if (plain.code !== 0 || recorded.code !== 0) throw new Error(plain.stderr + recorded.stderr);

const without = JSON.parse(plain.stdout.trimEnd().split('\n').at(-1) ?? '');
const { response } = JSON.parse(recorded.stdout).invocations[0];
const passing = Object.keys(without).filter((title) => without[title] === 'passed');
const broken = passing.filter((title) => response?.[title] !== 'passed');
for (const title of broken) console.log(`${title}: ${response?.[title] ?? 'not run'}`);
const total = Object.keys(without).length;
console.log(`${total} tests, ${passing.length} pass without pgraph, ${broken.length} of those fail with it`);
process.exitCode = broken.length > 0 || passing.length === 0 ? 1 : 0;
