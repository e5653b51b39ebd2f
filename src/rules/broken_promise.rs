//! `broken-promise`: an operation that termination does not wait for.

use super::{Case, Finding, LostWork, Related, Role, Rule, merge, places};
use crate::graph::{Blame, Graph, Run};
use crate::protocol::{Operation, SiteId};
use crate::rewrite::{Code, flag};
use std::collections::BTreeMap;

const MAX_NAMED: usize = 3;
const MAX_STEPS: usize = 8;

/// The finding for one operation, with the part of its message that holds for all that its handle loses.
pub struct Broken {
    pub finding: Finding,
    reason: &'static str,
}

/// One finding for each dropped handle, whose message names all its work.
pub fn by_handle(all: Vec<Broken>) -> Vec<Finding> {
    let mut reasons = BTreeMap::new();
    for Broken { finding, reason } in &all {
        reasons.entry(finding.location.clone()).or_insert(*reason);
    }
    let reword = |finding: Finding| Finding { message: message(&finding.work, reasons[&finding.location]), ..finding };
    merge(all.into_iter().map(|broken| broken.finding)).into_iter().map(reword).collect()
}

/// `POST /a and POST /b are lost: REASON`.
fn message(work: &[LostWork], reason: &str) -> String {
    let mut names: Vec<_> = work.iter().map(|work| work.label.clone()).collect();
    names.dedup();
    if names.len() > MAX_NAMED {
        let more = names.split_off(MAX_NAMED - 1).len();
        names.push(format!("{more} more"));
    }
    match names.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last} are lost: {reason}", rest.join(", ")),
        _ => format!("{} is lost: {reason}", names.concat()),
    }
}

/// Why the work is lost, and what to do.
fn explain(code: &Code, blame: Option<Blame>) -> (&'static str, &'static str) {
    let Some(blame) = blame else {
        return (
            "a package starts work that nothing waits for",
            "wait for the package to finish, with its flush or close method, before responding",
        );
    };
    let Some(call) = code.call(blame.site).filter(|_| !blame.after_reply) else {
        return (
            "it is awaited only after the response has been sent, which terminates the function",
            "respond after the work, return after an early response, or hand the work to the platform's keep-alive API",
        );
    };
    match () {
        () if call.callee == "promise" && call.is(flag::AWAITED) && !blame.is_promise => (
            "a callback and .promise() each send this request, and only the first reply is awaited",
            "keep `.promise()`, and move the callback's code after the `await`",
        ),
        () if blame.left_by_combinator => (
            "this combinator settles without waiting for every input",
            "keep the inputs, and `await Promise.allSettled(…)` on them before responding",
        ),
        () if call.is_timer() => (
            "the function terminates before this timer's work is done",
            "do the work before responding, or wrap the timer in a promise and await it",
        ),
        () if call.callee == "forEach" => (
            "forEach does not wait for its callback",
            "use `await Promise.all(list.map(…))`, or a `for … of` loop with `await`",
        ),
        () if call.is_mapping() => {
            ("nothing waits for the promises in this list", "wrap the list in `await Promise.all(…)`")
        }
        () if !blame.is_promise => (
            "this call gives no promise for the work, and the function terminates without waiting",
            "await the promise form of the call, wrap its callback in a promise, \
             or await the library's flush before responding",
        ),
        () if call.is(flag::KEPT) => (
            "on this path the function terminates without awaiting this promise",
            "await it on every path, for instance in a `finally`",
        ),
        () => ("nothing waits for this promise before the function terminates", "await or return it"),
    }
}

/// A client that is made at load and flushes on a timer loses what the invocation handed to it.
fn last_use(code: &Code, replay: &Run, made_at: SiteId) -> Option<SiteId> {
    let client = code.call(made_at).filter(|call| !call.is_timer())?.stored_in.as_ref()?;
    let mut uses = replay.played.hits.iter().map(|hit| hit.site).filter(|&site| {
        let in_function = code.site(site).is_some_and(|site| site.function != 0);
        in_function
            && code.call(site).is_some_and(|call| call.receiver.as_ref() == Some(client) && call.is(flag::DISCARDED))
    });
    uses.next_back()
}

/// The calls from the dropped handle down to the operation.
fn steps(code: &Code, graph: &Graph, operation: &Operation, blame: Blame) -> Vec<Related> {
    let floor = graph.frame(blame.frame).depth.max(1);
    let own = graph.task(operation.task).frame;
    let inner = graph.stack(own).take_while(|&frame| frame == own || graph.frame(frame).depth >= floor);
    let sites: Vec<_> =
        inner.map(|frame| graph.site(frame)).filter(|&site| site != blame.site).take(MAX_STEPS).collect();
    let step = |site| {
        code.call(site).filter(|call| !call.is_reaction())?;
        let verb = if site == graph.site(own) { "starts" } else { "leads to" };
        places::related(code, Role::Starts, site, format!("{verb} {}", operation.label))
    };
    sites.into_iter().rev().filter_map(step).collect()
}

pub fn describe(
    code: &Code,
    case: &Case,
    replay: &Run,
    operation: &Operation,
    mut blame: Option<Blame>,
) -> Option<Broken> {
    let at_load = operation.key.invocation == 0;
    if let Some(blame) = blame.as_mut().filter(|blame| at_load && !blame.is_promise) {
        blame.site = last_use(code, replay, blame.site).unwrap_or(blame.site);
    }
    let location = match blame {
        Some(blame) => code.statement(blame.site)?,
        // What a package does on being imported is not the handler's to wait for.
        None if at_load => return None,
        None => places::handler_head(code, case.handler)?,
    };
    let (reason, help) = explain(code, blame);
    let work = vec![places::work(code, &replay.graph, operation)];
    let mut finding = case.finding(Rule::BrokenPromise, location, message(&work, reason), help);
    finding.work = work;
    if let Some(blame) = blame {
        finding.related.extend(places::related(code, Role::Handle, blame.site, "the work is dropped here"));
        finding.related.extend(steps(code, &replay.graph, operation, blame));
    }
    finding.related.extend(places::termination(code, replay, case.handler));
    if at_load {
        finding.notes.push("the work starts while the module loads, and no invocation waits for it".into());
    }
    if operation.connection {
        finding.notes.push("the work holds an open connection, which the peer may close during the freeze".into());
    }
    Some(Broken { finding, reason })
}
