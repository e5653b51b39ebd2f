//! Checks one handler against a draft's latest patch, by playing the runs that the patch can affect.
//!
//! Most patches only add a wait, and leave the paths through the code as they were. The rules then judge those same
//! runs. The handler is explored afresh only if the patch adds paths, or if the replays leave any doubt.

use super::comparison::{compare_runs, compare_verdicts};
use super::failures::effects;
use super::originals::OriginalRuns;
use super::replay::{Pair, Replayer};
use super::{Assessment, Objection};
use crate::base::handler::Handler;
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

impl<'a> Review<'a> {
    /// `edited` runs the draft's code, and `unedited` the code as it was.
    pub fn assess(&self, edited: &Engine, unedited: &Engine) -> Result<Assessment, Objection> {
        let moved = self.draft.edits.moved_handler(self.handler);
        let mut session = Session::new(edited, &moved);
        let open_unedited = || Session::new(unedited, self.handler);
        let found = Replayer::new(&mut session, &open_unedited, self.original, &self.draft.edits).and_then(|mut it| {
            let Replays { pairs, judge } = match self.replay(&mut it)? {
                Ok(replays) => replays,
                Err(objection) => return Ok(Err(objection)),
            };
            let skipped: Vec<_> =
                it.skipped(&pairs).into_iter().filter_map(|at| it.session.code.location(at)).collect();
            let judged = judge.filter(|_| skipped.is_empty()).and_then(|judge| self.judged(judge, &pairs, it.session));
            Ok(Ok((judged, skipped, effects(&mut it, &pairs, self.draft.latest.adds_await)?)))
        });
        let (judged, skipped, effects) = found.map_err(|stopped| {
            Objection::Breaks(format!("{} could not be run again: {}", moved.id(), session.reason(&stopped)))
        })??;
        drop(session);
        let mut after = judged.unwrap_or_else(|| self.explored(Session::new(edited, &moved)));
        after.failure_effects = [&self.before().failure_effects[..], &effects].concat();
        compare_verdicts(self.before(), &after, &skipped).map_or(Ok(after), Err)
    }

    fn before(&self) -> &'a Assessment {
        &self.draft.assessments[&self.index]
    }

    /// Stops at the first run that the patch has made worse.
    fn replay(&self, replayer: &mut Replayer) -> Result<Result<Replays<'a>, Objection>, Stopped> {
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
            if let Some(objection) = compare_runs(replayer, self.draft, &pair)? {
                return Ok(Err(objection));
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
        Ok(Ok(Replays { pairs, judge }))
    }

    fn judged(&self, judge: Judge, pairs: &[Pair], session: &Session) -> Option<Assessment> {
        let (verdict, before) = (judge.conclude(), self.before());
        if verdict.doubts.len() > before.checked.report.unseen.len() {
            return None;
        }
        let modules = session.code.modules.iter().map(|(_, module)| module.path.clone()).collect();
        let checked = Checked { findings: verdict.findings, modules, ..before.checked.clone() };
        let runs: Vec<_> = pairs.iter().map(|pair| (pair.index, &pair.replayed)).collect();
        let replayed = pairs.iter().map(|pair| pair.index).collect();
        Assessment::new(self.index, checked, &runs, self.draft, self.policy).completed(before, &replayed, self.draft)
    }

    fn explored(&self, mut session: Session) -> Assessment {
        let checked = check_in(&mut session, &mut |_, _| ());
        let mut after = Assessment::new(self.index, checked, &[], self.draft, self.policy);
        after.witnesses = self.before().witnesses.clone();
        after.witnesses.retain(|fault, _| after.errors.contains_key(fault));
        after
    }
}
