//! The messages of instrument/kernel/channel.js. Their TypeScript types are generated from these by `typescript.rs`.

use crate::base::facts::Evidence;
use crate::base::handler::{Handler, Platform};
use crate::base::keep_alive::KeepAlive;
use crate::base::options::{Allow, CannedReply};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use ts_rs::TS;

/// The same for every run of a handler.
#[derive(Serialize, TS)]
pub struct HandlerSettings<'a> {
    pub target: &'a Handler,
    /// The platform that terminates it.
    pub runtime: Platform,
    /// The keep-alive APIs that work for it.
    #[serde(rename = "keepAlives")]
    pub keep_alives: Vec<KeepAlive>,
    /// The manifest's values, overlaid by `--env`.
    #[ts(type = "Record<string, string>")]
    pub env: BTreeMap<&'a str, &'a str>,
    pub allow: Allow,
    pub replies: &'a [CannedReply],
    /// Those of a package's `exports` that the handler's runtime meets.
    pub conditions: &'a [&'a str],
    /// An empty folder that this process may use.
    pub scratch: &'a Path,
    pub verbose: bool,
}

/// Names an operation in a way that is the same in every run that gets to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, TS)]
#[cfg_attr(test, derive(Default))]
pub struct Key {
    /// 0 while modules load.
    pub invocation: u32,
    /// A hash of the user's calls that led to it, and of its label.
    pub place: u32,
    pub ordinal: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, TS)]
#[serde(rename_all = "lowercase")]
pub enum FailureKind {
    /// The call or its connection fails.
    Reject,
    /// The service answers with an error.
    Status,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, TS)]
pub struct Failure {
    #[serde(flatten)]
    pub key: Key,
    pub how: FailureKind,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Semantics {
    /// The rules of the handler's own platform.
    #[default]
    Platform,
    Reuse,
    Drain,
    End,
}

/// When held operations may complete.
#[derive(Clone, Copy, Debug, Default, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Release {
    Response,
    NextInvocation,
    #[default]
    LastTermination,
}

/// An invocation's event; with no value it is generated.
#[derive(Clone, Debug, Default, Serialize, TS)]
pub struct PlannedEvent {
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional, type = "unknown")]
    pub value: Option<Arc<Value>>,
}

/// A condition or a `switch`, and the arm that it must take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, TS)]
pub struct ForcedArm {
    pub site: SiteId,
    pub arm: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, TS)]
#[serde(rename_all = "lowercase")]
pub enum MadeUpOutcome {
    Succeeds,
    Throws,
}

/// A call that is not made, but given a made-up outcome.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub struct Override {
    pub site: SiteId,
    pub outcome: MadeUpOutcome,
    /// Whether the code expects the outcome as a promise.
    pub is_promise: bool,
    pub label: String,
    /// The specifier of the package that the call goes into.
    pub package: Option<String>,
}

/// A function that is called once the handler has answered, and whose result then stands for the response.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, TS)]
pub struct DirectCall {
    /// That of the function's start.
    pub site: SiteId,
    /// Their names; one that is a pattern has none.
    pub parameters: Vec<String>,
    /// The specifier of the package that the function is given to.
    pub package: Option<String>,
}

/// One run: what to invoke, and how the world behaves meanwhile.
#[derive(Clone, Debug, Default, Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub struct Plan {
    pub events: Vec<PlannedEvent>,
    pub semantics: Semantics,
    /// The index of the option to use, by the key of each choice.
    #[ts(type = "Record<string, number>")]
    pub choices: BTreeMap<String, usize>,
    pub forced: Vec<ForcedArm>,
    pub overrides: Vec<Override>,
    pub direct: Option<DirectCall>,
    /// These operations fail, and so does each later one from the same place.
    pub failures: Vec<Failure>,
    /// These operations do not complete until `release`.
    pub hold: Vec<Key>,
    pub release: Release,
    /// These operations complete before any other.
    pub hasten: Vec<Key>,
    /// Whether to record reads and writes of module-level variables.
    pub watch_state: bool,
    /// Whether to report the bodies of requests.
    pub keep_bodies: bool,
    /// Whether clocks and random numbers give other values than usual, to show what depends on them.
    pub skew: bool,
    /// Whether to look for a top-level `await` in the packages that are otherwise loaded on their first use.
    pub loads_ahead: bool,
}

impl Plan {
    /// Every site that the plan names, so that it can be played on edited code, where sites have other numbers.
    pub fn sites_mut(&mut self) -> impl Iterator<Item = &mut SiteId> {
        let overridden = self.overrides.iter_mut().map(|it| &mut it.site);
        let called = self.direct.iter_mut().map(|call| &mut call.site);
        self.forced.iter_mut().map(|forced| &mut forced.site).chain(overridden).chain(called)
    }

