//! How handlers are run.

use crate::base::facts::Facts;
use crate::base::{input, paths};
use anyhow::Result;
use serde::Serialize;
use serde_json::Value;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;
use ts_rs::TS;

/// An event that the user supplies.
#[derive(Clone, Debug, Serialize)]
pub struct Event {
    /// Its file, as findings name it.
    pub name: String,
    pub value: Value,
}

impl Event {
    pub fn read(file: &Path) -> Result<Self> {
        Ok(Self { name: paths::display(file), value: input::read_event(file)? })
    }
}

/// The parts of the sandbox that are lifted.
#[derive(Clone, Copy, Debug, Default, Serialize, TS)]
pub struct Allow {
    pub net: bool,
    pub run: bool,
    pub write: bool,
}

/// A reply that the user supplies in place of a generated one.
#[derive(Clone, Debug, Serialize, TS)]
pub struct CannedReply {
    /// Text that the operation's label (`DynamoDB GetItem`, `GET /users`) or its URL contains.
    pub when: String,
    pub status: Option<u16>,
    #[ts(type = "Record<string, string>")]
    pub headers: BTreeMap<String, String>,
    /// A string is sent as it is, and anything else as JSON.
    #[ts(type = "unknown")]
    pub body: Value,
}

#[derive(Clone, Debug)]
pub struct Options {
    pub node: PathBuf,
    /// Wall time for each handler.
    pub timeout: Duration,
    pub jobs: usize,
    /// Wins over the manifest's values.
    pub env: BTreeMap<String, String>,
    /// Events for every handler.
    pub events: Vec<Event>,
    /// Events for single handlers, by `FILE#export`; used when `events` is empty.
    pub events_by_handler: BTreeMap<String, Vec<Event>>,
    pub replies: Vec<CannedReply>,
    pub facts: Facts,
    pub allow: Allow,
    /// Passes the handlers' own logs on to stderr.
    pub verbose: bool,
    pub use_cache: bool,
    /// Text to run in place of what these files hold, so that a repair is checked before it is written.
    pub edited: BTreeMap<PathBuf, String>,
}
