// Checks that the rewrite and the recorder change nothing that test262 can see.
//
//   node bench/conformance/test262.mjs TEST262_CHECKOUT [FOLDER…]
//
// Each test runs as a module under `pgraph invoke`. One that fails there runs again, as the same module, under
// plain Node; if it passes then, it is printed.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pgraph, project, run } from '../measure.mjs';

const within = (/** @type {string} */ parent, /** @type {string} */ names) =>
  names.split(' ').map((name) => `${parent}/${name}`);
const FOLDERS = [
  ...within('built-ins', 'Promise AsyncFunction AsyncGeneratorFunction AsyncGeneratorPrototype GeneratorFunction'),
  ...within('built-ins', 'GeneratorPrototype AsyncFromSyncIteratorPrototype'),
  ...within('language/expressions', 'async-arrow-function async-function async-generator await generators yield'),
  ...within('language/expressions', 'call new super tagged-template class optional-chaining'),
  ...within('language/statements', 'async-function async-generator generators for-await-of class'),
];
const BATCH = 150;

const HANDLER = `const { play } = require('harness');
exports.handler = (test) => play(test, () => require('./' + test.file));`;
// A package, so that the harness itself is not rewritten.
const HARNESS = `const fs = require('fs');
exports.play = (test, load) => new Promise((settle) => {
  // Tests count on a process of their own, and leave arrays broken.
  const iterator = Array.prototype[Symbol.iterator];
  const resolve = (outcome) => {
    delete Array.prototype[0];
    Array.prototype[Symbol.iterator] = iterator;
    settle(outcome);
  };
  globalThis.print = (text) => resolve(text === 'Test262:AsyncTestComplete' ? 'passed' : text);
  globalThis.$262 = { global: globalThis, evalScript: (code) => (0, eval)(code) };
  const names = ['assert.js', 'sta.js', ...(test.async ? ['doneprintHandle.js'] : []), ...test.includes];
  (0, eval)(names.map((name) => fs.readFileSync(__dirname + '/' + name, 'utf8')).join('\\n'));
  // It deletes a property to see that it can, and the test is played twice in one process.
  const verify = globalThis.verifyProperty;
  if (verify) globalThis.verifyProperty = (object, name, expected) => verify(object, name, expected, { restore: true });
  try {
    load();
    if (!test.async) resolve(test.throws ? 'nothing was thrown' : 'passed');
  } catch (error) {
    resolve(error?.constructor?.name === test.throws ? 'passed' : String(error?.message ?? error));
  }
});`;
const PLAIN = `process.on('unhandledRejection', () => {});
require('./handler').handler(require('./' + process.argv[1] + '.json')).then((outcome) => fs.writeSync(1, outcome));`;

const [checkout, ...folders] = process.argv.slice(2);
if (!checkout) throw new Error('usage: node bench/conformance/test262.mjs TEST262_CHECKOUT [FOLDER…]');
const names = (folders.length > 0 ? folders : FOLDERS)
  .flatMap((folder) =>
    fs.readdirSync(path.join(checkout, 'test', folder), { recursive: true }).map((name) => `${folder}/${name}`),
  )
  .filter((name) => name.endsWith('.js') && !name.includes('_FIXTURE'));

/**
 * A project with a module and an event for each test, named by its index.
 * @param {string[]} batch
 */
function stage(batch) {
  /** @type {Record<string, string>} */
  const files = { 'handler.js': HANDLER, 'node_modules/harness/index.js': HARNESS };
  batch.forEach((name, index) => {
    const source = fs.readFileSync(path.join(checkout, 'test', name), 'utf8');
    const list = (/** @type {string} */ key) =>
      new RegExp(`^${key}: \\[(.*)\\]`, 'm').exec(source)?.[1].split(/,\s*/) ?? [];
    const throws = /^negative:[^]*?type: (\w+)/m.exec(source)?.[1];
    const [file, flags, includes] = [`${index}.js`, list('flags'), list('includes')];
    files[file] = flags.includes('onlyStrict') || flags.includes('module') ? `"use strict";${source}` : source;
    files[`${index}.json`] = JSON.stringify({ file, async: flags.includes('async'), includes, throws });
    for (const part of ['assert.js', 'sta.js', 'doneprintHandle.js', ...includes]) {
      files[`node_modules/harness/${part}`] ??= fs.readFileSync(path.join(checkout, 'harness', part), 'utf8');
    }
  });
  return project(files);
}

/**
 * The outcome of each test. One that stops the whole command is found by halving.
 * @param {string} cwd
 * @param {number[]} indexes
 * @returns {Promise<unknown[]>}
 */
async function underPgraph(cwd, indexes) {
  const events = indexes.flatMap((index) => ['--event', `${index}.json`]);
  const options = ['--node', process.execPath, '--semantics', 'single', '--format', 'json'];
  const timeout = ['--timeout', String(20 + indexes.length)];
  const command = [pgraph, 'invoke', 'handler.js#handler', ...options, ...timeout, ...events];
  const { code, stdout, stderr } = await run({ command, cwd });
  if (code === 0) return JSON.parse(stdout).invocations.map((/** @type {any} */ { response }) => response);
  if (indexes.length === 1) return [stderr];
  const half = indexes.length >> 1;
  return [...(await underPgraph(cwd, indexes.slice(0, half))), ...(await underPgraph(cwd, indexes.slice(half)))];
}

/** @type {(cwd: string, index: number) => Promise<string>} */
const underNode = async (cwd, index) =>
  (await run({ command: [process.execPath, '-e', PLAIN, `${index}`], cwd })).stdout;

const tally = { 'pass with pgraph': 0, 'fail without it too': 0, 'fail only with it': 0 };
const waiting = [...names];
async function work() {
  while (waiting.length > 0) {
    const batch = waiting.splice(0, BATCH);
    const cwd = stage(batch);
    for (const [index, outcome] of (await underPgraph(cwd, [...batch.keys()])).entries()) {
      if (outcome === 'passed') tally['pass with pgraph']++;
      else if ((await underNode(cwd, index)) !== 'passed') tally['fail without it too']++;
      else {
        tally['fail only with it']++;
        console.log(`${batch[index]}: ${JSON.stringify(outcome).slice(0, 160)}`);
      }
    }
    fs.rmSync(cwd, { recursive: true });
  }
}
await Promise.all(Array.from({ length: os.availableParallelism() }, work));
console.log(`${names.length} tests:`, tally);
process.exitCode = tally['fail only with it'] > 0 ? 1 : 0;
