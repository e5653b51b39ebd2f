//! `broken-promise`: an operation that termination does not wait for.

use super::finding::merge;
use super::loss::{Loss, LossId};
use super::ruling::{Ruling, Rulings};
use super::{Case, Check, Finding, Role, Rule, headline, keep_alive, places, unconfirmed};
use crate::base::verdict::Location;
use crate::explore::{Replayer, Stopped};
use crate::graph::{Blame, Run};
use crate::rewrite::{Code, flag};
use crate::semantic::tree::Kind;
use std::collections::BTreeMap;

const UNFLUSHED: (&str, &str) = (
    "this call only queues it, and nothing flushes the queue before the function terminates",
    "await the package's flush after the last such call, for instance in a `finally`",
);

#[derive(Default)]
pub struct BrokenPromise {
    candidates: BTreeMap<LossId, Broken>,
}

/// The finding for one operation, with the part of its message that holds for all that its handle loses.
struct Broken {
    finding: Finding,
    reason: String,
    /// The user's call that the work is known by: `notifyTeam()`.
    call: Option<String>,
    /// Where the handler responds, if the work is lost only because it is awaited after that.
    early_response: Option<Location>,
    /// The package whose flush would send the work.
    buffered_by: Option<String>,
}

impl Check for BrokenPromise {
    fn examine(&mut self, case: &Case, replayer: &mut dyn Replayer) -> Result<Vec<Finding>, Stopped> {
        self.candidates.extend(case.lost.losses.iter().map(|loss| (loss.id, describe(replayer.code(), case, loss))));
        Ok(Vec::new())
    }

    fn conclude(self: Box<Self>, rulings: &Rulings) -> Vec<Finding> {
        let mut all = rulings.select(Ruling::Broken, self.candidates);
        // All that is awaited after one early response is one mistake.
        let mut first_after_response = BTreeMap::new();
        for Broken { finding, early_response, .. } in &mut all {
            if let Some(response) = early_response.take() {
                finding.location = first_after_response.entry(response).or_insert(finding.location.clone()).clone();
            }
        }
        // So is all that one flush would send.
        let mut first_in_buffer = BTreeMap::new();
        for Broken { finding, buffered_by, .. } in &mut all {
            if let Some(package) = buffered_by.take() {
                finding.location = first_in_buffer.entry(package).or_insert(finding.location.clone()).clone();
            }
        }
        by_handle(all)
    }
}

/// One finding for each dropped handle, whose message names all its work.
fn by_handle(all: Vec<Broken>) -> Vec<Finding> {
    let mut wordings = BTreeMap::new();
    for Broken { finding, reason, call, .. } in &all {
        wordings.entry(finding.location.clone()).or_insert((reason.clone(), Vec::new())).1.extend(call.clone());
    }
    let reword = |finding: Finding| {
        let (reason, calls) = &wordings[&finding.location];
        Finding { message: headline::lost(calls, &finding.work, reason), ..finding }
    };
    merge(all.into_iter().map(|broken| broken.finding)).into_iter().map(reword).collect()
}

/// For work that was handed to a Worker's `waitUntil`, and is lost all the same.
fn by_cloudflare(replay: &Run) -> Option<(&'static str, &'static str)> {
    let invocation = replay.played.invocations.first()?;
    if invocation.terminated_by.as_deref() == Some("keep-alive-limit") {
        let reason = "Cloudflare cancels what waitUntil still holds 30 s after the response";
        return Some((reason, "send work that takes longer to a queue or a workflow"));
    }
    let is_unbound = invocation.thrown.as_ref()?.message.starts_with("Illegal invocation: waitUntil");
    is_unbound.then_some(("waitUntil throws when it is called apart from its context", "call it as `ctx.waitUntil(…)`"))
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
            "respond after the work, or return after an early response",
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
        () if code.node(blame.site).is_some_and(|call| call.wrapped().within(Kind::Await).is_some()) => (
            "it is awaited, but in a function whose caller does not wait for it",
            "move the work to a function that the response waits for",
        ),
        () if call.is(flag::KEPT) => (
            "on this path the function terminates without awaiting this promise",
            "await it on every path, for instance in a `finally`",
        ),
        () => ("nothing waits for this promise before the function terminates", "await or return it"),
    }
}

fn describe(code: &Code, case: &Case, loss: &Loss) -> Broken {
    let (replay, operation, blame) = (&loss.evidence.replay, &loss.operation, loss.blame);
    let is_own_call = |blame: Blame| blame.frame == replay.graph.task(operation.task).frame;
    let buffered_by = operation.buffered_by.clone().filter(|_| blame.is_some_and(is_own_call));
    let is_dropped = |blame: &Blame| !blame.after_reply && !blame.left_by_combinator;
    let idle = blame.filter(is_dropped).and_then(|blame| keep_alive::relied_on(code, &replay.played, blame.site));
    let (reason, help) = match (idle, explain(code, blame)) {
        _ if buffered_by.is_some() => (UNFLUSHED.0.into(), UNFLUSHED.1.into()),
        _ if let Some((reason, help)) = by_cloudflare(replay) => (reason.into(), help.into()),
        (Some(api), _) => (api.why_idle(case.handler), keep_alive::help_instead_of(api, case.handler)),
        (None, (reason, help)) => (reason.into(), keep_alive::or_keep_alive(help, case.handler)),
    };
    let work = vec![places::work(code, &replay.graph, operation)];
    let mut finding = case.finding(Rule::BrokenPromise, loss.location.clone(), String::new(), &help);
    finding.work = work;
    if let Some(blame) = blame {
        finding.related.extend(places::related(code, Role::Handle, blame.site, "the work is dropped here"));
        finding.related.extend(places::steps(code, &replay.graph, operation, blame));
    }
    let termination = places::termination(code, replay, case.handler);
    let is_after_reply = blame.is_some_and(|blame| blame.after_reply);
    let early_response = termination.as_ref().filter(|_| is_after_reply).map(|related| related.location.clone());
    finding.related.extend(termination);
    finding.notes = loss.notes();
    let is_let_go = blame.is_some_and(|blame| blame.is_promise && code.is(blame.site, flag::DISCARDED));
    unconfirmed::weigh_direct_call(&mut finding, case, code, is_let_go);
    finding.witness = loss.witness(true);
    let call = headline::call(code, &replay.graph, operation, blame);
    Broken { finding, reason, call, early_response, buffered_by }
}