    /// Whether the code runs as it is written, with no branch forced, call overridden or function called directly.
    pub fn is_natural(&self) -> bool {
        self.forced.is_empty() && self.overrides.is_empty() && self.direct.is_none()
    }
}

#[derive(Deserialize, TS)]
#[serde(tag = "type", rename_all = "camelCase")]
pub enum Question {
    Rewrite {
        file: PathBuf,
        /// The version that the process has kept from an earlier handler.
        kept: Option<String>,
    },
    Resolve(Lookup),
    /// For an import that leads nowhere: what to tell the user, if it names the project's own code.
    WhyMissing(Lookup),
    /// Whether Git ignores a module that is missing.
    IsIgnored {
        module: PathBuf,
    },
    /// What the table of facts says of a package, if anything.
    Facts {
        specifier: String,
    },
    UsesEnd,
    Outline,
    Refused {
        reason: String,
    },
}

/// The answer to [`Question::Rewrite`].
#[derive(Serialize, TS)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum Rewritten<'a> {
    Code {
        /// Absent if the version that the process has kept still holds.
        unit: Option<CodeUnit<'a>>,
        /// The number of its first site, in this handler.
        base: SiteId,
        /// They come with the module, as to ask for each would take longer than to run it.
        imports: Vec<ResolvedImport>,
    },
    /// A file that a bundler turns into data.
    Data {
        #[ts(type = "unknown")]
        value: Value,
    },
    Unreadable {
        error: String,
    },
}

#[derive(Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub struct ResolvedImport {
    pub specifier: String,
    pub is_import: bool,
    pub file: Option<String>,
}

/// A module as CommonJS; the user's own has its probes.
#[derive(Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub struct CodeUnit<'a> {
    /// A hash of its source.
    pub version: String,
    pub code: &'a str,
    pub calls: Vec<CallFacts<'a>>,
    #[ts(type = "unknown")]
    pub hints: &'a Value,
    /// Whether it was written as an ES module.
    pub is_module: bool,
    /// Whether a default import of CommonJS is all of it, even when it has `__esModule`.
    pub node_interop: bool,
    /// Whether it has a top-level `await`.
    pub awaits: bool,
    pub imports: &'a [String],
    pub site_count: usize,
}

/// A call in the user's code.
#[derive(Serialize, TS)]
pub struct CallFacts<'a> {
    /// Its number in its module.
    pub site: usize,
    /// The bits of `FLAGS` in instrument/kernel/sites.js.
    pub flags: u16,
    /// The name of the function or method that is called.
    pub callee: &'a str,
    /// The name just before the method, or nothing: `crm` in `this.crm.save()`.
    pub receiver: &'a str,
    /// The name under which its value is stored, or nothing.
    #[serde(rename = "storedIn")]
    pub stored_in: &'a str,
    /// The byte offset at which the call ends.
    pub end: u32,
    pub line: u32,
}

/// The answer to [`Question::Outline`]: what the handler's modules say, whether or not a run has loaded them.
#[derive(Default, Serialize, TS)]
pub struct Outline {
    pub callees: BTreeSet<ForeignName>,
    pub members: BTreeSet<MemberRead>,
    pub annotations: BTreeSet<Annotation>,
    pub routes: Vec<WrittenRoute>,
    pub listeners: Vec<Listener>,
}

/// A call that registers a function with a package: `bot.command('/lunch', listener)`.
#[derive(Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub struct Listener {
    pub package: String,
    pub method: String,
    /// What it listens for, if the call spells that out: a string's value, or a regular expression as it is written.
    pub topic: String,
    pub is_pattern: bool,
}

/// `owner.name`. The owner is empty for a key of a pattern or an object, and where it has no name.
#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize, TS)]
pub struct MemberRead {
    pub owner: String,
    pub name: String,
}

/// The TypeScript type of a name.
#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize, TS)]
pub struct Annotation {
    pub name: String,
    pub r#type: String,
    /// The class whose constructor has it as a parameter.
    pub class: Option<String>,
}

/// A method and a path that the code gives to a router.
#[derive(Serialize, TS)]
pub struct WrittenRoute {
    pub method: String,
    pub resource: String,
}

/// How the user's code calls a function that is not its own.
#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub struct ForeignName {
    pub callee: String,
    pub receiver: String,
    pub is_awaited: bool,
}

/// Something that was thrown.
#[derive(Clone, Debug, Deserialize, TS)]
pub struct Problem {
    pub name: String,
    pub message: String,
    pub stack: String,
    /// For a crash: `load`, `exit` or `uncaught`.
    #[serde(default)]
    #[ts(optional, as = "Option<String>")]
    pub stage: String,
    /// Whether the engine threw it, as it may over a made-up value.
    #[serde(default)]
    pub accidental: bool,
}

