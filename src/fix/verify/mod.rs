//! Checks a draft by running the handlers that its latest patch can affect.
//!
//! Each is linted again, which shows whether the finding is gone, and its original runs are played again, which shows
//! whether anything else has changed.

mod comparison;
mod difference;
mod failures;
mod recording;
mod replay;
mod types;

pub use difference::Difference;
pub use failures::FailureEffect;

use super::draft::{Draft, Fault};
use super::edits::EditedFiles;
use crate::base::facts::Facts;
use crate::base::handler::Handler;
use crate::base::options::Options;
use crate::base::scratch::lock;
use crate::base::verdict::Status;
use crate::check::{Checked, check_in, in_parallel};
use crate::explore::{Engine, Session};
use crate::gate::Policy;
use crate::rules::{Finding, Severity};
use recording::{OriginalRuns, Recording};
use replay::Replayer;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

/// Why a repair is not kept.
#[derive(Clone, Debug)]
pub enum Objection {
    ResponseChanges(Difference),
    /// What would go wrong, as a clause.
    Breaks(String),
    /// The finding is still there.
    NoEffect,
}

/// One handler's result on one draft.
pub struct Assessment {
    pub checked: Checked,
    pub errors: BTreeMap<Fault, Finding>,
    pub warnings: BTreeSet<Fault>,
    pub failure_effects: Vec<FailureEffect>,
}

impl Assessment {
    fn new(handler: usize, mut checked: Checked, edits: &EditedFiles, policy: &Policy, options: &Options) -> Self {
        policy.apply(std::slice::from_mut(&mut checked), &options.edited);
        let faults = checked.findings.iter().map(|finding| (Fault::new(handler, finding, edits), finding.clone()));
        let (errors, warnings): (BTreeMap<_, _>, _) = faults.partition(|(_, it)| it.severity == Severity::Error);
        Self { checked, errors, warnings: warnings.into_keys().collect(), failure_effects: Vec::new() }
    }
}

/// A handler, with the edited text of the files that it loads.
type Version = (usize, Vec<(PathBuf, Arc<str>)>);

pub struct Verifier<'a> {
    pub handlers: &'a [Handler],
    engine: &'a Engine<'a>,
    policy: &'a Policy,
    originals: Vec<OriginalRuns>,
    /// A batch that fails is tried again in parts, which most handlers cannot tell from the whole.
    verdicts: Mutex<FxHashMap<Version, Result<Arc<Assessment>, Objection>>>,
    progress: &'a (dyn Fn(&str) + Sync),
}

impl<'a> Verifier<'a> {
    /// Lints the handlers as they are, and returns the draft with no edits as well.
    pub fn start(
        handlers: &'a [Handler],
        engine: &'a Engine<'a>,
        policy: &'a Policy,
        progress: &'a (dyn Fn(&str) + Sync),
    ) -> (Self, Draft) {
        let results = in_parallel(handlers, engine.options.jobs, |handler| {
            progress(&format!("Checking {}", handler.id()));
            let (mut session, mut runs) = (Session::new(engine, handler), Vec::new());
            let checked = check_in(&mut session, &mut |plan, run| runs.push(Recording::new(plan, run)));
            (checked, OriginalRuns { code: std::mem::take(&mut session.code), runs })
        });
        let (mut draft, mut originals) = (Draft::default(), Vec::new());
        for (index, (checked, original)) in results.into_iter().enumerate() {
            draft.set(index, Arc::new(Assessment::new(index, checked, &draft.edits, policy, engine.options)));
            originals.push(original);
        }
        (Self { handlers, engine, policy, originals, verdicts: Mutex::default(), progress }, draft)
    }

    pub fn facts(&self) -> &'a Facts {
        &self.engine.options.facts
    }

    /// Brings the results in `draft` up to date with its latest patch, which was planned for the handlers `owners`.
    /// They are run before the others, as most patches that fail do so there.
    pub fn check(&self, draft: &mut Draft, owners: &BTreeSet<usize>) -> Result<(), Objection> {
        let is_affected = |index: &usize| {
            let ran = draft.assessments[index].checked.report.status != Status::Error;
            ran && !owners.contains(index) && self.originals[*index].reach(&draft.touched)
        };
        let others: Vec<_> = (0..self.handlers.len()).filter(is_affected).collect();
        let options = Options { edited: draft.edits.texts(), ..self.engine.options.clone() };
        let engine = self.engine.with_options(&options);
        for indices in [owners.iter().copied().collect(), others] {
            let verdicts = in_parallel(&indices, options.jobs, |&index| self.verdict(&engine, draft, index));
            for (index, verdict) in indices.into_iter().zip(verdicts) {
                draft.set(index, verdict?);
            }
        }
        Ok(())
    }

    /// Has the project's own TypeScript, if it is installed, check the files that were edited since `earlier`.
    pub fn check_types(&self, draft: &mut Draft, earlier: &Draft) -> Result<(), Objection> {
        (self.progress)("Checking types");
        match types::first_new_error(&self.engine.pool.node, &draft.edits, &draft.edits.since(&earlier.edits)) {
            Ok(Some(error)) => return Err(Objection::Breaks(format!("TypeScript would report {error}"))),
            Ok(None) => {}
            Err(cause) => draft.notes.push((None, format!("the types were not checked: {cause:#}"))),
        }
        Ok(())
    }

    fn verdict(&self, engine: &Engine, draft: &Draft, index: usize) -> Result<Arc<Assessment>, Objection> {
        let modules = &draft.assessments[&index].checked.modules;
        let texts = modules.iter().filter_map(|path| Some((path.clone(), draft.edits.text(path)?.clone())));
        let version = (index, texts.collect());
        if let Some(known) = lock(&self.verdicts).get(&version) {
            return known.clone();
        }
        let verdict = self.assess(engine, draft, index).map(Arc::new);
        lock(&self.verdicts).insert(version, verdict.clone());
        verdict
    }

    fn assess(&self, engine: &Engine, draft: &Draft, index: usize) -> Result<Assessment, Objection> {
        let (handler, before) = (&draft.edits.moved_handler(&self.handlers[index]), &draft.assessments[&index]);
        (self.progress)(&format!("Checking the repair of {}", handler.id()));
        let mut session = Session::new(engine, handler);
        let checked = check_in(&mut session, &mut |_, _| ());
        let mut after = Assessment::new(index, checked, &draft.edits, self.policy, engine.options);
        session.renew_deadline();
        let open_unedited = || Session::new(self.engine, &self.handlers[index]);
        let mut replayer = Replayer::new(&mut session, &open_unedited, &self.originals[index], &draft.edits);
        let effects = comparison::compare(&mut replayer, draft, before, &after);
        drop(replayer);
        let effects = effects.map_err(|stopped| {
            Objection::Breaks(format!("{} could not be run again: {}", handler.id(), session.reason(&stopped)))
        })??;
        after.failure_effects = [&before.failure_effects[..], &effects].concat();
        Ok(after)
    }
}
