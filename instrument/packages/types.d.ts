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
  /** Why it is taken for work, if that is less than `modelled`. */
  evidence?: import('../kernel/messages').Evidence;
  /** The promises among its arguments that have not settled. */
  promises?: Set<import('./guess/mock-value').Pending>;
}

/** docs/packages.md says what each means. */
export type Kind = Exclude<import('../kernel/messages').CallKind, 'unsure'>;

/** What a package's row cannot say as data. */
export interface Script {
  /** Decides before the row does. */
  classify?: (call: Call) => Kind | undefined;
  /** By method name, what an operation gives. */
  replies?: Record<string, (call: Call) => unknown>;
  /** By method name, the whole behaviour of a call. */
  methods?: Record<string, (call: Call) => unknown>;
  /** The arguments of a callback, if they are not an error and the reply. */
  callbackArguments?: (error: unknown, reply: any, call: Call) => unknown[];
  /** By event, what its listeners get. */
  listenerArguments?: Record<string, () => unknown[]>;
}

/** A result in a list of one, as `undefined` is a result too; nothing if the next rule is to decide. */
export type Decided = [unknown] | undefined;
