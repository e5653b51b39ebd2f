// What the stand-ins share. They mirror untyped packages, so the values that cross them are `any`.

export type Fn = (...args: any[]) => any;
export type Methods = Record<string, Fn>;
export type Bag = Record<string, any>;

/** Makes the exports of a package. */
export type Factory = (specifier: string) => unknown;

/** One call of a guessed function. */
export interface Call {
  /** What is called. */
  mock: import('./guess/mock-value').MockValue;
  args: any[];
  /** The `sites.FLAGS` of the user's call, or 0 if other code makes it. */
  flags: number;
  /** What findings call it: `Stripe customers.create()`. */
  label: string;
  /** The promises among its arguments that have not settled. */
  promises?: Set<import('./guess/mock-value').Pending>;
}

/**
 * - `work`: an operation, started at once.
 * - `lazy`: a builder that starts its operation when it is awaited.
 * - `setup`: connects or closes, which is never lost work.
 * - `flush`: waits for all of the package's operations.
 * - `buffered`: queues work that is sent later, or by a flush.
 * - `computes`: gives a promise or calls back, with no I/O.
 * - `sync`: none of these, whatever the evidence.
 */
export type Kind = 'work' | 'lazy' | 'setup' | 'flush' | 'buffered' | 'computes' | 'sync';

/** What is known of a package. Each pattern is tested against a path such as `Pool().connect().query`. */
export interface Profile extends Partial<Record<Kind, RegExp>> {
  /** Its name in findings. */
  title?: string;
  /** It never does I/O. */
  local?: boolean;
  /** Any call on its client whose value is thrown away is work, unless its name says that it configures. */
  service?: boolean;
  /** It calls the functions among the options of an operation. */
  hooks?: boolean;
  /** Its operations use a connection that stays open. */
  connection?: boolean;
  /** A call with a callback gives no promise, so awaiting it waits for nothing. */
  callbackOnly?: boolean;
  /** Objects that complete their operations in the order of the calls. */
  ordered?: RegExp;
  /** Calls on such an object that do not wait their turn, but cut the others off. */
  interrupts?: RegExp;
  /** Methods that neither run the functions that they are given nor wait for the promises. */
  opaque?: RegExp;
  /** Calls that the patterns match by accident, and that are judged by the evidence. */
  unsure?: RegExp;
  /** Decides before the patterns do. */
  classify?: (call: Call) => Kind | undefined;
  /** By method name, what an operation gives; `*` is for every other method. */
  replies?: Record<string, (call: Call) => unknown>;
  /** By method name, the whole behaviour of a call. */
  methods?: Record<string, (call: Call) => unknown>;
  /** The arguments of a callback, if they are not an error and the reply. */
  callbackArguments?: (error: unknown, reply: any, call: Call) => unknown[];
  /** By event, what its listeners get. */
  listenerArguments?: Record<string, () => unknown[]>;
  /** Gives the reply for a failure, in a package that does not reject. */
  failureReply?: (error: Error) => unknown;
}
