// Generated from src/protocol by `UPDATE_TYPES=1 cargo test --lib protocol`.

/**
 * The parts of the sandbox that are lifted.
 */
export type Allow = { net: boolean, run: boolean, write: boolean, };

/**
 * The TypeScript type of a name.
 */
export type Annotation = { name: string, type: string,
/**
 * The class whose constructor has it as a parameter.
 */
class: string | null, };

/**
 * A call in the user's code.
 */
export type CallFacts = {
/**
 * Its number in its module.
 */
site: number,
/**
 * The bits of `FLAGS` in instrument/kernel/sites.js.
 */
flags: number,
/**
 * The name of the function or method that is called.
 */
callee: string,
/**
 * The name just before the method, or nothing: `crm` in `this.crm.save()`.
 */
receiver: string,
/**
 * The name under which its value is stored, or nothing.
 */
storedIn: string,
/**
 * The byte offset at which the call ends.
 */
end: number, line: number, };

/**
 * The key of a row under which a call is listed.
 */
export type CallKind = "unsure" | "sync" | "computes" | "setup" | "flush" | "request" | "lazy" | "keepAlive" | "detached" | "buffered";

/**
 * A reply that the user supplies in place of a generated one.
 */
export type CannedReply = {
/**
 * Text that the operation's label (`DynamoDB GetItem`, `GET /users`) or its URL contains.
 */
when: string, status: number | null, headers: Record<string, string>,
/**
 * A string is sent as it is, and anything else as JSON.
 */
body: unknown, };

export type Choice = { key: string, options: Array<string>,
/**
 * The name by which the code reads the value.
 */
field?: string,
/**
 * The call that the value is a reply to, or that was running when it was read.
 */
frame: number,
/**
 * Whether it picks a way into the handler.
 */
isRoute: boolean, };

/**
 * A module as CommonJS; the user's own has its probes.
 */
export type CodeUnit = {
/**
 * A hash of its source.
 */
version: string, code: string, calls: Array<CallFacts>, hints: unknown,
/**
 * Whether it was written as an ES module.
 */
isModule: boolean,
/**
 * Whether a default import of CommonJS is all of it, even when it has `__esModule`.
 */
nodeInterop: boolean,
/**
 * Whether it has a top-level `await`.
 */
awaits: boolean, imports: Array<string>, siteCount: number, };

/**
 * Where a framework's application runs.
 */
export type Deployment = { platform: Platform,
/**
 * Whether nothing in the repository names a platform, so that any keep-alive API may work.
 */
isAssumed: boolean,
/**
 * The release of the package that fits the framework to the platform.
 */
adapter: Version,
/**
 * Whether it runs in the platform's edge runtime.
 */
isEdge: boolean,
/**
 * Whether the adapter makes an `(event, context)` function for Netlify.
 */
isLambdaStyle: boolean, };

/**
 * A function that is called once the handler has answered, and whose result then stands for the response.
 */
export type DirectCall = {
/**
 * That of the function's start.
 */
site: number,
/**
 * Their names; one that is a pattern has none.
 */
parameters: Array<string>,
/**
 * The specifier of the package that the function is given to.
 */
package: string | null, };

/**
 * One of the user's functions that a framework calls.
 */
export type EntryFunction = { role: FunctionRole, file: string,
/**
 * The export or top-level variable that holds it, with dots for a nested one. Empty if there is none.
 */
name: string,
/**
 * The byte at which it starts, for a function that no such name leads to.
 */
offset: number | null, };

/**
 * What a handler is to its framework.
 */
export type EntryKind = "endpoint" | "pages-api" | "loader" | "action" | "server-function" | "page" | "middleware" | "plugin" | "task";

/**
 * Why some work is known to be I/O, from the weakest reason to the strongest.
 */
export type Evidence = "guessed" | "modelled" | "observed";

export type Failure = { how: FailureKind,
/**
 * 0 while modules load.
 */
invocation: number,
/**
 * A hash of the user's calls that led to it, and of its label.
 */
place: number, ordinal: number, };

export type FailureKind = "reject" | "status";

