//! Repairs all the errors at once if the plainest patch of each holds, and in ever smaller parts if not.

mod trial;

use super::draft::{Draft, Fault};
use super::project::Project;
use super::repository::Repository;
use super::verify::Verifier;
use super::{Attempt, Declined, Mode, Outcome, Repaired, advice};
use crate::rules::Finding;
use std::collections::{BTreeMap, BTreeSet};
use trial::{Setbacks, Trial};

struct Repairs<'a> {
    mode: Mode,
    verifier: &'a Verifier<'a>,
    draft: Draft,
    /// The code of `draft`.
    project: Project<'a>,
    /// The chosen errors that are neither repaired nor declined yet.
    open: BTreeSet<Fault>,
    results: BTreeMap<Fault, Result<Repaired, Declined>>,
}

pub fn run(
    mode: Mode,
    verifier: &Verifier,
    repository: &Repository,
    start: &Draft,
    is_chosen: &dyn Fn(&Finding) -> bool,
) -> Outcome {
    let (draft, project) = (start.clone(), Project::new(repository, start.edits.texts()));
    let mut repairs = Repairs { mode, verifier, draft, project, open: BTreeSet::new(), results: BTreeMap::new() };
    for (fault, finding) in start.errors.iter().filter(|(_, finding)| is_chosen(finding)) {
        match advice::impossible(mode, &verifier.handlers[fault.handler], finding) {
            Some(declined) => drop(repairs.results.insert(fault.clone(), Err(declined))),
            None => drop(repairs.open.insert(fault.clone())),
        }
    }
    let plannable = repairs.trial(&repairs.open).plannable();
    repairs.repair_all(&plannable);
    while let Some(fault) = repairs.open.first().cloned() {
        repairs.repair_one(&fault);
    }

    let Repairs { draft, results, .. } = repairs;
    let attempt = |(fault, result)| Some(Attempt { finding: start.errors.get(&fault)?.clone(), result });
    let gained_end = |&(index, _): &(usize, _)| draft.uses_end(index) && !start.uses_end(index);
    let not_chosen = draft.errors.keys().filter(|fault| !results.contains_key(fault));
    Outcome {
        not_chosen: not_chosen.map(|fault| &fault.origin).collect::<BTreeSet<_>>().len(),
        attempts: results.into_iter().filter_map(attempt).collect(),
        changes: draft.edits.changes(),
        reports: start.assessments.values().map(|it| it.checked.report.clone()).collect(),
        units: draft.assessments.values().map(|it| it.checked.modules.clone()).chain(draft.units.clone()).collect(),
        given_end: verifier.handlers.iter().enumerate().filter(gained_end).map(|(_, it)| it.clone()).collect(),
    }
}

impl Repairs<'_> {
    fn trial<'t>(&'t self, targets: &'t BTreeSet<Fault>) -> Trial<'t> {
        Trial::new(self.mode, self.verifier, &self.draft, &self.project, targets)
    }

    /// `faults` are in order.
    fn repair_all(&mut self, faults: &[Fault]) {
        let faults: Vec<_> = faults.iter().filter(|fault| self.open.contains(fault)).cloned().collect();
        if faults.len() < 2 {
            return faults.iter().for_each(|fault| self.repair_one(fault));
        }
        let targets = faults.iter().cloned().collect();
        if let Some(next) = self.trial(&targets).plainest() {
            return self.accept(next);
        }
        // One handler's errors stay together as long as there are others to part them from.
        let borders = (1..faults.len()).filter(|&at| faults[at - 1].handler != faults[at].handler);
        match borders.min_by_key(|at| at.abs_diff(faults.len() / 2)) {
            None if self.mode == Mode::InsertEnd => faults.iter().for_each(|fault| self.repair_one(fault)),
            border => {
                let (first, second) = faults.split_at(border.unwrap_or(faults.len() / 2));
                self.repair_all(first);
                self.repair_all(second);
            }
        }
    }

    /// Tries every candidate for one fault: along with those that are best repaired with it, and then alone.
    fn repair_one(&mut self, fault: &Fault) {
        if !self.open.contains(fault) {
            return;
        }
        let alone = BTreeSet::from([fault.clone()]);
        let company = self.trial(&self.open).group_of(fault);
        let mut setbacks = Setbacks::default();
        for targets in Some(company).filter(|company| *company != alone).into_iter().chain([alone]) {
            let found;
            (found, setbacks) = self.trial(&targets).any(fault.handler);
            if let Some(mut next) = found {
                let note = setbacks.objection.as_ref().and_then(advice::plainer_repair);
                next.notes.extend(note.map(|note| (Some(fault.clone()), note)));
                return self.accept(next);
            }
        }
        let (handler, finding) = (&self.verifier.handlers[fault.handler], &self.draft.errors[fault]);
        let declined = advice::declined(self.mode, handler, finding, setbacks.objection, setbacks.obstacle);
        // A drop in a shared helper would fare no better for its other handlers.
        let platform = |fault: &Fault| self.verifier.handlers[fault.handler].platform;
        let is_alike = |other: &Fault| other.origin == fault.origin && platform(other) == platform(fault);
        self.results.extend(self.open.extract_if(.., is_alike).map(|fault| (fault, Err(declined.clone()))));
    }

    fn accept(&mut self, mut next: Draft) {
        let mended: Vec<_> = self.draft.errors.keys().filter(|fault| !next.errors.contains_key(fault)).collect();
        let mut notes = std::mem::take(&mut next.notes);
        notes.extend(advice::notes(&self.draft, &next, &mended));
        let files = next.edits.since(&self.draft.edits);
        for (index, &fault) in mended.iter().enumerate() {
            // A note on no error in particular is told with the first.
            let is_own = |about: &Option<Fault>| match about.as_ref().filter(|about| mended.contains(about)) {
                Some(about) => about == fault,
                None => index == 0,
            };
            let notes = notes.iter().filter(|(about, _)| is_own(about)).map(|(_, note)| note.clone()).collect();
            let loaded = &next.assessments[&fault.handler].checked.modules;
            self.open.remove(fault);
            self.results.insert(fault.clone(), Ok(Repaired { files: &files & loaded, notes }));
        }
        self.project = Project::new(self.project.repository, next.edits.texts());
        self.draft = next;
    }
}
