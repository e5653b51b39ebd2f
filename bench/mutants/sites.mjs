// Finds the awaited service calls in a source file, and the files that it imports. It uses nothing of pgraph's.
import fs from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';
import ts from 'typescript';

const EXTENSIONS = ['', '.js', '.ts', '.mjs', '.cjs', '.tsx', '.jsx', '/index.js', '/index.ts'];
/** Packages whose promises stand for computing, waiting or the request itself, and not for a service. */
const NOT_A_SERVICE = [
  /^(?:bcrypt|argon2|jose|jsonwebtoken|sharp|jimp|zod|yup|joi|xml2js|mailparser|qrcode)|presign/,
  /^(?:p-|delay$|bluebird|next(?:\/|$)|react|hono)/,
];
/** Calls that open or close a connection, or only sign. */
const NOT_WORK =
  /^(?:connect|disconnect|close|end|quit|destroy|launch|createClient|getSignedUrl\w*|\$connect|\$disconnect)$/;

const parse = (file) => ts.createSourceFile(file, fs.readFileSync(file, 'utf8'), ts.ScriptTarget.Latest, true);

function* nodesOf(node) {
  yield node;
  for (const child of node.getChildren()) yield* nodesOf(child);
}

/** The specifier, if `node` imports or requires one. */
function specifierOf(node) {
  if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return node.moduleSpecifier?.text;
  return ts.isCallExpression(node) && node.expression.getText() === 'require' ? node.arguments[0]?.text : undefined;
}

/** What a chain such as `new a.B().c().d` starts from: an identifier, a field of `this`, or a `require`. */
function rootOf(node) {
  if (specifierOf(node) !== undefined || node.expression?.kind === ts.SyntaxKind.ThisKeyword) return node;
  return node.expression && !ts.isAwaitExpression(node) ? rootOf(node.expression) : node;
}

const isService = (specifier) =>
  specifier !== undefined &&
  !/^[./~#]|^@\//.test(specifier) &&
  !isBuiltin(specifier) &&
  !NOT_A_SERVICE.some((pattern) => pattern.test(specifier));

const namesIn = (target) =>
  ts.isPropertyAccessExpression(target)
    ? [target.getText()]
    : [...nodesOf(target)].filter(ts.isIdentifier).map((name) => name.text);

/** The variables that hold a service's package, or something made from one without an `await`. */
function serviceNames(nodes) {
  const names = new Set(['fetch']);
  const isFromService = (value) => isService(specifierOf(rootOf(value))) || names.has(rootOf(value).getText());
  for (const node of nodes) {
    const isAssignment = ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.EqualsToken;
    let target;
    if (ts.isImportDeclaration(node) && isService(specifierOf(node))) target = node.importClause;
    else if (ts.isVariableDeclaration(node) && node.initializer && isFromService(node.initializer)) target = node.name;
    else if (isAssignment && isFromService(node.right)) target = node.left;
    if (target) namesIn(target).forEach((name) => names.add(name));
  }
  return names;
}

/** Each `await` of a service call, but for those whose promise is returned, as removing them changes nothing. */
export function awaitedServiceCalls(file) {
  const source = parse(file);
  const nodes = [...nodesOf(source)];
  const names = serviceNames(nodes);
  return nodes
    .filter((node) => ts.isAwaitExpression(node) && ts.isCallExpression(node.expression))
    .filter(({ parent }) => !ts.isReturnStatement(parent) && !ts.isArrowFunction(parent))
    .filter(({ expression: call }) => {
      const method = call.expression.name?.text ?? '';
      return !NOT_WORK.test(method) && (method === 'promise' || names.has(rootOf(call).getText()));
    })
    .map((node) => ({
      offset: node.getStart(),
      line: source.getLineAndCharacterOfPosition(node.getStart()).line + 1,
      text: node.expression.getText().replace(/\s+/g, ' ').slice(0, 70),
    }));
}

/** `file` and all that it imports by a relative path. */
export function filesReachedFrom(file, reached = new Set()) {
  if (reached.has(file) || file.endsWith('.json')) return reached;
  reached.add(file);
  for (const specifier of [...nodesOf(parse(file))].map(specifierOf).filter((text) => text?.startsWith('.'))) {
    const base = path.resolve(path.dirname(file), specifier);
    const candidates = [...EXTENSIONS.map((extension) => base + extension), base.replace(/\.js$/, '.ts')];
    const found = candidates.find((name) => fs.statSync(name, { throwIfNoEntry: false })?.isFile());
    if (found) filesReachedFrom(found, reached);
  }
  return reached;
}
