//! One handler's result on one draft.

use super::FailureEffect;
use super::recording::Recording;
use crate::check::Checked;
use crate::fix::draft::{Draft, Fault};
use crate::gate::Policy;
use crate::rules::{Finding, Rule, Severity};
use std::collections::{BTreeMap, BTreeSet};

pub struct Assessment {
    pub checked: Checked,
    pub errors: BTreeMap<Fault, Finding>,
    pub warnings: BTreeSet<Fault>,
    pub failure_effects: Vec<FailureEffect>,
    /// For each error, the index of an original run that shows it when played on this draft, if one is known.
    pub witnesses: BTreeMap<Fault, usize>,
}

impl Assessment {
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
        let faults = findings.into_iter().map(|finding| (Fault::new(handler, &finding, &draft.edits), finding));
        let (errors, warnings): (BTreeMap<_, _>, _) = faults.partition(|(_, it)| it.severity == Severity::Error);
        let witness = |(fault, finding): (&Fault, _)| {
            runs.iter().find(|(_, run)| run.shows(finding)).map(|&(index, _)| (fault.clone(), index))
        };
        let witnesses = errors.iter().filter_map(witness).collect();
        Self { checked, errors, warnings: warnings.into_keys().collect(), failure_effects: Vec::new(), witnesses }
    }

    /// Completes what the rules made of some replays with what `before` knew of the other runs.
    /// `None` if the rules may have judged otherwise for having seen only these runs.
    pub fn completed(mut self, before: &Self, replayed: &BTreeSet<usize>, draft: &Draft) -> Option<Self> {
        let is_new_kind = |fault: &Fault| fault.rule != Rule::BrokenPromise && !before.errors.contains_key(fault);
        if self.errors.keys().any(is_new_kind) || self.warnings.iter().any(|it| before.errors.contains_key(it)) {
            return None;
        }
        for fault in before.errors.keys() {
            let witness = *before.witnesses.get(fault)?;
            if !replayed.contains(&witness) {
                // The draft has the finding at its place in the edited text.
                self.errors.insert(fault.clone(), draft.errors.get(fault)?.clone());
                self.witnesses.insert(fault.clone(), witness);
            }
        }
        self.warnings.extend(before.warnings.iter().cloned());
        Some(self)
    }
}
