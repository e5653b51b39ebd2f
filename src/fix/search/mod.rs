//! Repairs all the errors at once if the plainest patch of each holds, and in ever smaller parts if not.

mod trial;

use super::draft::{Draft, FindingId};
use super::project::Project;
use super::repository::Repository;
use super::verify::Verifier;
use super::{Attempt, Declined, FixOutcome, Mode, Repaired, advice};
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
    open: BTreeSet<FindingId>,
    results: BTreeMap<FindingId, Result<Repaired, Declined>>,
}

pub fn run(
    mode: Mode,
    verifier: &Verifier,
    repository: &Repository,
    start: &Draft,
    is_chosen: &dyn Fn(&Finding) -> bool,
) -> FixOutcome {
    let (draft, project) = (start.clone(), Project::new(repository, start.edits.texts()));
    let mut repairs = Repairs { mode, verifier, draft, project, open: BTreeSet::new(), results: BTreeMap::new() };
    for (error, finding) in start.errors.iter().filter(|(_, finding)| is_chosen(finding)) {
        if let Some(declined) = advice::impossible(mode, &verifier.handlers[error.handler], finding) {
            repairs.results.insert(error.clone(), Err(declined));
        } else {
            repairs.open.insert(error.clone());
        }
    }
    let plannable = repairs.trial(&repairs.open).plannable();
    repairs.repair_all(&plannable);
    while let Some(error) = repairs.open.first().cloned() {
        repairs.repair_one(&error);
    }

    let Repairs { draft, results, .. } = repairs;
    let attempt = |(error, result)| Some(Attempt { finding: start.errors.get(&error)?.clone(), result });
    let gained_end = |&(index, _): &(usize, _)| draft.uses_end(index) && !start.uses_end(index);
    let not_chosen = draft.errors.keys().filter(|error| !results.contains_key(error));
    FixOutcome {
        not_chosen: not_chosen.map(|error| &error.origin).collect::<BTreeSet<_>>().len(),
        attempts: results.into_iter().filter_map(attempt).collect(),
        changes: draft.edits.changes(),
        notes: draft.general_notes.clone(),
        reports: start.handler_results.values().map(|it| it.checked.report.clone()).collect(),
        units: draft.handler_results.values().map(|it| it.checked.modules.clone()).chain(draft.units.clone()).collect(),
        given_end: verifier.handlers.iter().enumerate().filter(gained_end).map(|(_, it)| it.clone()).collect(),
    }
}

impl Repairs<'_> {
    fn trial<'t>(&'t self, targets: &'t BTreeSet<FindingId>) -> Trial<'t> {
        Trial::new(self.mode, self.verifier, &self.draft, &self.project, targets)
    }

    /// Tries the plainest patches of `errors`, which are sorted by handler, and halves the batch if they fail.
    fn repair_all(&mut self, errors: &[FindingId]) {
        let errors: Vec<_> = errors.iter().filter(|error| self.open.contains(error)).cloned().collect();
        if errors.len() < 2 {
            return errors.iter().for_each(|error| self.repair_one(error));
        }
        let targets = errors.iter().cloned().collect();
        if let Some(next) = self.trial(&targets).plainest() {
            return self.accept(next);
        }
        // One handler's errors stay together as long as there are others to part them from.
        let borders = (1..errors.len()).filter(|&at| errors[at - 1].handler != errors[at].handler);
        match borders.min_by_key(|at| at.abs_diff(errors.len() / 2)) {
            None if self.mode == Mode::InsertEnd => errors.iter().for_each(|error| self.repair_one(error)),
            border => {
                let (first, second) = errors.split_at(border.unwrap_or(errors.len() / 2));
                self.repair_all(first);
                self.repair_all(second);
            }
        }
    }

    /// Tries every candidate for one error: along with those that are best repaired with it, and then alone.
    fn repair_one(&mut self, error: &FindingId) {
        if !self.open.contains(error) {
            return;
        }
        let alone = BTreeSet::from([error.clone()]);
        let group = self.trial(&self.open).group_of(error);
        let mut setbacks = Setbacks::default();
        for targets in Some(group).filter(|group| *group != alone).into_iter().chain([alone]) {
            let found;
            (found, setbacks) = self.trial(&targets).first_that_holds(error.handler);
            if let Some(mut next) = found {
                let note = setbacks.objection.as_ref().and_then(advice::plainer_repair);
                next.notes.extend(note.map(|note| (Some(error.clone()), note)));
                return self.accept(next);
            }
        }
        let (handler, finding) = (&self.verifier.handlers[error.handler], &self.draft.errors[error]);
        let declined = advice::declined(self.mode, handler, finding, setbacks.objection, setbacks.obstacle);
        // A drop in a shared helper would fare no better for its other handlers.
        let platform = |error: &FindingId| self.verifier.handlers[error.handler].platform;
        let is_alike = |other: &FindingId| other.origin == error.origin && platform(other) == platform(error);
        self.results.extend(self.open.extract_if(.., is_alike).map(|error| (error, Err(declined.clone()))));
    }

    fn accept(&mut self, mut next: Draft) {
        let mended: Vec<_> = self.draft.errors.keys().filter(|error| !next.errors.contains_key(error)).collect();
        let mut notes = std::mem::take(&mut next.notes);
        notes.extend(advice::notes(&self.draft, &next, &mended));
        let files = next.edits.since(&self.draft.edits);
        for (index, &error) in mended.iter().enumerate() {
            // A note on no error in particular is told with the first.
            let is_own = |about: &Option<FindingId>| match about.as_ref().filter(|about| mended.contains(about)) {
                Some(about) => about == error,
                None => index == 0,
            };
            let notes = notes.iter().filter(|(about, _)| is_own(about)).map(|(_, note)| note.clone()).collect();
            let loaded = &next.handler_results[&error.handler].checked.modules;
            self.open.remove(error);
            self.results.insert(error.clone(), Ok(Repaired { files: &files & loaded, notes }));
        }
        self.project = Project::new(self.project.repository, next.edits.texts());
        self.draft = next;
    }
}
