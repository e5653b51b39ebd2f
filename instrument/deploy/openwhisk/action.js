'use strict';
// Loads the code of an `/init`. A refusal is thrown as a string, which the reply then shows without a stack.

const fs = require('node:fs');
const Module = require('node:module');
const path = require('node:path');
const vm = require('node:vm');

/**
 * Text is the body of a function, so `main` may be a local name as well as an export.
 * @param {string} code
 * @param {string} main
 */
function loadText(code, main) {
  const file = path.resolve('action.js');
  // Compiled alone first, so that a syntax error quotes the user's text and not the wrapper.
  vm.compileFunction(code, [], { filename: file });
  const findMain = `try { return ${main}; } catch (error) {
    if (error.name !== 'ReferenceError') throw error;
    return module.exports.${main} || exports.${main};
  }`;
  // Of Node's ways to run text, only this one gives it `require`, `import()` and true line numbers.
  const action = /** @type {any} */ (new Module(file));
  action.filename = file;
  action.paths = Module.createRequire(file).resolve.paths('package');
  return action._compile(`return (function () { ${code}\n;${findMain} })();`, file, 'commonjs');
}

/**
 * @param {string} code an archive in base64
 * @param {string} main `function`, or `module.path.to.function`
 * @param {string} unpackIn
 */
function loadArchive(code, main, unpackIn) {
  const parent = fs.mkdtempSync(path.join(unpackIn, 'action-'));
  const root = path.join(parent, 'code');
  require('./archive').unpack(Buffer.from(code, 'base64'), root);
  // An archive sees the packages that are installed for the runtime, behind its own.
  const shared = path.resolve('node_modules');
  if (fs.existsSync(shared)) fs.symlinkSync(shared, path.join(parent, 'node_modules'), 'junction');

  const names = main.split('.');
  if (names.includes('')) throw 'Name of main function is not valid.';
  const file = names.length > 1 ? names.shift() : undefined;
  process.chdir(root);
  if (!file && !fs.existsSync('package.json') && !fs.existsSync('index.js')) {
    throw 'Zipped actions must contain either package.json or index.js at the root.';
  }
  return names.reduce((value, name) => value[name], require(path.join(root, file ?? '')));
}

/**
 * @param {{ main: string, code: string, binary: boolean }} action
 * @param {string} unpackIn
 * @returns {Function}
 */
function loadAction({ main, code, binary }, unpackIn) {
  const found = binary ? loadArchive(code, main, unpackIn) : loadText(code, main);
  if (typeof found !== 'function') throw `Action entrypoint '${main}' is not a function.`;
  return found;
}

module.exports = { loadAction };
