//! Checks a draft by running the handlers that its latest patch can affect.

mod comparison;
mod difference;
mod failures;
mod handler_result;
mod originals;
mod recording;
mod replay;
mod review;
mod types;

pub use difference::Difference;
pub use failures::FailureEffect;
pub use handler_result::HandlerResult;

use super::draft::Draft;
use crate::base::handler::Handler;
use crate::base::options::Options;
use crate::base::sync::lock;
use crate::base::verdict::Status;
use crate::check::{check_in, in_parallel};
use crate::explore::{Engine, Session};
use crate::gate::Policy;
use originals::OriginalRuns;
use recording::Recording;
use review::Review;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use types::TypeChecker;

/// Why a repair is not kept.
#[derive(Clone, Debug)]
pub enum Objection {
    ResponseChanges(Difference),
    /// What would go wrong, as a clause.
    Breaks(String),
    /// The finding is still there.
    NoEffect,
}

/// A handler, with the edited text of the files that it loads.
type HandlerVersion = (usize, Vec<(PathBuf, Arc<str>)>);

pub struct Verifier<'a> {
    pub handlers: &'a [Handler],
    engine: &'a Engine<'a>,
    policy: &'a Policy,
    originals: Vec<OriginalRuns>,
    /// A batch that fails is tried again in parts, which most handlers cannot tell from the whole.
    verdicts: Mutex<FxHashMap<HandlerVersion, Result<Arc<HandlerResult>, Objection>>>,
    types: Mutex<TypeChecker>,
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
            let runs: Vec<_> = original.runs.iter().enumerate().collect();
            draft.set(index, Arc::new(HandlerResult::new(index, checked, &runs, &draft, policy)));
            originals.push(original);
        }
        let types = Mutex::new(TypeChecker::new(&engine.pool.node));
        (Self { handlers, engine, policy, originals, verdicts: Mutex::default(), types, progress }, draft)
    }

    /// Brings the results in `draft` up to date with its latest patch, which was planned for the handlers `owners`.
    /// They are run before the others, as most patches that fail do so there.
    pub fn check(&self, draft: &mut Draft, owners: &BTreeSet<usize>) -> Result<(), Objection> {
        let is_affected = |index: &usize| {
            let ran = draft.handler_results[index].checked.report.status != Status::Error;
            ran && !owners.contains(index) && self.originals[*index].reach(&draft.latest.regions)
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
        match lock(&self.types).first_new_error(&draft.edits, &draft.edits.since(&earlier.edits)) {
            Ok(Some(error)) => return Err(Objection::Breaks(format!("TypeScript would report {error}"))),
            Ok(None) => {}
            Err(cause) => draft.general_notes.extend([format!("the types were not checked: {cause:#}")]),
        }
        Ok(())
    }

    fn verdict(&self, engine: &Engine, draft: &Draft, index: usize) -> Result<Arc<HandlerResult>, Objection> {
        let modules = &draft.handler_results[&index].checked.modules;
        let texts = modules.iter().filter_map(|path| Some((path.clone(), draft.edits.text(path)?.clone())));
        let version = (index, texts.collect());
        if let Some(known) = lock(&self.verdicts).get(&version) {
            return known.clone();
        }
        let (handler, original) = (&self.handlers[index], &self.originals[index]);
        (self.progress)(&format!("Checking the repair of {}", handler.id()));
        let review = Review { index, handler, original, draft, policy: self.policy };
        let verdict = review.assess(engine, self.engine).map(Arc::new);
        lock(&self.verdicts).insert(version, verdict.clone());
        verdict
    }
}
