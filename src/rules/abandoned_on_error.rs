//! `abandoned-on-error`: work that would have been awaited, but is left when another fails or a deadline passes.

use super::{Case, Finding, Related, Role, Rule, places};
use crate::explore::{Session, Stopped};
use crate::graph::{Blame, Graph, Run};
use crate::protocol::{Combinator, Operation, Plan, SiteId, TaskKind};
use crate::rewrite::Code;
use rustc_hash::FxHashSet;

/// The `await` that the failure came out of, in the function that holds the work if there is one.
fn failed_await(graph: &Graph, failed_task: u32, blame: Blame) -> Option<SiteId> {
    let failed_at = graph.task(failed_task).ran?;
    let after = graph.after([failed_at]);
    let waiting = graph.promises.iter().filter(|p| p.await_site != 0 && p.created < failed_at && after.has(p.resumed));
    let holder = graph.frame(blame.frame).parent;
    waiting
        .min_by_key(|promise| (promise.frame != holder, graph.frame(promise.frame).depth))
        .map(|promise| promise.await_site)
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

/// The same loss as `broken`, told as the consequence of `failed`.
pub fn describe(
    code: &Code,
    case: &Case,
    replay: &Run,
    failed: &Operation,
    broken: &Finding,
    blame: Blame,
) -> Option<Finding> {
    let graph = &replay.graph;
    let (site, help) = match blame.left_by_combinator {
        true => (blame.site, "use `Promise.allSettled`, and look at the results once all are in"),
        false => (
            failed_await(graph, failed.task, blame).unwrap_or(blame.site),
            "await the other work in a `finally`, or join both with `Promise.allSettled`",
        ),
    };
    let message = format!("{} is left in flight when {} fails", broken.work.first()?.label, failed.label);
    let mut finding = case.finding(Rule::AbandonedOnError, code.expression(site)?, message, help);
    finding.related.extend(places::failure(code, graph, failed));
    // What would be the dropped handle is here only the start of the work that is left.
    let starts = |related: &Related| match related.role {
        Role::Handle if blame.left_by_combinator => None,
        Role::Handle => {
            Some(Related { role: Role::Starts, message: "this work is in flight".into(), ..related.clone() })
        }
        _ => Some(related.clone()),
    };
    finding.related.extend(broken.related.iter().filter_map(starts));
    Some(Finding { work: broken.work.clone(), notes: broken.notes.clone(), ..finding })
}

/// The `Promise.race`s that have been tried with a slow reply.
#[derive(Default)]
pub struct Races(FxHashSet<SiteId>);

/// Each race of the user's, with the timer or operation that decided it.
fn decided(graph: &Graph, code: &Code) -> Vec<(SiteId, u32)> {
    let races = graph.promises.iter().filter(|promise| promise.combinator == Some(Combinator::Race));
    let decided = races.filter_map(|race| Some((graph.site(race.frame), graph.tick(race.settled?).root)));
    decided.filter(|&(site, _)| code.call(site).is_some_and(|call| call.is_combinator())).collect()
}

impl Races {
    pub fn check(&mut self, session: &mut Session, case: &Case) -> Result<Vec<Finding>, Stopped> {
        let mut findings = Vec::new();
        for (site, winner) in decided(&case.run.graph, &session.code) {
            let winner = case.run.work().find(|operation| operation.task == winner);
            let Some(operation) = winner.filter(|_| self.0.insert(site)) else { continue };
            let replay = session.play(&Plan { hold: vec![operation.key], ..case.plan.clone() })?;
            let (code, graph) = (&session.code, &replay.graph);
            let timed_out =
                decided(graph, code).iter().any(|&(race, by)| race == site && graph.task(by).kind == TaskKind::Timer);
            let is_left =
                replay.played.operations.iter().any(|op| op.key == operation.key && !graph.task(op.task).cancelled);
            let Some(location) = code.expression(site).filter(|_| replay.terminated() && timed_out && is_left) else {
                continue;
            };
            let message = format!("{} is left in flight when the deadline wins this race", operation.label);
            let help = "cancel the work when the deadline passes, for instance with `AbortSignal.timeout`";
            let mut finding = case.finding(Rule::AbandonedOnError, location, message, help);
            finding.work = vec![places::work(code, &case.run.graph, operation)];
            finding.related.extend(places::termination(code, &replay, case.handler));
            findings.push(finding);
        }
        Ok(findings)
    }
}
