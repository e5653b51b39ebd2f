//! Lost operations over all runs. Which rule one falls under, if any, depends on what the other runs showed.

use super::confirm::{Proof, confirm, suspects};
use super::{Case, Verdict, abandoned_on_error, broken_promise};
use crate::graph::{Blame, Picture, blame, full_picture, short_picture};
use crate::report::Finding;
use crate::rewrite::flag;
use crate::run::{Code, Key, MarkKind, Operation, Run, Session, Stopped};
use rustc_hash::{FxHashMap, FxHashSet};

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
    broken: Finding,
    abandoned: Option<Finding>,
    picture: usize,
}

#[derive(Default)]
pub struct Losses {
    /// The places whose operations some run waited for.
    awaited: FxHashSet<u32>,
    known: FxHashSet<Circumstances>,
    losses: Vec<Loss>,
    full: bool,
    pictures: Vec<Picture>,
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

impl Losses {
    pub fn new(full: bool) -> Self {
        Self { full, ..Self::default() }
    }

    /// Returns the operations that this run is the first to prove lost with nothing failing.
    pub fn examine(&mut self, session: &mut Session, case: &Case) -> Result<Vec<Key>, Stopped> {
        let Case { run, needed, .. } = case;
        let timing = timings(run);
        let circumstances = |operation: &Operation| Circumstances {
            place: operation.key.place,
            doubtful: case.is_doubtful(),
            failure: timing(operation),
        };
        let is_new = |operation: &&Operation| {
            let now = circumstances(operation);
            let plainer =
                [now, Circumstances { failure: None, ..now }].map(|c| [c, Circumstances { doubtful: false, ..c }]);
            !plainer.as_flattened().iter().any(|known| self.known.contains(known))
        };
        let replays = suspects(run, needed).any(|operation| is_new(&operation));
        let proofs = match replays {
            true => confirm(session, case.plan, run, suspects(run, needed).map(|operation| operation.key).collect())?,
            false => Vec::new(),
        };
        let lost: FxHashSet<Key> = proofs.iter().flat_map(|proof| &proof.held).copied().collect();
        let fresh: Vec<_> = suspects(run, needed).filter(is_new).filter(|op| lost.contains(&op.key)).collect();
        // Repeats of which one is lost, as when the first reply ends a batch, are not evidence for each other.
        let unsure: FxHashSet<u32> =
            suspects(run, needed).filter(|op| !replays || lost.contains(&op.key)).map(|op| op.key.place).collect();
        self.awaited
            .extend(run.played.operations.iter().map(|op| op.key.place).filter(|place| !unsure.contains(place)));

        let mut news = Vec::new();
        for operation in fresh {
            if !self.known.contains(&circumstances(operation))
                && let Some(proof) = proofs.iter().find(|proof| proof.held.contains(&operation.key))
            {
                self.add(session, case, proof, operation.key, circumstances(operation));
            }
            news.push(operation.key);
        }
        if self.losses.last().is_some_and(|loss| loss.picture == self.pictures.len()) {
            let draw = if self.full { full_picture } else { short_picture };
            self.pictures.push(draw(&proofs[0].replay, &session.code, &lost));
        }
        Ok(if case.plan.failures.is_empty() { news } else { Vec::new() })
    }

    fn add(
        &mut self,
        session: &Session,
        case: &Case,
        Proof { replay, .. }: &Proof,
        key: Key,
        circumstances: Circumstances,
    ) {
        // An operation that the hold has kept from starting at all was started by another that is lost.
        let Some(operation) = replay.played.operations.iter().find(|operation| operation.key == key) else { return };
        self.known.insert(circumstances);
        let blame = blame(&replay.graph, &session.code, &replay.graph.needed(), operation.task);
        let Some(broken) = broken_promise::describe(session, case, replay, operation, blame) else { return };
        let culprit = abandoned_on_error::culprit(case, replay, blame);
        self.losses.push(Loss {
            circumstances: Circumstances {
                failure: circumstances.failure.or(culprit.map(|_| Timing::Before)),
                ..circumstances
            },
            at_load: key.invocation == 0,
            blame,
            derailed: is_derailed(replay, operation),
            abandoned: culprit
                .and_then(|failed| abandoned_on_error::describe(&session.code, case, replay, failed, &broken, blame?)),
            broken,
            picture: self.pictures.len(),
        });
    }

    pub fn conclude(mut self, code: &Code) -> Verdict {
        let mut verdict = Verdict { findings: Vec::new(), doubt: None, picture: None };
        let mut picture = None;
        let mut first_after_reply = FxHashMap::default();
        self.losses.sort_by_key(|loss| (loss.circumstances.doubtful, loss.circumstances.failure.is_some()));
        for loss in self.losses {
            let Circumstances { place, doubtful, failure } = loss.circumstances;
            let is_awaited = self.awaited.contains(&place);
            let site = loss.blame.map_or(0, |blame| blame.site);
            let by_combinator = loss.blame.is_some_and(|blame| blame.left_by_combinator);
            // The code means to wait for it, and a made-up value or a forced branch got in the way.
            let may_join_by_hand = code.call(site).is_some_and(|call| call.callee == "then")
                || loss.blame.is_some_and(|blame| !blame.is_promise);
            let is_meant = code.is(site, flag::KEPT)
                || loss.derailed && (by_combinator || may_join_by_hand || code.is(site, flag::AWAITED));
            match failure {
                // A client that warms up at load is awaited by the first invocation that needs it.
                _ if loss.at_load && is_awaited => {}
                Some(timing) if by_combinator || timing == Timing::Before && (is_awaited || is_meant) => {
                    verdict.findings.extend(loss.abandoned);
                }
                _ if doubtful && is_awaited && !code.is(site, flag::DISCARDED) => {}
                _ if doubtful && is_meant => {
                    let at = &loss.broken.location;
                    let doubt = format!(
                        "the work at {}:{} was never seen awaited; give an --event that gets past it",
                        at.file, at.line
                    );
                    verdict.doubt.get_or_insert(doubt);
                }
                _ => {
                    picture.get_or_insert(loss.picture);
                    let mut finding = loss.broken;
                    // All that is awaited after one early response is one mistake.
                    if let (Some(true), Some(reply)) =
                        (loss.blame.map(|blame| blame.after_reply), finding.related.last())
                    {
                        finding.location =
                            first_after_reply.entry(reply.location.clone()).or_insert(finding.location).clone();
                    }
                    verdict.findings.push(finding);
                }
            }
        }
        Verdict { picture: picture.map(|index| self.pictures.swap_remove(index)), ..verdict }
    }
}
