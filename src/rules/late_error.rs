//! `late-error`: work between the response and `end()` can fail with nothing to handle it.

use super::{Case, Check, Finding, Rule, headline, places};
use crate::explore::{Replayer, Stopped};
use crate::protocol::MarkKind;
use crate::rewrite::{Code, flag};

#[derive(Default)]
pub struct LateError;

impl Check for LateError {
    fn examine(&mut self, case: &Case, replayer: &mut dyn Replayer) -> Result<Vec<Finding>, Stopped> {
        Ok(find(case, replayer.code()).into_iter().collect())
    }
}

fn find(case: &Case, code: &Code) -> Option<Finding> {
    let (played, graph) = (&case.run.played, &case.run.graph);
    let failed = played
        .operations
        .iter()
        .find(|operation| operation.failed)
        .filter(|_| played.uses_end && case.run.terminated())?;
    let task = graph.task(failed.task);
    if !case.needed.has(task.ran) || graph.awaited_by(&[MarkKind::Reply, MarkKind::Response]).has(task.ran) {
        return None;
    }
    let after = graph.after(task.ran);
    let swallowed = graph.marks.iter().find_map(|mark| {
        let unhandled = matches!(mark.kind, MarkKind::Unhandled | MarkKind::UnreadFailure) && mark.detail != 0;
        let promise = unhandled.then(|| graph.promise(mark.detail)).filter(|promise| after.has(promise.settled))?;
        let is_unread = code.is(graph.site(promise.frame), flag::UNREAD | flag::DISCARDED);
        (mark.kind == MarkKind::Unhandled || is_unread).then_some(promise)
    })?;
    // The chain starts in the function that lets its failure go.
    let depth = graph.frame(swallowed.frame).depth.max(1);
    let start = graph.stack(task.frame).find(|&frame| graph.frame(frame).depth <= depth)?;

    let work = headline::operation(code, case.run, failed);
    let message = format!("{work} can fail after the response, and nothing handles the error");
    let help = "add a `.catch` that logs or retries, or read the results of `allSettled`";
    let mut finding = case.finding(Rule::LateError, code.statement(graph.site(start))?, message, help);
    finding.work = vec![places::work(code, graph, failed)];
    finding.related.extend(places::failure(code, graph, failed));
    Some(finding)
}
