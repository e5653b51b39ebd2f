// Reads a project's modules, and follows their imports with TypeScript's resolver.
import fs from 'node:fs';
import path from 'node:path';
import ts from 'typescript';

export const parse = (file) => ts.createSourceFile(file, fs.readFileSync(file, 'utf8'), ts.ScriptTarget.Latest, true);

export function* nodesOf(node) {
  yield node;
  for (const child of node.getChildren()) yield* nodesOf(child);
}

/** The specifier, if `node` imports or requires one. */
export function specifierOf(node) {
  if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return node.moduleSpecifier?.text;
  return ts.isCallExpression(node) && node.expression.getText() === 'require' ? node.arguments[0]?.text : undefined;
}

const optionsByConfig = new Map();

function compilerOptions(file) {
  const config = ts.findConfigFile(path.dirname(file), ts.sys.fileExists);
  if (!optionsByConfig.has(config)) {
    const host = { ...ts.sys, readDirectory: () => [], onUnRecoverableConfigFileDiagnostic() {} };
    const own = config && ts.getParsedCommandLineOfConfigFile(config, {}, host)?.options;
    optionsByConfig.set(config, { ...own, allowJs: true, moduleResolution: ts.ModuleResolutionKind.Bundler });
  }
  return optionsByConfig.get(config);
}

/** The project's own module that `specifier` means in `file`, by a relative path or an alias. */
export function projectFile(specifier, file) {
  const found = ts.resolveModuleName(specifier, file, compilerOptions(file), ts.sys).resolvedModule;
  if (!found || found.isExternalLibraryImport || found.extension === '.json') return undefined;
  const source = found.resolvedFileName.replace(/\.d\.ts$/, '.js');
  return fs.existsSync(source) ? path.resolve(source) : undefined;
}

/** `file` and all of the project that it imports. */
export function filesReachedFrom(file, reached = new Set()) {
  if (reached.has(file)) return reached;
  reached.add(file);
  for (const specifier of [...nodesOf(parse(file))].map(specifierOf).filter(Boolean)) {
    const found = projectFile(specifier, file);
    if (found) filesReachedFrom(found, reached);
  }
  return reached;
}

/** Whether an identifier only declares, imports or exports its name. */
function isMereName(node) {
  const { parent } = node;
  const isExported = (property) => /exports$/.test(property.parent.parent.left?.getText() ?? '');
  if (ts.isPropertyAccessExpression(parent)) return parent.name === node && parent.parent.left === parent;
  if (ts.isShorthandPropertyAssignment(parent)) return isExported(parent);
  return parent.name === node;
}

/** The names that `file` calls, reads or hands on. */
export const namesUsedIn = (file) =>
  [...nodesOf(parse(file))].filter((node) => ts.isIdentifier(node) && !isMereName(node)).map(({ text }) => text);
