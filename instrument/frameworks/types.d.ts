import type { Handler } from '../kernel/messages';
import type { Platform } from '../platforms/types';

/** A framework finds and calls a handler as a platform does. Its `prepare` follows that of the platform. */
export interface Framework extends Platform {
  /** Runs once the modules of its hooks have loaded, and before the handler's own. */
  setUp?(target: Handler): unknown;
  /** The exports of one of its modules in index.js. Any other export is guessed. */
  exportsOf(specifier: string): Record<string, unknown>;
}

/** What a player calls: a platform, or a framework on one. */
export interface Adapter extends Platform {
  /** Loads the handler's module, after any that run before it. */
  load(loadEntry: LoadEntry, target: Handler): Promise<import('../platforms/types').Loaded>;
}

export type LoadEntry = (file: string) => Promise<import('../platforms/types').Loaded>;
