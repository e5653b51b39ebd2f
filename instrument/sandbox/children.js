'use strict';
// Child processes. None is started unless `--allow-run` is given; each gets a faked exit.

const childProcess = require('node:child_process');
const EventEmitter = require('node:events');
const path = require('node:path');
const { PassThrough } = require('node:stream');
const { promisify } = require('node:util');
const operations = require('../kernel/operations');
const run = require('../kernel/run');
const scheduler = require('../kernel/scheduler');
const values = require('../values');
const { forChild } = require('./environment');
const { abortError, cannedFor, cannedText, sinkTo } = require('./work');

/** @typedef {{ file: string, args: string[], options: Record<string, any>, callback?: Function }} Command */
/** @typedef {{ status: number | null, signal: string | null, stdout: Buffer, stderr: Buffer, error?: Error }} Exit */

const { spawnSync: reallySpawn } = childProcess;
const FAKE_PID = 4_194_304;
const EMPTY = Buffer.alloc(0);

/**
 * @param {any[]} given `file`, then any of `args`, `options` and `callback`
 * @param {object} [implied]
 * @returns {Command}
 */
const commandOf = ([file, ...rest], implied) => ({
  file: String(file),
  args: rest.find(Array.isArray)?.map(String) ?? [],
  options: { ...implied, ...rest.find((arg) => arg && typeof arg === 'object' && !Array.isArray(arg)) },
  callback: rest.find((arg) => typeof arg === 'function'),
});

/** @param {Command} command */
const lineOf = ({ file, args }) => [file, ...args].join(' ');

/**
 * A converter is expected to leave its output behind, so the temporary files that it was told of come to exist.
 * @param {Command} command
 */
function createOutputs(command) {
  if (run.settings.allow.write) return;
  const files = require('./files');
  const temporary = require('node:os').tmpdir() + path.sep;
  for (const word of lineOf(command).split(/[\s'"=>]+/)) {
    if (!word.startsWith(temporary) || !/\.\w+$/.test(word) || files.existsSync(word)) continue;
    files.mkdirSync(path.dirname(word), { recursive: true });
    files.writeFileSync(word, values.jsonText(word));
  }
}

/**
 * @param {Command} command
 * @param {Partial<import('../kernel/operations').Operation>} operation
 * @returns {Exit}
 */
function execute(command, { failure, canned }) {
  const { file, args, options } = command;
  if (run.settings.allow.run && !canned) {
    const { cwd = process.cwd(), env = process.env, input, shell, timeout } = options;
    const exit = reallySpawn(file, args, { cwd, env: forChild(env), input, shell, timeout, maxBuffer: 1 << 28 });
    return { ...exit, stdout: exit.stdout ?? EMPTY, stderr: exit.stderr ?? EMPTY };
  }
  if (failure) return { status: 1, signal: null, stdout: EMPTY, stderr: Buffer.from('the command failed\n') };
  createOutputs(command);
  const stdout = canned ? cannedText(canned) : values.jsonText(`output of ${path.basename(file.split(' ')[0])}`);
  return { status: 0, signal: null, stdout: Buffer.from(stdout), stderr: EMPTY };
}

class Child extends EventEmitter {
  pid = FAKE_PID;
  killed = false;
  /** @type {number | null} */
  exitCode = null;
  /** @type {string | null} */
  signalCode = null;
  #operation;

  /** @param {Command} command */
  constructor(command) {
    super();
    const { file, args, options } = command;
    /** @type {Buffer[]} */
    const input = [];
    const isPipe = (/** @type {number} */ fd) =>
      ((Array.isArray(options.stdio) ? options.stdio[fd] : options.stdio) ?? 'pipe') === 'pipe';
    this.stdin = isPipe(0) ? sinkTo((chunk) => input.push(chunk)) : null;
    this.stdout = isPipe(1) ? new PassThrough() : null;
    this.stderr = isPipe(2) ? new PassThrough() : null;
    this.stdio = [this.stdin, this.stdout, this.stderr];
    this.spawnfile = file;
    this.spawnargs = [file, ...args];
    const description = { label: `run ${lineOf(command)}`, failures: run.settings.allow.run ? [] : undefined };
    this.#operation = operations.start(description, (operation) => {
      const exit = execute({ ...command, options: { ...options, input: Buffer.concat(input) } }, operation);
      if (options.forked && exit.status === 0) {
        this.emit('message', values.value(`message from ${path.basename(file)}`));
      }
      this.#exit(exit);
    });
    process.nextTick(() => this.emit('spawn'));
    options.signal?.addEventListener('abort', () => this.kill() && this.emit('error', abortError(options.signal)));
  }

  /** @param {Exit} exit */
  #exit({ status, signal, stdout, stderr, error }) {
    [this.exitCode, this.signalCode] = [status, signal];
    if (error) this.emit('error', error);
    else this.emit('exit', status, signal);
    this.stdout?.end(stdout);
    this.stderr?.end(stderr);
    scheduler.soon(() => this.emit('close', status, signal));
  }

  /** @param {string | number} signal */
  kill(signal = 'SIGTERM') {
    if (this.killed || this.exitCode !== null) return false;
    if (signal === 0) return true;
    this.#operation.cancel();
    scheduler.soon(() => this.#exit({ status: null, signal: String(signal), stdout: EMPTY, stderr: EMPTY }));
    this.killed = true;
    return true;
  }

  ref() {}

  unref() {}
}

