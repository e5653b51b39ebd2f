//! What `fix` has found to do, and the writing of it.

use super::Change;
use crate::base::handler::Handler;
use crate::rules::Finding;
use std::collections::BTreeSet;
use std::path::PathBuf;

pub struct Outcome {
    pub attempts: Vec<Attempt>,
    pub changes: Vec<Change>,
    /// The handlers that call `end()` now and did not before.
    pub given_end: Vec<Handler>,
    /// For each handler, the files that it loads.
    pub(super) modules: Vec<BTreeSet<PathBuf>>,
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

impl Outcome {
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

    /// The changed files in sets such that no handler loads files of two: each set was checked only as a whole.
    fn checked_together(&self) -> Vec<BTreeSet<PathBuf>> {
        let mut sets: Vec<BTreeSet<PathBuf>> = Vec::new();
        for modules in &self.modules {
            let changed = self.changes.iter().map(|change| change.path.clone());
            let mut set: BTreeSet<_> = changed.filter(|path| modules.contains(path)).collect();
            let joined: Vec<_> = sets.extract_if(.., |other| !other.is_disjoint(&set)).flatten().collect();
            set.extend(joined);
            sets.extend(Some(set).filter(|set| !set.is_empty()));
        }
        sets
    }
}
