//! One handler's result on one draft.

use super::FailureEffect;
use super::recording::Recording;
use crate::check::Checked;
use crate::fix::draft::{Draft, FindingId};
use crate::gate::Policy;
use crate::rules::{Finding, Rule, Severity};
use std::collections::{BTreeMap, BTreeSet};

pub struct HandlerResult {
    pub checked: Checked,
    pub errors: BTreeMap<FindingId, Finding>,
    pub warnings: BTreeSet<FindingId>,
    pub failure_effects: Vec<FailureEffect>,
    /// For each error, the index of an original run that shows it when played on this draft, if one is known.
    pub witnesses: BTreeMap<FindingId, usize>,
}

impl HandlerResult {
    /// `runs` are those that gave `checked`, each with the index of the original that it is or repeats.
    pub fn new(
        handler: usize,
        mut checked: Checked,
        runs: &[(usize, &Recording)],
        draft: &Draft,
        policy: &Policy,
    ) -> Self {
        policy.apply(std::slice::from_mut(&mut checked), &draft.edits.texts());
        let findings = std::mem::take(&mut checked.findings);
        let errors = findings.into_iter().map(|finding| (FindingId::new(handler, &finding, &draft.edits), finding));
        let (errors, warnings): (BTreeMap<_, _>, _) = errors.partition(|(_, it)| it.severity == Severity::Error);
        let witness = |(error, finding): (&FindingId, _)| {
            runs.iter().find(|(_, run)| run.shows(finding)).map(|&(index, _)| (error.clone(), index))
        };
        let witnesses = errors.iter().filter_map(witness).collect();
        Self { checked, errors, warnings: warnings.into_keys().collect(), failure_effects: Vec::new(), witnesses }
    }

    /// Completes what the rules made of some replays with what `before` knew of the other runs.
    /// `None` if the rules may have judged otherwise for having seen only these runs.
    pub fn completed(mut self, before: &Self, replayed: &BTreeSet<usize>, draft: &Draft) -> Option<Self> {
        let is_new_kind = |error: &FindingId| error.rule != Rule::BrokenPromise && !before.errors.contains_key(error);
        if self.errors.keys().any(is_new_kind) || self.warnings.iter().any(|it| before.errors.contains_key(it)) {
            return None;
        }
        for error in before.errors.keys() {
            let witness = *before.witnesses.get(error)?;
            if !replayed.contains(&witness) {
                // The draft has the finding at its place in the edited text.
                self.errors.insert(error.clone(), draft.errors.get(error)?.clone());
                self.witnesses.insert(error.clone(), witness);
            }
        }
        self.warnings.extend(before.warnings.iter().cloned());
        Some(self)
    }
}
