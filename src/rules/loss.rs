//! Proves operations lost, by replays, and keeps them until all the runs are in and `ruling.rs` can decide.

use super::loss_facts::{
    Circumstances, course, culprit, facts, is_left_by_all, lacks_only_reply, last_use, may_be_cut_off, timings,
};
use super::ruling::{LossFacts, Ruling, Rulings, Timing};
use super::{Case, Witness, places};
use crate::base::facts::Evidence;
use crate::base::verdict::Location;
use crate::explore::confirm::{Confirmation, confirm, suspects};
use crate::explore::{Replayer, Stopped};
use crate::graph::{Blame, Run, Ticks, blame};
use crate::protocol::{Key, MarkKind, Operation, Plan};
use crate::rewrite::Code;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// A replay that terminated without some work, and all that its plan was proved to lose.
pub struct Replayed {
    pub plan: Arc<Plan>,
    pub replay: Run,
    pub lost: FxHashSet<Key>,
}

pub type LossId = usize;

/// An operation that a replay has proved lost. Which rule it falls under, if any, depends on the other runs.
pub struct Loss {
    pub id: LossId,
    pub evidence: Arc<Replayed>,
    pub operation: Operation,
    /// Where the user's code drops the work. There is no such place if a package starts it on its own.
    pub blame: Option<Blame>,
    pub location: Location,
    /// The operation whose failure left it behind.
    pub culprit: Option<Operation>,
}

/// What a run is the first to prove lost.
#[derive(Default)]
pub struct NewlyLost {
    pub keys: Vec<Key>,
    /// The first of those operations from each place.
    pub losses: Vec<Loss>,
}

/// What is kept of a loss for its ruling.
struct LossRecord {
    place: u32,
    facts: LossFacts,
    location: Location,
}

#[derive(Default)]
pub struct Losses {
    /// The places whose operations some run waited for.
    awaited: FxHashSet<u32>,
    known: FxHashSet<Circumstances>,
    /// Indexed by [`LossId`].
    records: Vec<LossRecord>,
}

/// The held operations that were still pending at termination. The code gives up the others by a timeout of its own.
fn left_pending(Confirmation { replay, held, .. }: &Confirmation) -> impl Iterator<Item = Key> {
    let terminated = replay.graph.marks(MarkKind::Terminated).next().map_or(0, |mark| mark.at);
    let cancelled = replay.graph.marks(MarkKind::Cancelled).filter(|mark| mark.at < terminated);
    let cancelled: FxHashSet<u32> = cancelled.map(|mark| mark.detail).collect();
    let given_up = replay.played.operations.iter().filter(|operation| cancelled.contains(&operation.task));
    let given_up: FxHashSet<Key> = given_up.map(|operation| operation.key).collect();
    held.iter().copied().filter(move |key| !given_up.contains(key))
}

impl Loss {
    /// Its replay, in which it counts as lost work only if `is_lost`.
    pub fn witness(&self, is_lost: bool) -> Option<Witness> {
        let lost_places = Vec::from_iter(is_lost.then_some(self.operation.key.place));
        Some(Witness { plan: self.evidence.plan.clone(), proof: Some(self.evidence.clone()), lost_places })
    }

    /// What a finding should add about this kind of work.
    pub fn notes(&self) -> Vec<String> {
        let Operation { key, connection, .. } = self.operation;
        let notes = [
            (key.invocation == 0, "the work starts while the module loads, and no invocation waits for it"),
            (connection, "the work holds an open connection, which the peer may close during the freeze"),
        ];
        notes.into_iter().filter(|(applies, _)| *applies).map(|(_, note)| note.into()).collect()
    }
}

impl Losses {
    /// Whether the same place has been seen to lose work in these circumstances, or in plainer ones.
    fn is_known(&self, now: Circumstances) -> bool {
        self.known.iter().any(|known| {
            let is_as_plain = known.doubtful <= now.doubtful && known.course <= now.course;
            known.place == now.place && is_as_plain && [None, now.failure].contains(&known.failure)
        })
    }

    /// Whether work from the same place has been proved lost, other than by a failure that came after it began.
    pub fn is_lost(&self, operation: &Operation) -> bool {
        self.known.iter().any(|known| known.place == operation.key.place && known.failure != Some(Timing::Before))
    }

    /// Notes that the run waited for its operations, but for those from the same place as one of `unawaited`.
    /// Repeats of which one is lost, as when the first reply ends a batch, are no evidence for each other.
    fn note_awaited(&mut self, run: &Run, unawaited: impl Iterator<Item = Key>) {
        let unsure: FxHashSet<u32> = unawaited.map(|key| key.place).collect();
        let places = run.played.operations.iter().map(|operation| operation.key.place);
        self.awaited.extend(places.filter(|place| !unsure.contains(place)));
    }

