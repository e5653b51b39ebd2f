// What the benchmarks share: the binary, scratch projects, and a command's time and memory.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

export const repository = path.dirname(import.meta.dirname);
export const pgraph = path.resolve(process.env.PGRAPH ?? path.join(repository, 'target/release/pgraph'));

const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'pgraph-bench-')));
process.on('exit', () => fs.rmSync(scratch, { recursive: true, force: true }));
process.env.PGRAPH_CACHE_DIR = path.join(scratch, 'cache');

/**
 * A new folder with these files.
 * @param {Record<string, string>} files
 */
export function project(files) {
  const dir = fs.mkdtempSync(path.join(scratch, 'project-'));
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(dir, name)), { recursive: true });
    fs.writeFileSync(path.join(dir, name), text);
  }
  return dir;
}

/**
 * The `node_modules` for a package.json, installed under `target` on first use.
 * @param {string} name
 * @param {string} manifest
 */
export function install(name, manifest) {
  const dir = path.join(repository, 'target/bench', name);
  const [wanted, marker] = [fs.readFileSync(manifest, 'utf8'), path.join(dir, 'installed')];
  if (readIfThere(marker) === wanted) return path.join(dir, 'node_modules');
  fs.mkdirSync(dir, { recursive: true });
  fs.writeFileSync(path.join(dir, 'package.json'), wanted);
  execFileSync('npm', ['install', '--no-audit', '--no-fund', '--loglevel=error'], {
    cwd: dir,
    stdio: ['ignore', 2, 2],
  });
  fs.writeFileSync(marker, wanted);
  return path.join(dir, 'node_modules');
}

/** @typedef {{ command: string[], cwd: string }} Job */

/**
 * @param {Job} job
 * @param {(pid: number) => void} [watch] called again and again while it runs
 * @param {number} [watchEveryMs]
 */
export async function run({ command: [program, ...args], cwd }, watch, watchEveryMs = 2) {
  const began = performance.now();
  const child = spawn(program, args, { cwd });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const watcher = watch && setInterval(() => watch(child.pid ?? 0), watchEveryMs);
  const [code] = await once(child, 'close');
  clearInterval(watcher);
  return { ...output, code, seconds: (performance.now() - began) / 1000 };
}

/**
 * The median time of each job. They take turns, so that a busy moment falls on all alike.
 * @param {Job[]} jobs
 */
export async function seconds(jobs, rounds = 7) {
  const times = jobs.map(() => /** @type {number[]} */ ([]));
  for (let round = 0; round < rounds; round++) {
    for (const [index, job] of jobs.entries()) {
      const { code, stderr, seconds } = await run(job);
      if (code > 1 || code === null) throw new Error(`${job.command.join(' ')} failed: ${stderr}`);
      times[index].push(seconds);
    }
  }
  return times.map((all) => all.sort((a, b) => a - b)[rounds >> 1]);
}

/** @param {string} file it may be missing, as under /proc when a process has gone */
function readIfThere(file) {
  try {
    return fs.readFileSync(file, 'utf8');
  } catch {
    return '';
  }
}

/**
 * @param {number} pid
 * @returns {number[]}
 */
function family(pid) {
  let threads = /** @type {string[]} */ ([]);
  try {
    threads = fs.readdirSync(`/proc/${pid}/task`);
  } catch {
    // It has exited.
  }
  const children = threads.flatMap((thread) => readIfThere(`/proc/${pid}/task/${thread}/children`).match(/\d+/g) ?? []);
  return [pid, ...children.map(Number).flatMap(family)];
}

/**
 * The most resident memory that a process has had, in MB.
 * @param {number} pid
 */
const peakOf = (pid) => Number(/VmHWM:\s*(\d+)/.exec(readIfThere(`/proc/${pid}/status`))?.[1] ?? 0) / 1024;

/** @param {number} pid */
const peakOfFamily = (pid) => family(pid).reduce((sum, member) => sum + peakOf(member), 0);

/**
 * Peak resident memory in MB, of the process itself and of it with its children. Linux only.
 * @param {Job} job
 */
export async function memory(job) {
  const peak = { own: 0, all: 0 };
  await run(job, (pid) => {
    peak.own = Math.max(peak.own, peakOf(pid));
    peak.all = Math.max(peak.all, peakOfFamily(pid));
  });
  return peak;
}

/** The user and system time of the processes that have ended, in seconds: `cutime` and `cstime` of proc(5). */
function cpuOfChildren() {
  const fields = readIfThere('/proc/self/stat').replace(/^.*\) /, '').split(' ');
  return (Number(fields[13]) + Number(fields[14])) / 100;
}

/**
 * One run's time, CPU time and peak memory with its children. Memory is read too seldom to slow it. Linux only.
 * @param {Job} job
 */
export async function profile(job) {
  const before = cpuOfChildren();
  let megabytes = 0;
  const result = await run(job, (pid) => (megabytes = Math.max(megabytes, peakOfFamily(pid))), 50);
  return { ...result, megabytes, cpuSeconds: cpuOfChildren() - before };
}
