//! Repairs findings by range edits, and keeps only the repairs that running the handlers again bears out.
//!
//! `tree` reads a file, `work` sees a finding as a promise, `plan` proposes patches, `text` applies them,
//! `verify` judges the result, and `search` goes through the proposals until one holds.

mod advice;
mod change;
mod context;
mod draft;
mod outcome;
mod plan;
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
use crate::check::Checked;
use crate::gate::Policy;
use crate::rules::Finding;
use anyhow::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Await,
    InsertEnd,
    WaitUntil,
}

/// Finds repairs for the errors in `checked`, which has a result for each handler. Nothing is written.
/// `trying` hears of each finding as work on it begins.
pub fn repair(
    mode: Mode,
    handlers: &[Handler],
    checked: Vec<Checked>,
    options: &Options,
    policy: &Policy,
    trying: &dyn Fn(&Finding),
) -> Result<Outcome> {
    let verifier = verify::Verifier { handlers, options, policy };
    search::run(mode, &verifier, checked, trying)
}
