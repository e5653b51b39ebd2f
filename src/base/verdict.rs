//! Places in the code and handlers' verdicts, as `--format json` prints them.

use crate::base::facts::WhyReplaced;
use crate::base::handler::Platform;
use crate::base::paths;
use crate::base::picture::Picture;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Findings,
    Clean,
    Partial,
    Error,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Findings => "findings",
            Self::Clean => "clean",
            Self::Partial => "partial",
            Self::Error => "error",
        }
    }
}

/// A range of a user's file. Lines and columns start at 1, columns count characters,
/// and `end_column` is the one after the last character.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Location {
    pub file: String,
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
}

/// `FILE:LINE`, as `--at` takes it.
#[derive(Clone, Debug)]
pub struct FileLine {
    /// As reports name it.
    pub file: String,
    pub line: u32,
}

impl FileLine {
    pub fn is_in(&self, location: &Location) -> bool {
        location.file == self.file && (location.line..=location.end_line).contains(&self.line)
    }
}

/// A column may follow, as it does in a report.
impl FromStr for FileLine {
    type Err = &'static str;

    fn from_str(given: &str) -> Result<Self, Self::Err> {
        let split = |text| str::rsplit_once(text, ':').and_then(|(file, line)| Some((file, line.parse().ok()?)));
        let last = split(given).ok_or("expected FILE:LINE")?;
        let (file, line) = split(last.0).unwrap_or(last);
        Ok(Self { file: paths::display(&paths::canonical(file)), line })
    }
}

impl fmt::Display for FileLine {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}:{}", self.file, self.line)
    }
}

/// How a run got to a finding.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ReachedBy {
    /// The event's file, or what kind of event was generated.
    pub event: String,
    /// Values that were chosen for generated events and replies, in words.
    pub choices: Vec<String>,
    /// Each branch that was forced, call that was overridden, and function that was called directly, in words.
    pub forced: Vec<String>,
    /// Operations that were made to fail, in words.
    pub failures: Vec<String>,
}

/// An asynchronous site that no run reached.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Missed {
    pub file: String,
    pub line: u32,
    pub column: u32,
    pub text: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub blocker: Option<Blocker>,
}

/// What kept every run from a site.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Blocker {
    pub file: String,
    pub line: u32,
    /// `every run returned 401 at route.ts:14`.
    pub cause: String,
    /// The one thing that would help.
    pub help: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Coverage {
    /// The sites that were run or proved.
    pub reached: usize,
    /// Those of them that were not run.
    #[serde(default)]
    pub proved: usize,
    pub total: usize,
    pub missed: Vec<Missed>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct HandlerReport {
    pub file: String,
    pub export: String,
    pub platform: Platform,
    pub status: Status,
    /// Why it could not be run, or what kept it from being run in full.
    pub reason: Option<String>,
    /// Whether the timeout stopped it, or its Node was killed. It may then have more findings than are reported.
    #[serde(default)]
    pub cut_short: bool,
    /// Everything beside `coverage.missed` that kept it from being seen in full. A baseline holds each of them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unseen: Vec<String>,
    /// The native modules that ran where the operating system did not enforce the sandbox.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unconfined: Vec<String>,
    pub coverage: Coverage,
    /// The packages that were stood in for.
    pub stand_ins: Vec<String>,
    /// Those of them that are installed, each with why it cannot run.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub replaced: BTreeMap<String, WhyReplaced>,
    /// The short graph of a run with a finding.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub graph: Option<Picture>,
}

impl HandlerReport {
    /// `FILE#export`, as users name it.
    pub fn id(&self) -> String {
        format!("{}#{}", self.file, self.export)
    }

    /// Whether it was cut short or could not be run.
    pub fn is_unfinished(&self) -> bool {
        self.cut_short || self.status == Status::Error
    }

    /// The status of a handler that ran. With a `reason`, it was not run in full.
    pub fn verdict(&self, has_errors: bool) -> Status {
        match (has_errors, self.coverage.missed.is_empty() && self.reason.is_none()) {
            (true, _) => Status::Findings,
            (false, true) => Status::Clean,
            (false, false) => Status::Partial,
        }
    }
}
