//! Lost operations over all runs. Which rule one falls under, if any, depends on what the other runs showed.

use super::broken_promise::{self, Broken};
use super::{Case, Finding, Role, Verdict, abandoned_on_error};
use crate::base::verdict::Location;
use crate::explore::confirm::{Proof, confirm, suspects};
use crate::explore::{Session, Stopped};
use crate::graph::{Blame, Run, blame};
use crate::protocol::{Key, MarkKind, Operation, SiteId};
use crate::rewrite::{Code, flag};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// A replay that terminated without some work, and all that its plan was proved to lose.
pub struct Replayed {
    pub replay: Run,
    pub lost: FxHashSet<Key>,
}

/// The circumstances in which an operation was lost.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Circumstances {
    place: u32,
    doubtful: bool,
    failure: Option<Timing>,
}

/// When the operation began, relative to an injected failure.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Timing {
    Before,
    After,
}

struct Loss {
    circumstances: Circumstances,
    at_load: bool,
    blame: Option<Blame>,
    /// Whether an error from the engine threw the run off course while the operation was in flight.
    derailed: bool,
    /// Whether a function that may be the one to await it was left uncalled by a stand-in.
    left_uncalled: bool,
    broken: Broken,
    abandoned: Option<Finding>,
}

/// What is made of a loss once all the runs are in.
enum Ruling {
    Broken,
    Abandoned,
    /// It is no finding, but the handler cannot be called clean.
    InDoubt,
    Dismissed,
}

#[derive(Default)]
pub struct Losses {
    /// The places whose operations some run waited for.
    awaited: FxHashSet<u32>,
    known: FxHashSet<Circumstances>,
    losses: Vec<(Loss, Rc<Replayed>)>,
}

fn timings(run: &Run) -> impl Fn(&Operation) -> Option<Timing> {
    let failed = run.played.operations.iter().filter(|operation| operation.failed);
    let failed: Vec<_> = failed.filter_map(|operation| run.graph.task(operation.task).ran).collect();
    let after = (!failed.is_empty()).then(|| run.graph.after(failed));
    move |operation| {
        let follows = after.as_ref()?.has(run.graph.task(operation.task).created);
        Some(if follows { Timing::After } else { Timing::Before })
    }
}

fn is_derailed(replay: &Run, operation: &Operation) -> bool {
    let graph = &replay.graph;
    let terminated = graph.marks(MarkKind::Terminated).next().map_or(u32::MAX, |mark| mark.at);
    // Work that begins after termination goes on from something that was in flight before.
    let began = Some(graph.task(operation.task).at).filter(|&at| at < terminated).unwrap_or(0);
    graph.marks(MarkKind::Accident).any(|mark| (began..terminated).contains(&mark.at))
}

/// A value that is stored under such a name is meant for later, though it may be awaited under another.
fn is_named_as_promise(code: &Code, site: SiteId) -> bool {
    let name = code.call(site).and_then(|call| call.stored_in.as_deref()).unwrap_or("").to_lowercase();
    name.contains("promise") || name.contains("pending")
}

impl Loss {
    fn describe(
        code: &Code,
        case: &Case,
        Proof { replay, needed, .. }: &Proof,
        operation: &Operation,
        circumstances: Circumstances,
    ) -> Option<Self> {
        let blame = blame(&replay.graph, code, needed, operation.task);
        let broken = broken_promise::describe(code, case, replay, operation, blame)?;
        let culprit = abandoned_on_error::culprit(case, replay, blame);
        let abandoned = |failed| abandoned_on_error::describe(code, case, replay, failed, &broken.finding, blame?);
        let failure = circumstances.failure.or(culprit.map(|_| Timing::Before));
        Some(Self {
            circumstances: Circumstances { failure, ..circumstances },
            at_load: operation.key.invocation == 0,
            blame,
            derailed: is_derailed(replay, operation),
            left_uncalled: replay.played.left_uncalled,
            abandoned: culprit.and_then(abandoned),
            broken,
        })
    }

    /// `is_awaited` says whether some other run waited for the operation.
    fn ruling(&self, code: &Code, is_awaited: bool) -> Ruling {
        let Circumstances { doubtful, failure, .. } = self.circumstances;
        let site = self.blame.map_or(0, |blame| blame.site);
        let by_combinator = self.blame.is_some_and(|blame| blame.left_by_combinator);
        let may_join_by_hand = code.call(site).is_some_and(|call| call.callee == "then")
            || self.blame.is_some_and(|blame| !blame.is_promise);
        // The code means to wait for it, and a made-up value or a forced branch got in the way.
        let is_meant = code.is(site, flag::KEPT)
            || self.derailed && (by_combinator || may_join_by_hand || code.is(site, flag::AWAITED));
        match failure {
            // A client that warms up at load is awaited by the first invocation that needs it.
            _ if self.at_load && is_awaited => Ruling::Dismissed,
            Some(_) if by_combinator => Ruling::Abandoned,
            Some(Timing::Before) if is_awaited || is_meant => Ruling::Abandoned,
            _ if self.left_uncalled && code.is(site, flag::KEPT) && is_awaited => Ruling::Dismissed,
            _ if self.left_uncalled && (code.is(site, flag::KEPT) || is_named_as_promise(code, site)) => {
                Ruling::InDoubt
            }
            _ if doubtful && is_awaited && !code.is(site, flag::DISCARDED) => Ruling::Dismissed,
            _ if doubtful && is_meant => Ruling::InDoubt,
            _ => Ruling::Broken,
        }
    }

