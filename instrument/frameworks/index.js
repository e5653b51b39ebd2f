'use strict';
// A framework calls a handler and supplies modules; the platform under it decides when the function terminates.

const { packageName } = require('../kernel/facts');
const run = require('../kernel/run');
const { platformOf } = require('../platforms');
const { lacking } = require('../platforms/keep-alive');
const { releaseOf } = require('../platforms/packages/release');
const { withGuesses } = require('../platforms/packages/support');
const application = require('./application');

/** @typedef {import('../kernel/messages').Framework} Name */

/**
 * @typedef {object} Supplied modules that a framework's build makes, or that work only inside its server
 * @property {Name} framework
 * @property {RegExp} name matches the specifiers
 * @property {() => boolean} [when] whether a handler of no framework gets them too, as a server's entry must
 * @property {() => boolean} [replaces] whether an installed package is passed over, as it is by default
 */

const always = () => true;
const usesReactRouter = () => releaseOf('@react-router/dev') > 0 || releaseOf('@remix-run/dev') > 0;

/** @type {Supplied[]} */
const MODULES = [
  {
    framework: 'next',
    name: /^(?:next\/(?:server|headers|cache|navigation|og)(?:\.js)?|server-only)$/,
    when: always,
  },
  { framework: 'next', name: /^(?:@opennextjs\/cloudflare|@cloudflare\/next-on-pages)$/, when: always },
  { framework: 'next', name: /^(?:next\/(?:font\/\w+|link|image|script|dynamic|head|form|router)|client-only)$/ },
  // Server components get a build of React that has no state.
  { framework: 'next', name: /^react(?:\/jsx-runtime)?$/, replaces: () => application.entry().kind === 'page' },
  { framework: 'sveltekit', name: /^(?:@sveltejs\/kit(?:\/hooks|\/env)?$|\$app\/|\$env\/)/ },
  { framework: 'nitro', name: /^(?:#imports|#(?:internal\/)?nitro|h3|nitro(?:pack)?(?:\/[\w/-]+)?)$/ },
  { framework: 'astro', name: /^astro(?::|\/(?:middleware|fetch)$)/ },
  ...[
    /^(?:react-router(?:-dom|\/dom)?|@remix-run\/react|@vercel\/remix)$/,
    /^(?:virtual:(?:react-router|remix)|@remix-run\/dev)\/server-build$|^\..*\/build\/server(?:\/index(?:\.js)?)?$/,
    /^@(?:react-router|remix-run)\/(?:node|architect|cloudflare(?:-pages)?|server-runtime)$/,
    /^@netlify\/(?:vite-plugin-react-router|remix-(?:edge-)?(?:adapter|runtime))/,
  ].map((name) => ({ framework: /** @type {Name} */ ('react-router'), name, when: usesReactRouter })),
  { framework: 'tanstack-start', name: /^@tanstack\/(?:(?:react|solid)-)?start(?:\/|$)/, when: always },
  { framework: 'tanstack-start', name: /^@tanstack\/(?:react|solid)-router$/ },
  { framework: 'supabase', name: /^@std\/(?:http(?:\/server)?|crypto(?:\/crypto)?)$/ },
];

/** @type {(name: Name) => import('./types').Framework} */
const frameworkNamed = (name) => require(`./${name}`);

/**
 * `--platform next` makes any file Next.js's.
 * @param {import('../kernel/messages').Handler} target
 */
const nameOf = ({ framework, platform }) =>
  framework?.name ?? (platform === 'next' || platform === 'supabase' ? platform : undefined);

/** @param {string} specifier */
function supplierOf(specifier) {
  const own = nameOf(run.settings.target);
  return MODULES.find(({ framework, name, when }) => name.test(specifier) && (framework === own || when?.()));
}

/**
 * Whether the framework's module is used even when a package of that name is installed.
 * @param {string} specifier
 */
function replaces(specifier) {
  const supplier = supplierOf(specifier);
  return supplier !== undefined && (supplier.replaces?.() ?? true);
}

/**
 * @param {string} specifier
 * @returns {unknown} nothing for a module that is no framework's
 */
function create(specifier) {
  const supplier = supplierOf(specifier);
  if (!supplier) return undefined;
  const isPackage = /^@?[\w-]+(?:\/|$)/.test(specifier);
  if (isPackage) run.usedStandIn(packageName(specifier), false);
  const exports = frameworkNamed(supplier.framework).exportsOf(specifier);
  return require('node:util').types.isProxy(exports) ? exports : withGuesses(specifier, exports);
}

/**
 * @param {import('../kernel/messages').Handler} target
 * @returns {import('./types').Adapter}
 */
function adapterOf(target) {
  const [platform, name] = [platformOf(run.settings.runtime), nameOf(target)];
  // `@vercel/functions` looks for this, and silently does nothing where it finds none.
  const prepare = () => {
    lacking(globalThis, [Symbol.for('@vercel/request-context')], 'vercel-functions');
    platform.prepare?.(target);
  };
  if (!name) return { ...platform, prepare, load: (loadEntry) => loadEntry(target.file) };
  const framework = frameworkNamed(name);
  return {
    ...framework,
    prepare() {
      prepare();
      application.prepare();
      framework.prepare?.(target);
    },
    async load(loadEntry) {
      await application.loadHooks(loadEntry);
      await framework.setUp?.(target);
      return loadEntry(target.file);
    },
  };
}

module.exports = { adapterOf, create, replaces };
