//! Repairs findings by range edits, and keeps only the repairs that running the handlers again bears out.
//!
//! The search keeps a *draft*: the project with the repairs so far, held in memory. Each repair takes four steps.
//!
//! 1. `work` finds the promise, or the code that would give one, behind a finding.
//! 2. `plan` proposes patches that wait for that promise, the plainest first.
//! 3. `text` applies a patch in the file's own style, which gives the next draft.
//! 4. `verify` runs the handlers on that draft, and accepts it or objects.
//!
//! `search` goes through the proposals until one is accepted. `outcome` writes the files, and `summary` reports.

mod advice;
mod change;
mod context;
mod draft;
mod edits;
mod entry;
mod outcome;
mod plan;
mod project;
mod repository;
mod response;
mod search;
mod summary;
mod text;
mod verify;
mod work;

pub use change::Change;
pub use outcome::{Attempt, Declined, FixOutcome, Repaired};
pub use summary::summary;

use crate::base::handler::Handler;
use crate::base::options::Options;
use crate::explore::Engine;
use crate::gate::Policy;
use crate::rules::Finding;
use anyhow::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Await,
    InsertEnd,
    WaitUntil,
}

impl Mode {
    /// The mode that keeps the response as early as it is, if that needs nothing set up.
    pub fn suited_to(handler: &Handler) -> Self {
        if handler.keep_alive().is_empty() { Self::Await } else { Self::WaitUntil }
    }
}

/// Lints the handlers, and finds repairs for the errors that `is_chosen` accepts. Nothing is written.
/// `progress` hears of each step as it begins.
pub fn repair(
    mode: Mode,
    handlers: &[Handler],
    options: &Options,
    policy: &Policy,
    is_chosen: &dyn Fn(&Finding) -> bool,
    progress: &(dyn Fn(&str) + Sync),
) -> Result<FixOutcome> {
    let engine = Engine::new(options)?;
    let (verifier, start) = verify::Verifier::start(handlers, &engine, policy, progress);
    let loaded = start.handler_results.values().flat_map(|result| result.checked.modules.clone());
    let repository = repository::Repository::new(&options.facts, loaded.collect());
    Ok(search::run(mode, &verifier, &repository, &start, is_chosen))
}
