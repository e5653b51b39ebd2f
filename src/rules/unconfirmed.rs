//! Findings that no run from the handler's own entry has shown.

use super::loss_facts::flushes;
use super::{Case, Finding, Related, Role, Rule, Severity};
use crate::analysis::constants;
use crate::base::facts::Evidence;
use crate::base::handler::Handler;
use crate::base::verdict::Blocker;
use crate::rewrite::{Code, locate_node, quote};
use crate::semantic::calls::{How, Syntax};

/// A direct call makes up the function's state, so what it shows is an error only if nothing outside the function
/// could change the outcome. `is_let_go` says that the code throws the handle on the work away.
pub fn weigh_direct_call(finding: &mut Finding, case: &Case, code: &Code, is_let_go: bool) {
    let Some(function) = case.plan.direct.as_ref().and_then(|call| code.node(call.site)) else { return };
    let is_held = code.calls.callers(function).iter().any(|edge| edge.how == How::Held);
    let may_be_flushed = case.run.work().any(|operation| operation.buffered_by.is_some()) && flushes(code);
    let is_registered = (code.calls.is_served(function) || is_held) && !may_be_flushed;
    let may_vary =
        |call: Syntax| call.callee().is_some_and(|callee| constants::suppliers(callee, &code.calls).is_none());
    // Only the package that passes an argument knows whether a call on it is work, or builds part of a query.
    let mut calls = case.run.work().filter_map(|it| code.node(case.run.graph.site(case.run.graph.task(it.task).frame)));
    let is_made_up = calls.any(|call| code.calls.foreign_callees(call).any(|callee| callee.argument.is_some()));
    if !(is_registered || is_let_go && !is_made_up && code.calls.is_surely_called(function, &may_vary)) {
        finding.severity = Severity::Warning;
    }
    finding.notes.push("no request was seen to get here, so the function was called directly".into());
}

/// A promise of the user's own function that is dropped, though no run got to the work behind it.
pub fn unshown_drop(handler: &Handler, call: Syntax, blocker: Option<Blocker>) -> Finding {
    let first = call.links().last().unwrap_or(call);
    let name = quote(&first.callee().map_or(String::new(), |callee| format!("{}()", callee.text())));
    let why = blocker.as_ref().map_or("no run of it started any work".into(), |it| it.cause.clone());
    let handle =
        Related { role: Role::Handle, message: "the promise is dropped here".into(), location: locate_node(call) };
    let message = format!("{name} may be lost: nothing waits for its promise, and {why}");
    let location = locate_node(call.statement().unwrap_or(call));
    Finding {
        severity: Severity::Warning,
        evidence: Evidence::Modelled,
        related: vec![handle],
        notes: blocker.into_iter().map(|it| format!("to have it confirmed, {}", it.help)).collect(),
        ..Finding::new(Rule::BrokenPromise, handler.id(), location, message, "await or return it")
    }
}
