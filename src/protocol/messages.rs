//! The messages of instrument/kernel/channel.js. Those that Node receives are typed in instrument/kernel/types.d.ts.

use crate::base::handler::Handler;
use crate::base::options::{Allow, CannedReply};
use serde::{Deserialize, Serialize, Serializer};
use serde_json::Value;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Serialize)]
pub struct Settings<'a> {
    pub target: &'a Handler,
    pub env: BTreeMap<&'a str, &'a str>,
    pub allow: Allow,
    pub replies: &'a [CannedReply],
    pub scratch: &'a Path,
    pub verbose: bool,
}

/// Names an operation in a way that is the same in every run that gets to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Key {
    /// 0 while modules load.
    pub invocation: u32,
    /// A hash of the user's calls that led to it, and of its label.
    pub place: u32,
    pub ordinal: u32,
}

fn as_strings<S: Serializer>(keys: &[Key], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(keys.iter().map(|key| format!("{}:{}:{}", key.invocation, key.place, key.ordinal)))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FailureKind {
    Reject,
    Status,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Failure {
    #[serde(flatten)]
    pub key: Key,
    pub how: FailureKind,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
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
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Release {
    Response,
    NextInvocation,
    #[default]
    LastTermination,
}

/// An invocation's event; with no value it is generated.
#[derive(Clone, Debug, Default, Serialize)]
pub struct PlannedEvent {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<Arc<Value>>,
}

/// One run: what to invoke, and how the world behaves meanwhile.
#[derive(Clone, Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Plan {
    pub events: Vec<PlannedEvent>,
    pub semantics: Semantics,
    pub choices: BTreeMap<String, usize>,
    pub forced: Vec<(SiteId, usize)>,
    pub failures: Vec<Failure>,
    #[serde(serialize_with = "as_strings")]
    pub hold: Vec<Key>,
    pub release: Release,
    #[serde(serialize_with = "as_strings")]
    pub hasten: Vec<Key>,
    pub watch_state: bool,
    pub keep_bodies: bool,
}

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "camelCase")]
pub enum Question {
    Rewrite {
        file: PathBuf,
    },
    Resolve(Lookup),
    /// Whether Git ignores a module that is missing.
    IsIgnored {
        module: PathBuf,
    },
    UsesEnd,
    Refused {
        reason: String,
    },
}

/// Something that was thrown.
#[derive(Clone, Debug, Deserialize)]
pub struct Problem {
    pub name: String,
    pub message: String,
    pub stack: String,
    /// For a crash: `load`, `exit` or `uncaught`.
    #[serde(default)]
    pub stage: String,
    /// Whether the engine threw it, as it may over a made-up value.
    #[serde(default)]
    pub accidental: bool,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Invocation {
    /// What kind of event was generated.
    pub event: String,
    /// `{ result }` or `{ error }`, as JSON text.
    pub response: Option<String>,
    pub thrown: Option<Problem>,
    pub answered: bool,
    pub terminated_by: Option<String>,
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

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Request {
    pub method: String,
    pub url: String,
    pub body: Option<String>,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Operation {
    pub task: u32,
    pub key: Key,
    pub label: String,
    pub failures: Vec<FailureKind>,
    pub failed: bool,
    /// Connecting, a heartbeat or closing: never held, failed or reported.
    pub setup: bool,
    pub connection: bool,
    pub host: Option<String>,
    pub request: Option<Request>,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Choice {
    pub key: String,
    pub options: Vec<String>,
}

/// A request that was built and never sent.
#[derive(Clone, Debug, Deserialize)]
pub struct Unsent {
    pub label: String,
    pub frame: u32,
    /// What would send it.
    pub advice: Option<String>,
}

/// The bits of a condition's entry in [`Played::hits`], for its having been false and true.
pub const TOOK: [u8; 2] = [2, 4];

/// The facts of a run that go beside its trace.
#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Played {
    pub invocations: Vec<Invocation>,
    pub crash: Option<Problem>,
    pub choices: Vec<Choice>,
    /// Each stand-in, and whether it is a permissive one.
    pub stand_ins: Vec<(String, bool)>,
    /// The paths that the result depends on and that no earlier run of the process has named.
    pub reads: Vec<PathBuf>,
    /// What could not be observed.
    pub limits: Vec<String>,
    /// An error from the engine that was caught.
    pub accident: Option<Problem>,
    /// Whether a guessed package was handed a function during an invocation, and did not call it.
    pub left_uncalled: bool,
    pub uses_end: bool,
    pub operations: Vec<Operation>,
    pub unsent: Vec<Unsent>,
    pub hits: Vec<(SiteId, u8)>,
    /// Whether a loop was ended for going on too long.
    pub cut_short: bool,
    pub reusable: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Lookup {
    pub specifier: String,
    /// The file that asks.
    pub from: PathBuf,
    pub is_import: bool,
}

/// A site's number in a handler; 0 is none.
pub type SiteId = u32;
