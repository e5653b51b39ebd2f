import type { Host } from '../kernel/host';
import type { Handler } from '../kernel/messages';

/** The handler's module. `locals` reads the top-level functions of a file that exports nothing. */
export interface Loaded {
  exports: any;
  locals?: Record<string, () => unknown>;
}

export interface EventSource {
  /** The user's event; without one, the adapter generates it. */
  given: { value?: any } | undefined;
  /** Tells findings what was generated, such as `a generated SQS event`. */
  named(name: string): void;
}

export interface Platform {
  /** Runs before the modules load, in every run. */
  prepare?(target: Handler): void;
  /** The handler. Throws an error that names the cause if there is none. */
  find(loaded: Loaded, target: Handler): any;
  /** What this throws is the response. */
  invoke(handler: any, source: EventSource, host: Host, target: Handler): void;
}

export interface Route {
  method: string;
  /** As the router was given it, such as `/users/:id`. */
  path: string;
}

/** An HTTP request, before it takes a platform's form. */
export interface HttpRequest {
  method: string;
  path: string;
  query: Record<string, any>;
  headers: Record<string, any>;
  bodyText: string;
  /** Whether it was made up, so that it may have whatever the code reads. */
  generated: boolean;
}

/** A function of the user's, or of a package that is stood in for. */
export type AnyFunction = (...args: any[]) => any;
