//! Runs handlers and gives each a verdict.

mod options;

pub use options::*;

use crate::graph::Picture;
use crate::handler::Handler;
use crate::report::{Finding, HandlerReport};
use anyhow::{Result, bail};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

/// Everything that was learnt about one handler.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Checked {
    pub report: HandlerReport,
    pub findings: Vec<Finding>,
    /// The response of each run with no forced branch, by what was chosen and made to fail in it.
    pub responses: BTreeMap<String, serde_json::Value>,
    /// The user's modules that were loaded.
    pub modules: BTreeSet<PathBuf>,
    /// Whether the handler refers to the global `end()`.
    pub uses_end: bool,
}

/// Checks the handlers in parallel, calling `done` as each finishes. The results are in their order.
/// One handler's failure is its own `error` status; `Err` means that none could be run.
pub fn check_all(_handlers: &[Handler], _options: &Options, _done: &(dyn Fn(&Checked) + Sync)) -> Result<Vec<Checked>> {
    bail!("running handlers is not built yet")
}

/// The graph of the handler's most telling run.
pub fn picture(_handler: &Handler, _options: &Options, _full: bool) -> Result<Picture> {
    bail!("running handlers is not built yet")
}
