//! Proves operations lost, by replays, and keeps the facts on which `ruling.rs` decides once all the runs are in.

use super::ruling::{Course, Facts, Ruling, Rulings, Timing};
use super::{Case, Witness, places};
use crate::analysis::proof::{Fate, fate};
use crate::base::facts::Evidence;
use crate::base::verdict::Location;
use crate::explore::confirm::{Proof, confirm, suspects};
use crate::explore::{Replayer, Stopped};
use crate::graph::{Blame, Run, Ticks, blame};
use crate::protocol::{Combinator, Invocation, Key, MarkKind, Operation, Override, Plan, SiteId};
use crate::rewrite::{Code, flag};
use crate::semantic::calls::Syntax;
use crate::semantic::tree::{Kind, Slot};
use rustc_hash::FxHashSet;
use serde_json::Value;
use std::sync::Arc;

/// A replay that terminated without some work, and all that its plan was proved to lose.
pub struct Replayed {
    pub plan: Arc<Plan>,
    pub replay: Run,
    pub lost: FxHashSet<Key>,
}

/// The circumstances in which an operation was lost.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Circumstances {
    place: u32,
    doubtful: bool,
    failure: Option<Timing>,
    course: Course,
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
struct Record {
    place: u32,
    facts: Facts,
    location: Location,
}

#[derive(Default)]
pub struct Losses {
    /// The places whose operations some run waited for.
    awaited: FxHashSet<u32>,
    known: FxHashSet<Circumstances>,
    /// Indexed by [`LossId`].
    records: Vec<Record>,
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

fn course(case: &Case) -> Course {
    let played = &case.run.played;
    let status = |result: &Value| result["statusCode"].as_u64().or(result["status"].as_u64());
    let is_refusal = |it: &Invocation| it.thrown.is_some() || status(&it.response()["result"]) >= Some(400);
    match played.accident {
        Some(_) => Course::Broken,
        None if case.plan.failures.is_empty() && played.invocations.iter().any(is_refusal) => Course::Refused,
        None => Course::Smooth,
    }
}

fn is_derailed(replay: &Run, operation: &Operation) -> bool {
    let graph = &replay.graph;
    let terminated = graph.marks(MarkKind::Terminated).next().map_or(u32::MAX, |mark| mark.at);
    // Work that begins after termination goes on from something that was in flight before.
    let began = Some(graph.task(operation.task).at).filter(|&at| at < terminated).unwrap_or(0);
    graph.marks(MarkKind::Accident).any(|mark| (began..terminated).contains(&mark.at))
}

fn lacks_only_reply(replay: &Run, needed: &Ticks, operation: &Operation) -> bool {
    let mut written = replay.graph.marks(MarkKind::Written).filter(|mark| mark.detail == operation.task);
    written.any(|mark| needed.has(mark.tick)) && replay.work_after(operation).next().is_none()
}

/// The held operations that were still pending at termination. The code gives up the others by a timeout of its own.
fn left_pending(Proof { replay, held, .. }: &Proof) -> impl Iterator<Item = Key> {
    let terminated = replay.graph.marks(MarkKind::Terminated).next().map_or(0, |mark| mark.at);
    let cancelled = replay.graph.marks(MarkKind::Cancelled).filter(|mark| mark.at < terminated);
    let cancelled: FxHashSet<u32> = cancelled.map(|mark| mark.detail).collect();
    let given_up = replay.played.operations.iter().filter(|operation| cancelled.contains(&operation.task));
    let given_up: FxHashSet<Key> = given_up.map(|operation| operation.key).collect();
    held.iter().copied().filter(move |key| !given_up.contains(key))
}

/// Whether an override may be why the work was left: it skipped the call that takes the promise or the package's
/// flush, or made an input of `Promise.all` throw.
fn may_be_cut_off(code: &Code, plan: &Plan, blame: Blame) -> bool {
    let Some(call) = code.node(blame.site).filter(|_| !plan.overrides.is_empty()) else { return false };
    let package = code.package(blame.site);
    let may_flush = |it: &Override| it.is_promise && package.is_some() && code.package(it.site) == package;
    match fate(call.last_link(), false) {
        _ if !blame.is_promise && plan.overrides.iter().any(may_flush) => true,
        _ if blame.left_by_combinator => call.called() == "all",
        Fate::Named(name) => name.mentions().any(|mention| mention.passed_to().is_some()),
        _ => false,
    }
}

/// Whether the handler has a flush, which an error may have kept it from.
pub fn flushes(code: &Code) -> bool {
    let mut calls = code.calls.functions().iter().flat_map(|function| function.own_nodes()).map(|node| node.called());
    calls.any(|name| name.to_lowercase().contains("flush") || matches!(name, "shutdown" | "close"))
}

/// A value that is stored under such a name is meant for later, though it may be awaited under another.
fn is_named_as_promise(code: &Code, site: SiteId) -> bool {
    let name = code.call(site).and_then(|call| call.stored_in.as_deref()).unwrap_or("").to_lowercase();
    name.contains("promise") || name.contains("pending")
}

/// The operation whose failure left the work behind. A made-up reply that makes an input of `Promise.all` throw is
/// a failure too.
fn culprit<'a>(case: &Case, replay: &'a Run, blame: Option<Blame>) -> Option<&'a Operation> {
    let (operations, graph) = (&replay.played.operations, &replay.graph);
    operations.iter().find(|operation| operation.failed).or_else(|| {
        let is_made_up = !case.scenario.is_plain() || !replay.played.stand_ins.is_empty();
        let frame = blame.filter(|blame| blame.left_by_combinator && is_made_up)?.frame;
        let join = graph.promises.iter().find(|it| it.frame == frame && it.combinator == Some(Combinator::All))?;
        let last_reply = graph.tick(join.settled?).root;
        operations
            .iter()
            .find(|operation| operation.task == last_reply && graph.task(last_reply).ran > Some(join.created))
    })
}

