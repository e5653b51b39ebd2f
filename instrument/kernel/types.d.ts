// What the Rust process sends. The field names are those of src/protocol/messages.rs and src/handler.rs.

export interface Trigger {
  kind: string;
  method: string | null;
  path: string | null;
  detail: string | null;
}

export interface Target {
  file: string;
  export: string;
  platform: string;
  root: string;
  /** `null` for a variable whose value only a deployment could work out. */
  env: Record<string, string | null>;
  timeoutSeconds: number | null;
  nodeMajor: number | null;
  triggers: Trigger[];
  bindings: any;
  /** Code that is written inside the manifest that `file` names. */
  inlineSource: string | null;
}

export interface CannedReply {
  when: string;
  status: number | null;
  headers: Record<string, string>;
  body: unknown;
}

/** The same for every run of a handler. Only `target` and `env` differ between the handlers of a process. */
export interface Settings {
  target: Target;
  /** The manifest's values, overlaid by `--env`. */
  env: Record<string, string>;
  allow: { net: boolean; run: boolean; write: boolean };
  replies: CannedReply[];
  /** An empty folder that this process may use. */
  scratch: string;
  verbose: boolean;
}

/** `reject`: the call or its connection fails. `status`: the service answers with an error. */
export type Failure = 'reject' | 'status';

/** One run: what to invoke, and how the world behaves meanwhile. */
export interface Plan {
  /** One for each invocation; with no `value`, the event is generated. */
  events: { value?: unknown }[];
  semantics: 'platform' | 'reuse' | 'drain' | 'end';
  choices: Record<string, number>;
  /** Pairs of a branch's site and the arm that it must take. */
  forced: [number, number][];
  /** These operations fail, and so does each later one from the same place. */
  failures: { invocation: number; place: number; ordinal: number; how: Failure }[];
  /** The keys of operations that do not complete until `release`. */
  hold: string[];
  release: 'response' | 'next-invocation' | 'last-termination';
  /** The keys of operations that complete before any other. */
  hasten: string[];
  /** Whether to record reads and writes of module-level variables. */
  watchState: boolean;
  /** Whether to report the bodies of requests. */
  keepBodies: boolean;
}

/** A call in the user's code. `flags` holds the bits of `sites.FLAGS`. */
export interface CallSite {
  flags: number;
  /** The name of the function or method that is called. */
  callee: string;
  /** The name just before the method, or nothing: `crm` in `this.crm.save()`. */
  receiver: string;
  /** The byte offset at which the call ends. */
  end: number;
  line: number;
  /** The number of its module's first site. */
  base: number;
}

declare global {
  namespace NodeJS {
    interface Process {
      reallyExit(code?: number): never;
    }
  }
}
