//! Checks one handler against a draft's latest patch, by playing the runs that the patch can affect.
//!
//! Most patches only add a wait, and leave the paths through the code as they were. The rules then judge those same
//! runs. The handler is explored afresh only if the patch adds paths, or if the replays leave any doubt.

use super::comparison::{compare_runs, compare_verdicts};
use super::failures::effects;
use super::originals::OriginalRuns;
use super::replay::{EditReplayer, Opener, Pair};
use super::{FailureEffect, HandlerResult, Objection};
use crate::base::handler::Handler;
use crate::base::verdict::Location;
use crate::check::{Checked, check_in};
use crate::explore::{Engine, Scenario, Session, Stopped};
use crate::fix::draft::Draft;
use crate::gate::Policy;
use crate::rules::Judge;
use std::collections::BTreeSet;

pub struct Review<'a> {
    pub index: usize,
    pub handler: &'a Handler,
    pub original: &'a OriginalRuns,
    pub draft: &'a Draft,
    pub policy: &'a Policy,
}

/// The runs that were played again.
struct Replays<'a> {
    pairs: Vec<Pair<'a>>,
    /// It has seen each of them. There is none if they cannot stand for all of the handler's runs.
    judge: Option<Judge<'a>>,
}

/// What the replays say of a patch that made none of them worse.
struct ReplayResult {
    /// `None` if the handler has to be explored afresh.
    result: Option<HandlerResult>,
    /// The code that they no longer reach.
    skipped: Vec<Location>,
    failure_effects: Vec<FailureEffect>,
}

impl<'a> Review<'a> {
    /// `edited` runs the draft's code, and `unedited` the code as it was.
    pub fn assess(&self, edited: &Engine, unedited: &Engine) -> Result<HandlerResult, Objection> {
        let moved = self.draft.edits.moved_handler(self.handler);
        let ReplayResult { result, skipped, failure_effects } = {
            let mut session = Session::new(edited, &moved);
            let replayed = self.replayed(&mut session, &|| Session::new(unedited, self.handler));
            replayed.map_err(|rejection| rejection.into_objection(&session))?
        };
        let mut after = result.unwrap_or_else(|| self.explored(Session::new(edited, &moved)));
        after.failure_effects = [&self.before().failure_effects[..], &failure_effects].concat();
        compare_verdicts(self.before(), &after, &skipped).map_or(Ok(after), Err)
    }

    fn replayed<'s>(
        &self,
        session: &mut Session<'s>,
        open_unedited: Opener<'_, 's>,
    ) -> Result<ReplayResult, Rejection> {
        let mut replayer = EditReplayer::new(session, open_unedited, self.original, &self.draft.edits)?;
        let Replays { pairs, judge } = self.replay(&mut replayer)?;
        let skipped = replayer.skipped(&pairs);
        let judge = judge.filter(|_| skipped.is_empty());
        let result = judge.and_then(|judge| self.judged(judge, &pairs, replayer.session));
        let failure_effects = effects(&mut replayer, &pairs, self.draft.latest.adds_await)?;
        Ok(ReplayResult { result, skipped, failure_effects })
    }

    fn before(&self) -> &'a HandlerResult {
        &self.draft.handler_results[&self.index]
    }

    /// Stops at the first run that the patch has made worse.
    fn replay(&self, replayer: &mut EditReplayer) -> Result<Replays<'a>, Rejection> {
        let (latest, before) = (&self.draft.latest, self.before());
        let witnesses: BTreeSet<_> = before.witnesses.values().copied().collect();
        // `end()` must be called on every path, those of failures included.
        let has_same_paths = !latest.adds_paths && !before.checked.uses_end;
        let (mut pairs, mut judge) = (Vec::new(), has_same_paths.then(|| Judge::new(self.handler)));
        for index in self.original.affected_by(&latest.regions, &witnesses) {
            let recorded = &self.original.runs[index];
            if judge.is_none() && !recorded.is_comparable() {
                continue;
            }
            let Some((replayed, run)) = replayer.replay(recorded)? else {
                judge = None;
                continue;
            };
            let pair = Pair { index, recorded, replayed };
            if pair.is_forced_to_loop(&pairs) {
                judge = judge.filter(|_| !witnesses.contains(&index));
                continue;
            }
            if let Some(objection) = compare_runs(replayer, self.draft, &pair)? {
                return Err(Rejection::Objection(objection));
            }
            // Work that no longer starts is not lost either, which must not pass for a repair.
            let starts_again = |was| pair.replayed.operations.iter().any(|now| replayer.is_same(was, now));
            if witnesses.contains(&index) && !(run.terminated() && recorded.lost().all(starts_again)) {
                judge = None;
            }
            if let Some(judge) = &mut judge {
                let plan = &pair.replayed.plan;
                judge.examine(replayer.session, &Scenario::unnamed(plan), plan, &run)?;
            }
            pairs.push(pair);
        }
        Ok(Replays { pairs, judge })
    }

    fn judged(&self, judge: Judge, pairs: &[Pair], session: &Session) -> Option<HandlerResult> {
        let (verdict, before) = (judge.conclude(), self.before());
        if verdict.doubts.len() > before.checked.report.unseen.len() {
            return None;
        }
        let modules = session.code.modules.iter().map(|(_, module)| module.path.clone()).collect();
        let checked = Checked { findings: verdict.findings, modules, ..before.checked.clone() };
        let runs: Vec<_> = pairs.iter().map(|pair| (pair.index, &pair.replayed)).collect();
        let replayed = pairs.iter().map(|pair| pair.index).collect();
        HandlerResult::new(self.index, checked, &runs, self.draft, self.policy).completed(before, &replayed, self.draft)
    }

    fn explored(&self, mut session: Session) -> HandlerResult {
        let checked = check_in(&mut session, &mut |_, _| ());
        let mut after = HandlerResult::new(self.index, checked, &[], self.draft, self.policy);
        after.witnesses = self.before().witnesses.clone();
        after.witnesses.retain(|error, _| after.errors.contains_key(error));
        after
    }
}

/// Why the replays ended early.
enum Rejection {
    Objection(Objection),
    Stopped(Stopped),
}

impl From<Stopped> for Rejection {
    fn from(stopped: Stopped) -> Self {
        Self::Stopped(stopped)
    }
}

impl Rejection {
    fn into_objection(self, session: &Session) -> Objection {
        match self {
            Self::Objection(objection) => objection,
            Self::Stopped(stopped) => {
                let (handler, reason) = (session.handler.id(), session.reason(&stopped));
                Objection::Breaks(format!("{handler} could not be run again: {reason}"))
            }
        }
    }
}