/// A client that flushes on a timer of its own loses what the invocation handed to it, or to a logger that holds it.
fn last_use(code: &Code, replay: &Run, made_at: SiteId) -> Option<SiteId> {
    let made = code.call(made_at).filter(|call| !call.is_timer())?;
    // `await statsig.initialize()` stores nothing: the client is the object that it is called on.
    let sets_up = made.callee.starts_with("init") && code.package(made_at).is_some();
    let own = made.stored_in.as_deref().or(made.receiver.as_deref().filter(|_| sets_up));
    let calls =
        || replay.played.hits.iter().filter_map(|hit| Some((hit.site, code.node(hit.site)?, code.call(hit.site)?)));
    let is_client =
        |node: Syntax| Some(node) == code.node(made_at) || node.is(Kind::Identifier) && Some(node.name()) == own;
    let takes_client = |node: Syntax| node.children_in(Slot::Argument).flat_map(Syntax::walk).any(is_client);
    let takers = calls().filter(|&(site, node, _)| code.package(site).is_some() && takes_client(node));
    let holders = takers.filter_map(|(.., call)| call.stored_in.as_deref().or(call.receiver.as_deref()));
    let clients: Vec<_> = own.into_iter().chain(holders).collect();
    let mut uses = calls().filter(|(_, node, call)| {
        let is_on_client = call.receiver.as_deref().is_some_and(|receiver| clients.contains(&receiver));
        node.function().is_some() && is_on_client && call.is(flag::DISCARDED)
    });
    uses.next_back().map(|(site, ..)| site)
}

/// What the replay and the code say about a loss, before the other runs are heard.
fn facts(code: &Code, replay: &Run, operation: &Operation, blame: Option<Blame>, now: Circumstances) -> Facts {
    let site = blame.map_or(0, |blame| blame.site);
    let left_by_combinator = blame.is_some_and(|blame| blame.left_by_combinator);
    let may_be_joined_by_hand =
        code.call(site).is_some_and(|call| call.callee == "then") || blame.is_some_and(|blame| !blame.is_promise);
    let was_on_its_way = left_by_combinator || may_be_joined_by_hand || code.is(site, flag::AWAITED);
    let frame_of = |operation: &Operation| replay.graph.task(operation.task).frame;
    let repeats = |it: &Operation| it.failed && it.label == operation.label && frame_of(it) == frame_of(operation);
    let is_package_retry = now.failure == Some(Timing::After)
        && blame.is_some_and(|blame| !blame.is_promise && blame.frame == frame_of(operation))
        && replay.played.operations.iter().any(|it| it.task != operation.task && repeats(it));
    Facts {
        is_package_retry,
        at_load: operation.key.invocation == 0,
        failure: now.failure,
        doubtful: now.doubtful,
        course: now.course,
        left_by_combinator,
        is_kept: code.is(site, flag::KEPT),
        is_buffered: operation.buffered_by.is_some(),
        is_discarded: code.is(site, flag::DISCARDED),
        is_named_as_promise: is_named_as_promise(code, site),
        is_derailed: was_on_its_way
            && (operation.buffered_by.is_none() || flushes(code))
            && is_derailed(replay, operation),
        callback_left_uncalled: replay.played.left_uncalled,
        ..Facts::default()
    }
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
        for Proof { replay, needed, held } in proofs {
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
        let mut facts = Facts { lacks_only_reply, ..facts(code, replay, operation, blame, now) };
        facts.is_derailed |= blame.is_some_and(|it| may_be_cut_off(code, case.plan, it));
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
        self.records.push(Record { place: now.place, facts, location: location.clone() });
        Some(Loss { id, evidence: evidence.clone(), operation: operation.clone(), blame, location, culprit })
    }

    /// The ruling on each loss, and why the handler cannot be called clean.
    pub fn conclude(self) -> (Rulings, Option<String>) {
        let facts = |it: &Record| Facts { is_awaited_elsewhere: self.awaited.contains(&it.place), ..it.facts };
        let rulings = Rulings::of(self.records.iter().map(facts));
        let first = |ruling| rulings.with(ruling).next().map(|id| &self.records[id]);
        let doubt = first(Ruling::InDoubt).map(|Record { location: Location { file, line, .. }, .. }| {
            format!("the work at {file}:{line} was never seen awaited; give an --event that gets past it")
        });
        (rulings, doubt)
    }
}