    /// Where the handler responds, if the work is lost only because it is awaited after that.
    fn early_response(&self) -> Option<Location> {
        self.blame.filter(|blame| blame.after_reply)?;
        let terminates = self.broken.finding.related.iter().find(|related| related.role == Role::Terminates)?;
        Some(terminates.location.clone())
    }
}

impl Losses {
    /// Whether the same place has been seen to lose work in these circumstances, or in plainer ones.
    fn is_known(&self, now: Circumstances) -> bool {
        let is_known_with = |failure| {
            [now.doubtful, false]
                .iter()
                .any(|&doubtful| self.known.contains(&Circumstances { doubtful, failure, ..now }))
        };
        is_known_with(now.failure) || is_known_with(None)
    }

    /// Notes that the run waited for its operations, but for those from the same place as one of `unawaited`.
    /// Repeats of which one is lost, as when the first reply ends a batch, are no evidence for each other.
    fn note_awaited(&mut self, run: &Run, unawaited: impl Iterator<Item = Key>) {
        let unsure: FxHashSet<u32> = unawaited.map(|key| key.place).collect();
        let places = run.played.operations.iter().map(|operation| operation.key.place);
        self.awaited.extend(places.filter(|place| !unsure.contains(place)));
    }

    /// Returns the operations that this run is the first to prove lost with nothing failing.
    pub fn examine(&mut self, session: &mut Session, case: &Case) -> Result<Vec<Key>, Stopped> {
        let (timing, doubtful) = (timings(case.run), case.is_doubtful());
        let circumstances = |op: &Operation| Circumstances { place: op.key.place, doubtful, failure: timing(op) };
        let mut suspected: Vec<_> = suspects(case.run, &case.needed).map(|op| (op.key, circumstances(op))).collect();
        if suspected.iter().all(|&(_, now)| self.is_known(now)) {
            self.note_awaited(case.run, suspected.into_iter().map(|(key, _)| key));
            return Ok(Vec::new());
        }
        let proofs = confirm(session, case.plan, case.run, &case.needed)?;
        let lost: FxHashSet<Key> = proofs.iter().flat_map(|proof| &proof.held).copied().collect();
        self.note_awaited(case.run, lost.iter().copied());
        suspected.retain(|&(key, now)| lost.contains(&key) && !self.is_known(now));

        let mut losses = Vec::new();
        for &(key, now) in &suspected {
            if !self.known.contains(&now)
                && let Some(proof) = proofs.iter().find(|proof| proof.held.contains(&key))
                // An operation that the hold has kept from starting at all was started by another that is lost.
                && let Some(operation) = proof.replay.played.operations.iter().find(|operation| operation.key == key)
            {
                self.known.insert(now);
                losses.extend(Loss::describe(&session.code, case, proof, operation, now));
            }
        }
        if let Some(Proof { replay, .. }) = proofs.into_iter().next() {
            let evidence = Rc::new(Replayed { replay, lost });
            self.losses.extend(losses.into_iter().map(|loss| (loss, evidence.clone())));
        }
        Ok(suspected.into_iter().map(|(key, _)| key).filter(|_| case.plan.failures.is_empty()).collect())
    }

    pub fn conclude(mut self, code: &Code) -> Verdict {
        let mut verdict = Verdict::default();
        let mut broken = Vec::new();
        let mut first_after_response = FxHashMap::default();
        // The plainest account of a place is the one that is kept.
        self.losses.sort_by_key(|(loss, _)| (loss.circumstances.doubtful, loss.circumstances.failure.is_some()));
        for (mut loss, evidence) in self.losses {
            match loss.ruling(code, self.awaited.contains(&loss.circumstances.place)) {
                Ruling::Dismissed => {}
                Ruling::Abandoned => verdict.findings.extend(loss.abandoned),
                Ruling::InDoubt => {
                    let Location { file, line, .. } = &loss.broken.finding.location;
                    verdict.doubt.get_or_insert_with(|| {
                        format!("the work at {file}:{line} was never seen awaited; give an --event that gets past it")
                    });
                }
                Ruling::Broken => {
                    verdict.evidence.get_or_insert(evidence);
                    // All that is awaited after one early response is one mistake.
                    if let Some(response) = loss.early_response() {
                        let at = &mut loss.broken.finding.location;
                        *at = first_after_response.entry(response).or_insert_with(|| at.clone()).clone();
                    }
                    broken.push(loss.broken);
                }
            }
        }
        verdict.findings.extend(broken_promise::by_handle(broken));
        verdict
    }
}
