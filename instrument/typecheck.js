'use strict';
// For `pgraph fix`: each line of stdin holds edited files, and the answer lists the type errors that are new in them.

const { createRequire } = require('node:module');
const path = require('node:path');
const readline = require('node:readline');

/**
 * @typedef {object} Request
 * @property {string} compiler the folder of the project's `typescript` package
 * @property {string | null} config the nearest tsconfig.json
 * @property {string[]} files those to check
 * @property {Record<string, string>} edited text in place of what these files hold
 */

/** @typedef {{ file: string, code: number, message: string }} TypeFault */
/** @typedef {(edited: Record<string, string>) => TypeFault[]} Checker */

/**
 * The files on disk that have been parsed, for each compiler and config.
 * @type {Record<string, Map<string, import('typescript').SourceFile | undefined>>}
 */
const parsedFiles = {};

/**
 * A config may only list others, of which one has the file.
 * @param {typeof import('typescript')} ts
 * @param {string} config
 * @param {string} file
 */
function readConfig(ts, config, file) {
  const read = (/** @type {string} */ name) =>
    ts.getParsedCommandLineOfConfigFile(name, undefined, { ...ts.sys, onUnRecoverableConfigFileDiagnostic() {} });
  const own = read(config);
  const listed = (own?.projectReferences ?? []).map((reference) => read(ts.resolveProjectReferencePath(reference)));
  return [own, ...listed].find((it) => it?.fileNames.some((name) => path.resolve(name) === file)) ?? own;
}

/**
 * Up to version 6, the compiler is a library.
 * @param {typeof import('typescript')} ts
 * @param {Request} request
 * @returns {Checker}
 */
function libraryChecker(ts, { compiler, config, files }) {
  const parsed = config === null ? undefined : readConfig(ts, config, files[0]);
  const modern = { target: ts.ScriptTarget.ESNext, module: ts.ModuleKind.NodeNext };
  const options = { ...(parsed?.options ?? { strict: true, ...modern }), noEmit: true };
  const roots = [...files, ...(parsed?.fileNames ?? []).filter((name) => /\.d\.[cm]?ts$/.test(name))];
  const host = ts.createCompilerHost(options);
  const { getSourceFile } = host;
  // As in `tsc` itself, from version 5.3: comments are parsed only where they can give an error.
  host.jsDocParsingMode = ts.JSDocParsingMode?.ParseForTypeErrors;
  const unedited = (parsedFiles[`${compiler} ${config}`] ??= new Map());
  return (edited) => {
    host.getSourceFile = (name, version) => {
      const text = edited[path.resolve(name)];
      if (text !== undefined) return ts.createSourceFile(name, text, version);
      if (!unedited.has(name)) unedited.set(name, getSourceFile(name, version));
      return unedited.get(name);
    };
    const program = ts.createProgram(roots, options, host);
    return files.flatMap((file) => {
      const source = program.getSourceFile(file);
      const all = source ? [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)] : [];
      return all.map(({ code, messageText: text }) => ({
        file,
        code,
        message: typeof text === 'string' ? text : text.messageText,
      }));
    });
  };
}

/**
 * From version 7, it is a program of its own.
 * @param {NodeJS.Require} load
 * @param {Request} request
 * @returns {Checker}
 */
function nativeChecker(load, { files }) {
  const { API } = load('typescript/sync');
  const { createFileSystemLayer } = load('typescript/fs');
  return (edited) => {
    const api = new API();
    try {
      const fileSystem = createFileSystemLayer(Object.entries(edited));
      const snapshot = api.createSnapshot({ openFiles: files, fileSystem });
      return files.flatMap((file) => {
        const { program } = snapshot.getDefaultProjectForFile(file);
        const all = [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)];
        return all.map(({ code, text }) => ({ file, code, message: text }));
      });
    } finally {
      api.close();
    }
  };
}

/** @param {Request} request */
function newErrors(request) {
  const load = createRequire(path.join(request.compiler, 'package.json'));
  const ts = load(path.join(request.compiler, 'package.json')).main ? load(request.compiler) : {};
  const check = ts.createProgram ? libraryChecker(ts, request) : nativeChecker(load, request);
  const errors = check(request.edited);
  const known = errors.length > 0 ? check({}).map((error) => JSON.stringify(error)) : [];
  return errors.filter((error) => {
    const at = known.indexOf(JSON.stringify(error));
    if (at >= 0) known.splice(at, 1);
    return at < 0;
  });
}

readline.createInterface({ input: process.stdin }).on('line', (request) => {
  try {
    console.log(JSON.stringify({ errors: newErrors(JSON.parse(request)) }));
  } catch (error) {
    console.log(JSON.stringify({ failed: String(error).split('\n')[0] }));
  }
});
