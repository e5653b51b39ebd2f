//! What a run, its replay and the code say about one lost operation. `ruling.rs` decides on these facts.

use super::Case;
use super::ruling::{Course, LossFacts, Timing};
use crate::analysis::proof::{Fate, fate};
use crate::graph::{Blame, Run, Ticks};
use crate::protocol::{Combinator, Invocation, MarkKind, Operation, Override, Plan, SiteId};
use crate::rewrite::{Code, flag};
use crate::semantic::calls::Syntax;
use crate::semantic::tree::{Kind, Slot};
use serde_json::Value;

/// The circumstances in which an operation was lost.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Circumstances {
    pub place: u32,
    pub doubtful: bool,
    pub failure: Option<Timing>,
    pub course: Course,
}

pub fn timings(run: &Run) -> impl Fn(&Operation) -> Option<Timing> {
    let failed = run.played.operations.iter().filter(|operation| operation.failed);
    let failed: Vec<_> = failed.filter_map(|operation| run.graph.task(operation.task).ran).collect();
    let after = (!failed.is_empty()).then(|| run.graph.after(failed));
    move |operation| {
        let follows = after.as_ref()?.has(run.graph.task(operation.task).created);
        Some(if follows { Timing::After } else { Timing::Before })
    }
}

pub fn course(case: &Case) -> Course {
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

pub fn lacks_only_reply(replay: &Run, needed: &Ticks, operation: &Operation) -> bool {
    let mut written = replay.graph.marks(MarkKind::Written).filter(|mark| mark.detail == operation.task);
    written.any(|mark| needed.has(mark.tick)) && replay.work_after(operation).next().is_none()
}

pub fn is_left_by_all(code: &Code, blame: Blame) -> bool {
    blame.left_by_combinator && code.node(blame.site).is_some_and(|call| call.called() == "all")
}

/// Whether an override may have skipped or made up the call that takes the promise, or skipped the package's flush.
pub fn may_be_cut_off(code: &Code, plan: &Plan, replay: &Run, blame: Blame) -> bool {
    let Some(call) = code.node(blame.site).filter(|_| !plan.overrides.is_empty()) else { return false };
    let package = code.package(blame.site);
    let may_flush = |it: &Override| it.is_promise && package.is_some() && code.package(it.site) == package;
    let was_met = |site: SiteId| {
        plan.overrides.iter().any(|it| it.site == site) || replay.played.hits.iter().any(|hit| hit.site == site)
    };
    match fate(call.last_link(), false) {
        _ if !blame.is_promise && plan.overrides.iter().any(may_flush) => true,
        _ if blame.left_by_combinator => false,
        Fate::Named(name) => name.mentions().filter_map(|it| code.site_at(it.passed_to()?)).any(was_met),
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
pub fn culprit<'a>(case: &Case, replay: &'a Run, blame: Option<Blame>) -> Option<&'a Operation> {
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
pub fn last_use(code: &Code, replay: &Run, made_at: SiteId) -> Option<SiteId> {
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
pub fn facts(code: &Code, replay: &Run, operation: &Operation, blame: Option<Blame>, now: Circumstances) -> LossFacts {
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
    LossFacts {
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
        ..LossFacts::default()
    }
}
