'use strict';
// Imported files that hold no code, and that a bundler turns into a value. src/semantic/bundled.rs has those that
// depend on the project's settings.

/** @param {string} extensions */
const endingIn = (extensions) => new RegExp(`\\.(?:${extensions.split(/\s+/).join('|')})$`, 'i');

const TEXT = endingIn('html? css s[ac]ss less txt md sql graphql gql svg xml csv pem hbs ejs liquid');
/** Images, fonts, media and other binary files, and components that only a framework's renderer runs. */
const OPAQUE = endingIn(`png jpe?g gif webp avif ico bmp woff2? [ot]tf eot mp[34] m4a wav ogg webm mov pdf zip wasm bin
  webmanifest svelte vue mdx`);

/** @param {string} file whether its value is its text */
const isText = (file) => TEXT.test(file);

/** @param {string} file whether its value is its address */
const isOpaque = (file) => OPAQUE.test(file);

/**
 * Whether an import names an asset, which starts no work, so that it does not matter if it is missing.
 * @param {string} specifier
 */
const namesAsset = (specifier) =>
  specifier.includes('/') && (specifier.includes('?') || isText(specifier) || isOpaque(specifier));

module.exports = { isOpaque, isText, namesAsset };