/**
 * @param {Buffer} bytes
 * @param {string | null | undefined} encoding
 */
const decode = (bytes, encoding) => (encoding && Buffer.isEncoding(encoding) ? bytes.toString(encoding) : bytes);

/** @param {Command} command */
function startBuffered(command) {
  const { encoding = 'utf8' } = command.options;
  const child = new Child({ ...command, options: { ...command.options, stdio: 'pipe' } });
  const outputs = [child.stdout, child.stderr].map((stream) => {
    /** @type {Buffer[]} */
    const chunks = [];
    if (Buffer.isEncoding(encoding)) stream?.setEncoding(encoding);
    stream?.on('data', (chunk) => chunks.push(Buffer.from(chunk, encoding)));
    return chunks;
  });
  /** @type {Error | undefined} */
  let failure;
  child.on('error', (error) => (failure = error));
  child.on('close', (code, signal) => {
    const cmd = lineOf(command);
    if (code !== 0) failure ??= Object.assign(new Error(`Command failed: ${cmd}`), { code, signal, cmd });
    command.callback?.(failure ?? null, ...outputs.map((chunks) => decode(Buffer.concat(chunks), encoding)));
  });
  return child;
}

/**
 * `exec` or `execFile`.
 * @param {object} implied
 */
function buffered(implied) {
  /** @param {any[]} given */
  const promised = (...given) => {
    let child;
    const promise = new Promise((resolve, reject) => {
      /** @type {(error: Error | null, stdout: unknown, stderr: unknown) => void} */
      const callback = (error, stdout, stderr) =>
        error ? reject(Object.assign(error, { stdout, stderr })) : resolve({ stdout, stderr });
      child = startBuffered({ ...commandOf(given, implied), callback });
    });
    return Object.assign(promise, { child });
  };
  const start = (/** @type {any[]} */ ...given) => startBuffered(commandOf(given, implied));
  return Object.defineProperty(start, promisify.custom, { value: promised });
}

/** @param {Command} command */
function runNow(command) {
  const exit = execute(command, { canned: cannedFor(`run ${lineOf(command)}`) });
  const [stdout, stderr] = [exit.stdout, exit.stderr].map((bytes) => decode(bytes, command.options.encoding));
  return { ...exit, pid: FAKE_PID, stdout, stderr, output: [null, stdout, stderr] };
}

/** @param {Command} command */
function outputOf(command) {
  const result = runNow(command);
  if (result.status !== 0) throw Object.assign(result.error ?? new Error(`Command failed: ${lineOf(command)}`), result);
  return result.stdout;
}

/** @param {any[]} given */
function fork(...given) {
  const { file, args, options } = commandOf(given);
  run.couldNotSee(`the forked process ${path.basename(file)}`);
  const child = new Child({ file: process.execPath, args: [file, ...args], options: { ...options, forked: true } });
  /** @param {unknown[]} sent */
  const send = (...sent) => {
    const callback = sent.find((arg) => typeof arg === 'function');
    if (callback) process.nextTick(callback, null);
    return true;
  };
  return Object.assign(child, { connected: true, send, disconnect() {} });
}

function install() {
  Object.assign(childProcess, {
    ChildProcess: Child,
    fork,
    spawn: (/** @type {any[]} */ ...given) => new Child(commandOf(given)),
    exec: buffered({ shell: true }),
    execFile: buffered({}),
    spawnSync: (/** @type {any[]} */ ...given) => runNow(commandOf(given)),
    execSync: (/** @type {any[]} */ ...given) => outputOf(commandOf(given, { shell: true })),
    execFileSync: (/** @type {any[]} */ ...given) => outputOf(commandOf(given)),
  });
}

module.exports = { install };