/**
 * A condition or a `switch`, and the arm that it must take.
 */
export type ForcedArm = { site: number, arm: number, };

/**
 * How the user's code calls a function that is not its own.
 */
export type ForeignName = { callee: string, receiver: string, isAwaited: boolean, };

export type Framework = "next" | "sveltekit" | "nitro" | "astro" | "react-router" | "tanstack-start" | "supabase";

/**
 * A handler's place in a framework's application.
 */
export type FrameworkEntry = { name: Framework, version: Version, kind: EntryKind, deployment: Deployment,
/**
 * The handler's own function and those that run with it, outermost first.
 */
functions: Array<EntryFunction>,
/**
 * The parts of the framework's configuration that the code can read, such as Nuxt's `runtimeConfig`.
 */
settings: any, };

/**
 * When a framework calls one of the user's functions.
 */
export type FunctionRole = "setup" | "server" | "middleware" | "owner" | "handler";

export type Handler = {
/**
 * Absolute and canonical. For inline code, the manifest that holds it.
 */
file: string,
/**
 * The export's name, with dots for nested ones, or the name that it is registered under.
 */
export: string, platform: Platform,
/**
 * How its framework calls it, if one does.
 */
framework: FrameworkEntry | null,
/**
 * The folder that is deployed; the handler's working directory.
 */
root: string, env: Record<string, string | null>, timeoutSeconds: number | null,
/**
 * The major version of Node that the manifest names.
 */
nodeMajor: number | null, triggers: Array<Trigger>,
/**
 * What else the manifest hands over: Azure bindings, Cloudflare bindings, OpenWhisk inputs.
 */
bindings: any,
/**
 * Code written inside the manifest, padded so that its lines and columns are the manifest's.
 */
inlineSource: string | null,
/**
 * The manifest that names the handler.
 */
declaredIn: string | null,
/**
 * Why it cannot be run, when discovery can tell already.
 */
problem: string | null, };

/**
 * The same for every run of a handler.
 */
export type HandlerSettings = { target: Handler,
/**
 * The platform that terminates it.
 */
runtime: Platform,
/**
 * The keep-alive APIs that work for it.
 */
keepAlives: Array<KeepAlive>,
/**
 * The manifest's values, overlaid by `--env`.
 */
env: Record<string, string>, allow: Allow, replies: Array<CannedReply>,
/**
 * Those of a package's `exports` that the handler's runtime meets.
 */
conditions: Array<string>,
/**
 * An empty folder that this process may use.
 */
scratch: string, verbose: boolean, };

/**
 * A site that ran.
 */
export type Hit = { site: number,
/**
 * For a condition, those of [`TOOK`]; for a call, [`FINISHED`].
 */
bits: number, };

export type Invocation = {
/**
 * What kind of event was generated.
 */
event: string,
/**
 * The generated event as JSON text, if the plan keeps bodies.
 */
generated?: string,
/**
 * `{ result }` or `{ error }`, as JSON text.
 */
response?: string, thrown?: Problem, answered: boolean, terminatedBy?: string,
/**
 * The virtual time from its start to its termination.
 */
durationMs: number, };

export type KeepAlive = "vercel-functions" | "cloudflare-workers" | "cloudflare-context" | "netlify-context" | "netlify-global" | "edge-runtime" | "next-after" | "next-event" | "open-next-context" | "platform-context" | "platform-ctx" | "nitro-event" | "astro-runtime" | "adapter-context";

/**
 * Names an operation in a way that is the same in every run that gets to it.
 */
export type Key = {
/**
 * 0 while modules load.
 */
invocation: number,
/**
 * A hash of the user's calls that led to it, and of its label.
 */
place: number, ordinal: number, };

/**
 * A call that registers a function with a package: `bot.command('/lunch', listener)`.
 */
export type Listener = { package: string, method: string,
/**
 * What it listens for, if the call spells that out: a string's value, or a regular expression as it is written.
 */
topic: string, isPattern: boolean, };

export type Lookup = { specifier: string,
/**
 * The file that asks.
 */
from: string, isImport: boolean, };

