'use strict';
// React as server components use it. A module for the browser is not loaded, so its components are `undefined` here.

const run = require('../../kernel/run');
const { isThenable } = require('../../platforms/answer');
const { isGuessed } = require('../../platforms/packages/support');
const values = require('../../values');
const { streamed } = require('../outputs');

const ELEMENT = Symbol.for('react.transitional.element');
/** Made-up data could keep a recursive component going. */
const MAX_COMPONENTS = 500;

const state = run.perRun(() => ({ components: 0, used: /** @type {unknown[]} */ ([]) }));

/** @type {(type: unknown, props: object) => object} */
const jsx = (type, props) => ({ $$typeof: ELEMENT, type, props, key: null, ref: null });

/**
 * Only the user's own components are run, which the rewrite has given probes. Those of packages show their children.
 * @param {unknown} type
 * @returns {type is Function}
 */
const isOwnComponent = (type) =>
  typeof type === 'function' &&
  !isGuessed(type) &&
  /^(?!class\b).*\$pg\b/s.test(Function.prototype.toString.call(type));

/** @param {any} element */
async function renderComponent({ type, props }) {
  const output = await type(props);
  await render([output, state().used.splice(0)]);
}

/**
 * Runs the server components in a tree, and waits for each promise that it passes to the browser.
 * @param {unknown} tree
 */
const render = (tree) =>
  streamed(tree, (value) => {
    const isElement = typeof value === 'object' && typeof value.$$typeof === 'symbol';
    const runs = isElement && isOwnComponent(value.type) && state().components++ < MAX_COMPONENTS;
    return runs ? renderComponent(value) : undefined;
  });

/** @param {Function} compute its result is kept for each list of arguments */
function cache(compute) {
  /** @type {[unknown[], unknown][]} */
  const results = [];
  return (/** @type {unknown[]} */ ...args) => {
    const isSame = (/** @type {unknown[]} */ known) =>
      known.length === args.length && known.every((arg, at) => arg === args[at]);
    if (!results.some(([known]) => isSame(known))) results.push([args, compute(...args)]);
    return results.find(([known]) => isSame(known))?.[1];
  };
}

const same = (/** @type {unknown} */ value) => value;

const reactExports = () => ({
  jsx,
  jsxs: jsx,
  createElement: (/** @type {unknown} */ type, /** @type {object} */ props, /** @type {unknown[]} */ ...children) =>
    jsx(type, { children, ...props }),
  Fragment: Symbol.for('react.fragment'),
  Suspense: Symbol.for('react.suspense'),
  cache,
  memo: same,
  forwardRef: same,
  useCallback: same,
  useMemo: (/** @type {Function} */ compute) => compute(),
  useId: () => 'id',
  // React would run the component again once the promise has settled. Here it goes on with a made-up value.
  use(/** @type {unknown} */ promise) {
    if (isThenable(promise)) state().used.push(promise);
    return values.value('use()');
  },
});

module.exports = { reactExports, render };
