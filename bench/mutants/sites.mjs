// Finds the awaited service calls in a source file. It uses nothing of pgraph's.
import { isBuiltin } from 'node:module';
import ts from 'typescript';
import { nodesOf, parse, projectFile, specifierOf } from './modules.mjs';

/** Packages whose promises stand for computing, waiting or the request itself, and not for a service. */
const NOT_A_SERVICE = [
  /^(?:bcrypt|argon2|jose|jsonwebtoken|sharp|jimp|zod|yup|joi|xml2js|mailparser|qrcode)|presign/,
  /^(?:p-|delay$|bluebird|next(?:\/|$)|react|hono)/,
];
/** Functions that open or close a connection, or only compute. */
const NOT_WORK = [
  /^\$?(?:connect|disconnect|close|end|quit|destroy|ready|launch\w*|init\w*)$/,
  /^(?:get|create)\w*(?:Client|Connection|Pool)$/,
  /^(?:getSignedUrl|verify|validate|convert)|^(?:encrypt|decrypt)$/,
];

/** What a chain such as `new a.B().c().d` starts from: an identifier, a field of `this`, or a `require`. */
function rootOf(node) {
  if (specifierOf(node) !== undefined || node.expression?.kind === ts.SyntaxKind.ThisKeyword) return node;
  return node.expression && !ts.isAwaitExpression(node) ? rootOf(node.expression) : node;
}

const namesService = (specifier, file) =>
  specifier !== undefined &&
  !/^[./~#]|^@\//.test(specifier) &&
  !isBuiltin(specifier) &&
  !NOT_A_SERVICE.some((pattern) => pattern.test(specifier)) &&
  projectFile(specifier, file) === undefined;

const namesIn = (target) =>
  ts.isPropertyAccessExpression(target)
    ? [target.getText()]
    : [...nodesOf(target)].filter(ts.isIdentifier).map((name) => name.text);

/** The variables that hold a service's package, or something made from one without an `await`. */
function serviceNames(nodes, file) {
  const isService = (specifier) => namesService(specifier, file);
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

/** The outermost expression that has the value of `node`, if that is a promise. */
function withWrappers(node) {
  const { parent } = node;
  const wraps = ts.isParenthesizedExpression(parent) || ts.isAsExpression(parent) || ts.isNonNullExpression(parent);
  const fallsBack = ts.isBinaryExpression(parent) && ['||', '??'].includes(parent.operatorToken.getText());
  return wraps || fallsBack ? withWrappers(parent) : node;
}

/** Whether the value of `node` is at once returned or awaited. */
function isHandedOn(node) {
  const { parent } = withWrappers(node);
  return ts.isReturnStatement(parent) || ts.isArrowFunction(parent) || ts.isAwaitExpression(parent);
}

/** Whether the value of `node` is put in a variable that its block goes on to return. */
function isHandedOnLater(node) {
  const declaration = withWrappers(node).parent;
  if (!ts.isVariableDeclaration(declaration) || !ts.isIdentifier(declaration.name)) return false;
  const statement = declaration.parent.parent;
  const later = statement.parent.statements?.filter(({ pos }) => pos > statement.pos) ?? [];
  const leaves = (part) => ts.isReturnStatement(part) || ts.isThrowStatement(part);
  const last = later.find((other) => [...nodesOf(other)].some(leaves));
  return last !== undefined && ts.isReturnStatement(last) && last.expression?.getText() === declaration.name.text;
}

/** The name of the module's own function that `node` is in, if code can get at that only by its name. */
function ownerOf(node) {
  const enclosing = (inner) => ts.findAncestor(inner.parent, ts.isFunctionLike);
  let outermost = enclosing(node);
  while (outermost && enclosing(outermost)) outermost = enclosing(outermost);
  if (!outermost || ts.getCombinedModifierFlags(outermost) & ts.ModifierFlags.Default) return undefined;
  const holder =
    ts.isFunctionDeclaration(outermost) || ts.isMethodDeclaration(outermost) ? outermost : outermost.parent;
  if (ts.isBinaryExpression(holder)) return /exports\.(\w+)$/.exec(holder.left.getText())?.[1];
  const isOfExports = holder.parent.parent?.left?.getText() === 'module.exports';
  return isOfExports || ts.isFunctionDeclaration(holder) || ts.isVariableDeclaration(holder)
    ? holder.name?.text
    : undefined;
}

/** Each `await` of a service call, but for those whose promise is waited for even without it. */
export function awaitedServiceCalls(file) {
  const source = parse(file);
  const nodes = [...nodesOf(source)];
  const names = serviceNames(nodes, file);
  return nodes
    .filter((node) => ts.isAwaitExpression(node) && ts.isCallExpression(node.expression))
    .filter((node) => !isHandedOn(node) && !isHandedOnLater(node))
    .filter(({ expression: call }) => {
      const name = (call.expression.name ?? call.expression).text ?? '';
      const sendsCommand = name === 'send' && call.arguments.some((arg) => /command|cmd/i.test(arg.getText()));
      const isOfService = name === 'promise' || sendsCommand || names.has(rootOf(call).getText());
      return isOfService && !NOT_WORK.some((pattern) => pattern.test(name));
    })
    .map((node) => ({
      offset: node.getStart(),
      owner: ownerOf(node),
      line: source.getLineAndCharacterOfPosition(node.getStart()).line + 1,
      text: node.expression.getText().replace(/\s+/g, ' ').slice(0, 70),
    }));
}
