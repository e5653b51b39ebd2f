//! Repairs findings by range edits, and keeps only the repairs that running the handlers again bears out.
//!
//! `work` sees a finding as a promise, `plan` proposes patches, `text` applies them,
//! `verify` judges the result, and `search` goes through the proposals until one holds.

mod advice;
mod change;
mod context;
mod draft;
mod edits;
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
pub use outcome::{Attempt, Declined, Outcome, Repaired};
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
) -> Result<Outcome> {
    let engine = Engine::new(options)?;
    let (verifier, start) = verify::Verifier::start(handlers, &engine, policy, progress);
    let loaded = start.assessments.values().flat_map(|assessment| assessment.checked.modules.clone());
    let repository = repository::Repository::new(&options.facts, loaded.collect());
    Ok(search::run(mode, &verifier, &repository, &start, is_chosen))
}