export type MadeUpOutcome = "succeeds" | "throws";

/**
 * `owner.name`. The owner is empty for a key of a pattern or an object, and where it has no name.
 */
export type MemberRead = { owner: string, name: string, };

export type Operation = { task: number, key: Key, label: string, failures: Array<FailureKind>, failed: boolean,
/**
 * Connecting, a heartbeat or closing: never held, failed or reported.
 */
setup: boolean, connection: boolean, evidence: Evidence,
/**
 * The package in whose queue it waited, if a flush would have sent it.
 */
bufferedBy?: string, host?: string, request?: Request, };

/**
 * The answer to [`Question::Outline`]: what the handler's modules say, whether or not a run has loaded them.
 */
export type Outline = { callees: Array<ForeignName>, members: Array<MemberRead>, annotations: Array<Annotation>, routes: Array<WrittenRoute>, listeners: Array<Listener>, };

/**
 * A call that is not made, but given a made-up outcome.
 */
export type Override = { site: number, outcome: MadeUpOutcome,
/**
 * Whether the code expects the outcome as a promise.
 */
isPromise: boolean, label: string,
/**
 * The specifier of the package that the call goes into.
 */
package: string | null, };

export type PackageFacts = {
/**
 * Its name in findings.
 */
title: string | null,
/**
 * The module of instrument/packages that stands in for it.
 */
written: string | null,
/**
 * The export of instrument/packages/scripts that has what data cannot say.
 */
script: string | null, replaced: WhyReplaced | null,
/**
 * It does no I/O and keeps no state, so one copy can serve every run.
 */
pure: boolean,
/**
 * It does no I/O, but for the calls that the row names.
 */
local: boolean, service: boolean, connection: boolean, hooks: boolean, plugins: boolean, callbackOnly: boolean, lazyTemplates: boolean, lazyClasses: Array<string>, promiseField: string | null, buffersOn: Array<string>,
/**
 * The methods that send what is buffered, the best first.
 */
flushes: Array<string>,
/**
 * The first glob that matches decides, here and in the lists below.
 */
calls: Array<[string, CallKind]>, returns: [string, unknown][], resolves: [string, unknown][], failure: unknown,
/**
 * By the names of the methods that register a listener, the body of a request that makes the package call it.
 */
messages: Record<string, object>, messageHeaders: Record<string, string>, runs: Array<string>, opaque: Array<string>, inert: Array<string>, checks: Array<string>, enables: Array<string>, flushesAfter: Array<string>, ordered: Array<string>, interrupts: Array<string>, };

/**
 * One run: what to invoke, and how the world behaves meanwhile.
 */
export type Plan = { events: Array<PlannedEvent>, semantics: Semantics,
/**
 * The index of the option to use, by the key of each choice.
 */
choices: Record<string, number>, forced: Array<ForcedArm>, overrides: Array<Override>, direct: DirectCall | null,
/**
 * These operations fail, and so does each later one from the same place.
 */
failures: Array<Failure>,
/**
 * These operations do not complete until `release`.
 */
hold: Array<Key>, release: Release,
/**
 * These operations complete before any other.
 */
hasten: Array<Key>,
/**
 * Whether to record reads and writes of module-level variables.
 */
watchState: boolean,
/**
 * Whether to report the bodies of requests.
 */
keepBodies: boolean,
/**
 * Whether clocks and random numbers give other values than usual, to show what depends on them.
 */
skew: boolean,
/**
 * Whether to look for a top-level `await` in the packages that are otherwise loaded on their first use.
 */
loadsAhead: boolean, };

/**
 * An invocation's event; with no value it is generated.
 */
export type PlannedEvent = { value?: unknown, };

export type Platform = "lambda" | "openwhisk" | "vercel" | "next" | "netlify" | "google" | "firebase" | "azure" | "cloudflare" | "supabase";

/**
 * The facts of a run that go beside its trace.
 */
