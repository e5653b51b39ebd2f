'use strict';
// The route that a file's place gives it on Vercel, Next.js and Cloudflare Pages.

const path = require('node:path');
const { EXAMPLE_SEGMENT, joinPaths } = require('./paths');

const DYNAMIC = /^\[(\[)?(\.\.\.)?([^\]]+)\]\]?$/;

/**
 * @param {import('../../kernel/types').Target} target
 * @returns {{ path: string, params: Record<string, string | string[]> }}
 */
function fileRoute({ file, root }) {
  const all = file.replace(/\.\w+$/, '').split(path.sep);
  const top = all.findLastIndex((name) => ['app', 'pages', 'functions'].includes(name));
  const inProject = top >= root.split(path.sep).length - 1;
  const names = all.slice(inProject ? top + 1 : Math.min(all.lastIndexOf('api') >>> 0, all.length - 1));
  /** @type {Record<string, string | string[]>} */
  const params = {};
  const segments = names.map((name, index) => {
    const [, optional, spread, parameter] = DYNAMIC.exec(name) ?? [];
    if (parameter) params[parameter] = optional || spread ? [EXAMPLE_SEGMENT] : EXAMPLE_SEGMENT;
    const isSilent =
      name.startsWith('(') || (index === names.length - 1 && /^(?:index|route|_?middleware|proxy)$/.test(name));
    return parameter ? EXAMPLE_SEGMENT : isSilent ? '' : encodeURIComponent(name);
  });
  return { path: joinPaths(...segments), params };
}

module.exports = { fileRoute };