#[derive(Clone, Debug, Deserialize, TS)]
#[serde(rename_all = "camelCase")]
#[ts(optional_fields)]
#[cfg_attr(test, derive(Default))]
pub struct Invocation {
    /// What kind of event was generated.
    pub event: String,
    /// The generated event as JSON text, if the plan keeps bodies.
    pub generated: Option<String>,
    /// `{ result }` or `{ error }`, as JSON text.
    pub response: Option<String>,
    pub thrown: Option<Problem>,
    pub answered: bool,
    pub terminated_by: Option<String>,
    /// The virtual time from its start to its termination.
    pub duration_ms: u32,
}

impl Invocation {
    pub fn terminated(&self) -> bool {
        self.terminated_by.as_deref().is_some_and(|reason| reason != "timeout")
    }

    /// A response that is nested too deep to parse stays text.
    pub fn response(&self) -> Value {
        let parse = |text: &String| serde_json::from_str(text).unwrap_or_else(|_| text.clone().into());
        self.response.as_ref().map_or(Value::Null, parse)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[ts(optional_fields)]
pub struct Request {
    pub method: String,
    pub url: String,
    pub body: Option<String>,
}

#[derive(Clone, Debug, Deserialize, TS)]
#[serde(rename_all = "camelCase")]
#[ts(optional_fields)]
#[cfg_attr(test, derive(Default))]
pub struct Operation {
    pub task: u32,
    pub key: Key,
    pub label: String,
    pub failures: Vec<FailureKind>,
    pub failed: bool,
    /// Connecting, a heartbeat or closing: never held, failed or reported.
    pub setup: bool,
    pub connection: bool,
    pub evidence: Evidence,
    /// The package in whose queue it waited, if a flush would have sent it.
    pub buffered_by: Option<String>,
    pub host: Option<String>,
    pub request: Option<Request>,
}

#[derive(Clone, Debug, Deserialize, TS)]
#[serde(rename_all = "camelCase")]
#[ts(optional_fields)]
pub struct Choice {
    pub key: String,
    pub options: Vec<String>,
    /// The name by which the code reads the value.
    pub field: Option<String>,
    /// The call that the value is a reply to, or that was running when it was read.
    pub frame: u32,
    /// Whether it picks a way into the handler.
    pub is_route: bool,
}

/// A request that was built and never sent.
#[derive(Clone, Debug, Deserialize, TS)]
#[ts(optional_fields)]
pub struct Unsent {
    pub label: String,
    pub frame: u32,
    /// What would send it.
    pub advice: Option<String>,
    pub evidence: Evidence,
}

/// A package that was stood in for.
#[derive(Clone, Debug, Deserialize, TS)]
pub struct StandIn {
    pub name: String,
    /// Whether its behaviour is a guess.
    pub permissive: bool,
}

/// A site that ran.
#[derive(Clone, Copy, Debug, Deserialize, TS)]
pub struct Hit {
    pub site: SiteId,
    /// For a condition, those of [`TOOK`]; for a call, [`FINISHED`].
    pub bits: u8,
}

/// The bits of a condition's [`Hit`], for its having been false and true.
pub const TOOK: [u8; 2] = [2, 4];
/// The bit of a call that has returned, or of an `await` that has given a value.
pub const FINISHED: u8 = 8;

/// The receiver of a method that is called on a value with no name, which tells it from a plain function.
pub const UNNAMED: &str = "()";

/// The facts of a run that go beside its trace.
#[derive(Clone, Debug, Deserialize, TS)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(Default))]
pub struct Played {
    pub invocations: Vec<Invocation>,
    pub crash: Option<Problem>,
    pub choices: Vec<Choice>,
    pub stand_ins: Vec<StandIn>,
    /// The paths that the result depends on and that no earlier run of the process has named.
    pub reads: Vec<PathBuf>,
    /// What could not be observed.
    pub limits: Vec<String>,
    /// The built-in modules that were loaded and do their own I/O, such as `node:sqlite`.
    pub native_built_ins: Vec<String>,
    /// An error from the engine that was caught.
    pub accident: Option<Problem>,
    /// Whether a guessed package was handed a function during an invocation, and did not call it.
    pub left_uncalled: bool,
    /// Whether a module with a top-level `await` was needed at once, so that the run shows nothing true.
    pub needs_loading_ahead: bool,
    pub uses_end: bool,
    /// The keep-alive APIs that the code reached for, and that do not work for this handler.
    pub idle_keep_alives: Vec<KeepAlive>,
    pub operations: Vec<Operation>,
    pub unsent: Vec<Unsent>,
    pub hits: Vec<Hit>,
    /// The calls and `await`s that threw or never ended, the latest first.
    pub unfinished: Vec<SiteId>,
    /// Whether a loop was ended for going on too long.
    pub cut_short: bool,
    pub reusable: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, TS)]
#[serde(rename_all = "camelCase")]
pub struct Lookup {
    pub specifier: String,
    /// The file that asks.
    pub from: PathBuf,
    pub is_import: bool,
}

/// A site's number in a handler; 0 is none.
pub type SiteId = u32;