export type Played = { invocations: Array<Invocation>, crash: Problem | null, choices: Array<Choice>, standIns: Array<StandIn>,
/**
 * The paths that the result depends on and that no earlier run of the process has named.
 */
reads: Array<string>,
/**
 * What could not be observed.
 */
limits: Array<string>,
/**
 * The built-in modules that were loaded and do their own I/O, such as `node:sqlite`.
 */
nativeBuiltIns: Array<string>,
/**
 * An error from the engine that was caught.
 */
accident: Problem | null,
/**
 * Whether a guessed package was handed a function during an invocation, and did not call it.
 */
leftUncalled: boolean,
/**
 * Whether a module with a top-level `await` was needed at once, so that the run shows nothing true.
 */
needsLoadingAhead: boolean, usesEnd: boolean,
/**
 * The keep-alive APIs that the code reached for, and that do not work for this handler.
 */
idleKeepAlives: Array<KeepAlive>, operations: Array<Operation>, unsent: Array<Unsent>, hits: Array<Hit>,
/**
 * The calls and `await`s that threw or never ended, the latest first.
 */
unfinished: Array<number>,
/**
 * Whether a loop was ended for going on too long.
 */
cutShort: boolean, reusable: boolean, };

/**
 * Something that was thrown.
 */
export type Problem = { name: string, message: string, stack: string,
/**
 * For a crash: `load`, `exit` or `uncaught`.
 */
stage?: string,
/**
 * Whether the engine threw it, as it may over a made-up value.
 */
accidental: boolean, };

export type Question = { "type": "rewrite", file: string,
/**
 * The version that the process has kept from an earlier handler.
 */
kept: string | null, } | { "type": "resolve" } & Lookup | { "type": "whyMissing" } & Lookup | { "type": "isIgnored", module: string, } | { "type": "facts", specifier: string, } | { "type": "usesEnd" } | { "type": "outline" } | { "type": "refused", reason: string, };

/**
 * When held operations may complete.
 */
export type Release = "response" | "next-invocation" | "last-termination";

export type Request = { method: string, url: string, body?: string, };

export type ResolvedImport = { specifier: string, isImport: boolean, file: string | null, };

/**
 * The answer to [`Question::Rewrite`].
 */
export type Rewritten = { "kind": "code",
/**
 * Absent if the version that the process has kept still holds.
 */
unit: CodeUnit | null,
/**
 * The number of its first site, in this handler.
 */
base: number,
/**
 * They come with the module, as to ask for each would take longer than to run it.
 */
imports: Array<ResolvedImport>, } | { "kind": "data", value: unknown, } | { "kind": "unreadable", error: string, };

export type Semantics = "platform" | "reuse" | "drain" | "end";

/**
 * A package that was stood in for.
 */
export type StandIn = { name: string,
/**
 * Whether its behaviour is a guess.
 */
permissive: boolean, };

export type Trigger = { kind: TriggerKind,
/**
 * The HTTP method, in capitals.
 */
method: string | null,
/**
 * The route as the manifest has it, with a leading `/`, or a WebSocket route key.
 */
path: string | null,
/**
 * What narrows the event: `ObjectCreated:Put`, `PreSignUp`, a `detail-type`.
 */
detail: string | null, };

/**
 * The kind of event that invokes a handler.
 */
export type TriggerKind = "http" | "http-v2" | "http-mapped" | "alb" | "websocket" | "authorizer" | "sqs" | "sns" | "s3" | "ses" | "dynamodb" | "kinesis" | "firehose" | "kafka" | "eventbridge" | "schedule" | "logs" | "cognito" | "custom-resource" | "cloudfront" | "appsync" | "alexa" | "iot" | "pubsub" | "storage" | "queue" | "email" | "other";

/**
 * A request that was built and never sent.
 */
export type Unsent = { label: string, frame: number,
/**
 * What would send it.
 */
advice?: string, evidence: Evidence, };

/**
 * The newest release of a package that a project may have.
 */
export type Version = { major: number, minor: number, };

/**
 * Why an installed package cannot run in the sandbox.
 */
export type WhyReplaced = "network" | "files" | "browser" | "build" | "platform";

/**
 * A method and a path that the code gives to a router.
 */
export type WrittenRoute = { method: string, resource: string, };
