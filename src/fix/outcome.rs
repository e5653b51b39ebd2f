//! What `fix` has found to do, and the writing of it.

use super::Change;
use crate::base::handler::Handler;
use crate::base::verdict::HandlerReport;
use crate::rules::Finding;
use std::collections::BTreeSet;
use std::path::PathBuf;

pub struct FixOutcome {
    pub attempts: Vec<Attempt>,
    /// How many errors remain that were not to be repaired.
    pub not_chosen: usize,
    pub changes: Vec<Change>,
    /// What the changes mean for the project, such as a package to install.
    pub notes: BTreeSet<String>,
    /// Each handler's verdict before any repair.
    pub reports: Vec<HandlerReport>,
    /// The handlers that call `end()` now and did not before.
    pub given_end: Vec<Handler>,
    /// Sets of files that are sound only together: those that one handler loads, and those that one patch edits.
    pub(super) units: Vec<BTreeSet<PathBuf>>,
}

/// What came of one handler's error-level finding, which is as the unchanged code has it.
pub struct Attempt {
    pub finding: Finding,
    pub result: Result<Repaired, Declined>,
}

#[derive(Clone, PartialEq)]
pub struct Repaired {
    pub files: BTreeSet<PathBuf>,
    pub notes: Vec<String>,
}

#[derive(Clone, PartialEq)]
pub struct Declined {
    pub reason: String,
    pub by_hand: String,
}

impl FixOutcome {
    /// Writes the changes. Those that cannot be written are dropped, and their repairs become declined.
    pub fn write(&mut self) {
        for files in self.checked_together() {
            let changes: Vec<_> = self.changes.iter().filter(|change| files.contains(&change.path)).collect();
            let Err(error) = Change::write_all(&changes) else { continue };
            let by_hand = "run `pgraph fix` again once that is settled, or take the patch from --diff";
            for attempt in &mut self.attempts {
                if attempt.result.as_ref().is_ok_and(|repaired| !repaired.files.is_disjoint(&files)) {
                    attempt.result = Err(Declined { reason: format!("{error:#}"), by_hand: by_hand.into() });
                }
            }
            self.changes.retain(|change| !files.contains(&change.path));
            self.given_end.retain(|handler| !files.contains(&handler.file));
        }
    }

    /// The changed files in sets such that no unit has files of two.
    fn checked_together(&self) -> Vec<BTreeSet<PathBuf>> {
        let mut sets: Vec<BTreeSet<PathBuf>> = Vec::new();
        for unit in &self.units {
            let changed = self.changes.iter().map(|change| change.path.clone());
            let mut set: BTreeSet<_> = changed.filter(|path| unit.contains(path)).collect();
            let joined: Vec<_> = sets.extract_if(.., |other| !other.is_disjoint(&set)).flatten().collect();
            set.extend(joined);
            sets.extend(Some(set).filter(|set| !set.is_empty()));
        }
        sets
    }
}
