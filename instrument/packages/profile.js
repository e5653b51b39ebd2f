'use strict';
// Answers questions about a package's calls, from its row in the table of facts and from its script.

const { factsOf } = require('../kernel/facts');

/** @typedef {import('../kernel/messages').PackageFacts} PackageFacts */
/** @typedef {'runs' | 'opaque' | 'checks' | 'enables' | 'flushesAfter' | 'ordered' | 'interrupts'} Marker */

const NAME = /[\w$]*/y;

/**
 * As `matches` in src/base/facts/pattern.rs.
 * @param {string} glob
 * @param {string} path
 * @returns {boolean}
 */
function matches(glob, path) {
  const star = glob.indexOf('*');
  if (star < 0) return glob === path;
  if (!path.startsWith(glob.slice(0, star)) || !path.endsWith(glob.slice(glob.lastIndexOf('*') + 1))) return false;
  const spansSteps = glob[star + 1] === '*';
  NAME.lastIndex = star;
  const reach = spansSteps || !NAME.test(path) ? path.length : NAME.lastIndex;
  const rest = glob.slice(star + (spansSteps ? 2 : 1));
  for (let at = star; at <= reach; at++) if (matches(rest, path.slice(at))) return true;
  return false;
}

/** @param {string} path a mock's, in which the package itself has no name */
const whole = (path) => (path.startsWith('.') ? path : `.${path}`);

class Profile {
  /** @type {Map<string, import('../kernel/messages').CallKind | undefined>} */
  #kinds = new Map();

  /** @param {PackageFacts} [facts] nothing for an unknown package */
  constructor(facts) {
    /** @type {Partial<PackageFacts>} */
    this.facts = facts ?? {};
    this.isKnown = facts !== undefined;
    /** Whether it is the client of something outside the process. */
    this.makesRequests = !facts?.local && this.facts.calls?.some(([, kind]) => kind === 'request') === true;
    const [file, name] = facts?.script?.split('.') ?? [];
    /** @type {import('./types').Script} */
    this.script = file ? require(`./scripts/${file}`)[name] : {};
  }

  /** @param {string} path */
  kindOf(path) {
    if (!this.#kinds.has(path)) {
      this.#kinds.set(path, this.facts.calls?.find(([glob]) => matches(glob, whole(path)))?.[1]);
    }
    return this.#kinds.get(path);
  }

  /**
   * @param {Marker} marker
   * @param {string} path
   */
  is(marker, path) {
    return this.facts[marker]?.some((glob) => matches(glob, whole(path))) === true;
  }

  /**
   * What a success looks like, in the form that successes.js reads.
   * @param {'returns' | 'resolves'} how
   * @param {string} path
   */
  success(how, path) {
    return this.facts[how]?.find(([glob]) => matches(glob, whole(path)))?.[1];
  }
}

/** @type {Map<string, Profile>} */
const profiles = new Map();

/** @param {string} specifier */
function profileOf(specifier) {
  const profile = profiles.get(specifier) ?? new Profile(factsOf(specifier));
  profiles.set(specifier, profile);
  return profile;
}

module.exports = { Profile, matches, profileOf };
