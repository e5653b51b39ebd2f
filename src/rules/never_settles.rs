//! `never-settles`: the response waits for a promise that nothing can settle.

use super::{Case, Check, Finding, Rule};
use crate::explore::{Replayer, Stopped};
use crate::graph::Promise;
use crate::protocol::{MarkKind, TaskKind};
use crate::rewrite::Code;

#[derive(Default)]
pub struct NeverSettles;

impl Check for NeverSettles {
    fn examine(&mut self, case: &Case, replayer: &mut dyn Replayer) -> Result<Vec<Finding>, Stopped> {
        Ok(find(case, replayer.code()).into_iter().collect())
    }
}

fn find(case: &Case, code: &Code) -> Option<Finding> {
    let (played, graph) = (&case.run.played, &case.run.graph);
    let any = |kind| graph.marks(kind).next().is_some();
    // Lambda answers `null` for a handler whose promise is still pending when the event loop is empty.
    let stalled = !played.invocations.first()?.answered || any(MarkKind::Drained) && !any(MarkKind::Reply);
    // A guessed stand-in may have failed to call back.
    let guessed = played.stand_ins.iter().any(|stand_in| stand_in.permissive);
    if !stalled || guessed || case.is_doubtful() || played.crash.is_some() {
        return None;
    }
    let has_timer_left = |promise: &Promise| {
        let mut timers = graph.tasks.iter().filter(|task| task.kind == TaskKind::Timer && task.ran.is_none());
        timers.any(|timer| graph.is_within(timer.frame, promise.frame) && !timer.cancelled)
    };
    let is_stuck = |promise: &&Promise| {
        let is_made_by_hand = code.call(graph.site(promise.frame)).is_some_and(|call| call.is_new_promise());
        is_made_by_hand
            && promise.parent == 0
            && promise.returned_by != 0
            && promise.settled.is_none()
            && promise.has_reaction
    };
    let stuck = graph.promises.iter().rfind(is_stuck).filter(|promise| !has_timer_left(promise))?;
    let message = "the response waits for this promise, and on this path nothing settles it".into();
    let help = "resolve or reject it on every path, those that fail included";
    Some(case.finding(Rule::NeverSettles, code.expression(graph.site(stuck.frame))?, message, help))
}