    /// Asks for replays of the run, unless all that it seems to lose is known already.
    pub fn examine(&mut self, case: &Case, replayer: &mut dyn Replayer) -> Result<NewlyLost, Stopped> {
        if !case.run.terminated() {
            return Ok(NewlyLost::default());
        }
        let (timing, doubtful, course) = (timings(case.run), case.is_doubtful(), course(case));
        let circumstances =
            |op: &Operation| Circumstances { place: op.key.place, doubtful, failure: timing(op), course };
        let mut suspected: Vec<_> = suspects(case.run, &case.needed).map(|op| (op.key, circumstances(op))).collect();
        if suspected.iter().all(|&(_, now)| self.is_known(now)) {
            self.note_awaited(case.run, suspected.into_iter().map(|(key, _)| key));
            return Ok(NewlyLost::default());
        }
        let proofs = confirm(replayer, case.plan, case.run, &case.needed)?;
        let lost: FxHashSet<Key> = proofs.iter().flat_map(left_pending).collect();
        self.note_awaited(case.run, lost.iter().copied());
        suspected.retain(|&(key, now)| lost.contains(&key) && !self.is_known(now));

        let mut losses = Vec::new();
        for Confirmation { replay, needed, held } in proofs {
            let plan = Arc::new(Plan { hold: held.clone(), ..case.plan.clone() });
            let evidence = Arc::new(Replayed { plan, replay, lost: lost.clone() });
            for &(key, now) in suspected.iter().filter(|(key, _)| held.contains(key)) {
                // An operation that the hold has kept from starting at all was started by another that is lost.
                if let Some(operation) = evidence.replay.played.operations.iter().find(|it| it.key == key)
                    && self.known.insert(now)
                {
                    losses.extend(self.record(replayer.code(), case, &evidence, &needed, operation, now));
                }
            }
        }
        Ok(NewlyLost { keys: suspected.into_iter().map(|(key, _)| key).collect(), losses })
    }

    fn record(
        &mut self,
        code: &Code,
        case: &Case,
        evidence: &Arc<Replayed>,
        needed: &Ticks,
        operation: &Operation,
        mut now: Circumstances,
    ) -> Option<Loss> {
        let replay = &evidence.replay;
        let mut blame = blame(&replay.graph, code, needed, operation.task);
        let culprit = culprit(case, replay, blame).cloned();
        now.failure = now.failure.or(culprit.as_ref().map(|_| Timing::Before));
        let lacks_only_reply = lacks_only_reply(replay, needed, operation);
        let mut facts = LossFacts { lacks_only_reply, ..facts(code, replay, operation, blame, now) };
        facts.is_derailed |= blame.is_some_and(|it| may_be_cut_off(code, case.plan, replay, it));
        // An input of `Promise.all` that throws on a made-up value says nothing of the others.
        if culprit.is_none() && !case.scenario.is_plain() && blame.is_some_and(|it| is_left_by_all(code, it)) {
            (facts.doubtful, facts.is_derailed) = (true, true);
        }
        // A chain that a forced branch keeps going never settles, so the blame stops at some `await` inside it.
        facts.is_derailed |= replay.played.cut_short && !facts.is_discarded;
        let is_on_timer = facts.is_buffered && operation.evidence == Evidence::Observed;
        if let Some(blame) = blame.as_mut().filter(|blame| (facts.at_load || is_on_timer) && !blame.is_promise) {
            blame.site = last_use(code, replay, blame.site).unwrap_or(blame.site);
        }
        let location = match blame {
            Some(blame) => code.statement(blame.site)?,
            // What a package does on being imported is not the handler's to wait for.
            None if facts.at_load => return None,
            None => places::handler_head(code, case.handler)?,
        };
        let id = self.records.len();
        self.records.push(LossRecord { place: now.place, facts, location: location.clone() });
        Some(Loss { id, evidence: evidence.clone(), operation: operation.clone(), blame, location, culprit })
    }

    /// The ruling on each loss, and why the handler cannot be called clean.
    pub fn conclude(self) -> (Rulings, Option<String>) {
        let facts = |it: &LossRecord| LossFacts { is_awaited_elsewhere: self.awaited.contains(&it.place), ..it.facts };
        let rulings = Rulings::of(self.records.iter().map(facts));
        let first = |ruling| rulings.with(ruling).next().map(|id| &self.records[id]);
        let doubt = first(Ruling::InDoubt).map(|LossRecord { location: Location { file, line, .. }, .. }| {
            format!("the work at {file}:{line} was never seen awaited; give an --event that gets past it")
        });
        (rulings, doubt)
    }
}
