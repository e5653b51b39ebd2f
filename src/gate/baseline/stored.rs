//! The baseline as a file: one sorted line for each entry, so that it reviews and merges well.

use crate::base::input;
use crate::base::paths;
use crate::base::verdict::Status;
use crate::report::{self, signature};
use crate::rules::Rule;
use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use std::path::Path;

const VERSION: u32 = 2;

/// One accepted finding. Statements that read the same have an entry each.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct AcceptedFinding {
    pub handler: String,
    pub file: String,
    pub rule: Rule,
    pub code: String,
}

/// A handler that is accepted as `error` or `partial`.
#[derive(Serialize, Deserialize)]
pub struct AcceptedHandler {
    pub handler: String,
    pub status: Status,
    /// Whether it is accepted whatever is unseen in it, as version 1 did not record that.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub whole: bool,
}

/// One thing that was not seen in a `partial` handler.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Unseen {
    pub handler: String,
    /// The file of a site that was not reached.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// The site's code, or else the cause in words.
    pub what: String,
}

/// An entry that is compared without what a formatter changes.
pub trait BaselineEntry: Ord {
    fn key(&self) -> Self;
}

impl BaselineEntry for AcceptedFinding {
    fn key(&self) -> Self {
        Self { code: signature(&self.code), ..self.clone() }
    }
}

impl BaselineEntry for Unseen {
    fn key(&self) -> Self {
        Self { what: signature(&self.what), ..self.clone() }
    }
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stored {
    version: u32,
    #[serde(default)]
    pub findings: Vec<AcceptedFinding>,
    #[serde(default)]
    pub handlers: Vec<AcceptedHandler>,
    #[serde(default)]
    pub unseen: Vec<Unseen>,
}

impl Stored {
    pub fn read(path: &Path) -> Result<Self> {
        let name = paths::display(path);
        ensure!(path.exists(), "the baseline {name} does not exist; write it with --write-baseline {name}");
        let mut stored: Self = input::json::read_own(path, "a pgraph baseline", VERSION)?;
        if stored.version == 1 {
            stored.handlers.iter_mut().for_each(|handler| handler.whole = true);
        }
        Ok(stored)
    }

    pub fn save(&mut self, path: &Path) -> Result<()> {
        self.findings.sort();
        self.handlers.sort_by(|a, b| a.handler.cmp(&b.handler));
        self.unseen.sort();
        let fields = [
            format!("\"version\": {VERSION}"),
            format!("\"findings\": {}", one_per_line(&self.findings)?),
            format!("\"handlers\": {}", one_per_line(&self.handlers)?),
            format!("\"unseen\": {}", one_per_line(&self.unseen)?),
        ];
        report::save(path, &format!("{{\n  {}\n}}\n", fields.join(",\n  ")))
    }
}

fn one_per_line(items: &[impl Serialize]) -> Result<String> {
    let lines = items.iter().map(serde_json::to_string).collect::<Result<Vec<_>, _>>()?;
    Ok(if lines.is_empty() { "[]".into() } else { format!("[\n    {}\n  ]", lines.join(",\n    ")) })
}
