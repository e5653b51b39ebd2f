//! `abandoned-on-error`: work that would have been awaited, but is left when another fails or a deadline passes.

use super::loss::{Loss, LossId};
use super::reads::only_reads;
use super::ruling::{Ruling, Rulings};
use super::{Case, Check, Finding, Role, Rule, Witness, headline, places};
use crate::explore::{Replayer, Stopped};
use crate::graph::{Blame, Graph};
use crate::protocol::{Combinator, Plan, SiteId, TaskKind};
use crate::rewrite::Code;
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

#[derive(Default)]
pub struct AbandonedOnError {
    candidates: BTreeMap<LossId, Finding>,
    /// The `Promise.race`s that have been tried with a slow reply.
    raced: FxHashSet<SiteId>,
}

impl Check for AbandonedOnError {
    fn examine(&mut self, case: &Case, replayer: &mut dyn Replayer) -> Result<Vec<Finding>, Stopped> {
        let losses =
            case.lost.losses.iter().filter(|loss| !only_reads(replayer.code(), &loss.evidence.replay, &loss.operation));
        self.candidates.extend(losses.filter_map(|loss| Some((loss.id, describe(replayer.code(), case, loss)?))));
        if case.run.terminated() { self.lose_races(case, replayer) } else { Ok(Vec::new()) }
    }

    fn conclude(self: Box<Self>, rulings: &Rulings) -> Vec<Finding> {
        rulings.select(Ruling::Abandoned, self.candidates)
    }
}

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

/// A loss, told as the consequence of a failure.
fn describe(code: &Code, case: &Case, loss: &Loss) -> Option<Finding> {
    let (replay, failed, blame) = (&loss.evidence.replay, loss.culprit.as_ref()?, loss.blame?);
    let graph = &replay.graph;
    let (site, help) = match blame.left_by_combinator {
        true => (blame.site, "use `Promise.allSettled`, and look at the results once all are in"),
        false => (
            failed_await(graph, failed.task, blame).unwrap_or(blame.site),
            "await the other work in a `finally`, or join both with `Promise.allSettled`",
        ),
    };
    let [left, cause] = [&loss.operation, failed].map(|operation| headline::operation(code, replay, operation));
    let cause = if cause == left { "another such call".into() } else { cause };
    let message = format!("{left} is left in flight when {cause} fails");
    let mut finding = case.finding(Rule::AbandonedOnError, code.expression(site)?, message, help);
    finding.related.extend(places::failure(code, graph, failed));
    if !blame.left_by_combinator {
        finding.related.extend(places::related(code, Role::Starts, blame.site, "this work is in flight"));
    }
    finding.related.extend(places::steps(code, graph, &loss.operation, blame));
    finding.related.extend(places::termination(code, replay, case.handler));
    finding.witness = loss.witness(false);
    Some(Finding { work: vec![places::work(code, graph, &loss.operation)], notes: loss.notes(), ..finding })
}

/// Each race of the user's, with the timer or operation that decided it.
fn decided(graph: &Graph, code: &Code) -> Vec<(SiteId, u32)> {
    let races = graph.promises.iter().filter(|promise| promise.combinator == Some(Combinator::Race));
    let decided = races.filter_map(|race| Some((graph.site(race.frame), graph.tick(race.settled?).root)));
    decided.filter(|&(site, _)| code.call(site).is_some_and(|call| call.is_combinator())).collect()
}

impl AbandonedOnError {
    /// Replays each race that an operation won with that operation held back, to see whether a deadline leaves it.
    fn lose_races(&mut self, case: &Case, replayer: &mut dyn Replayer) -> Result<Vec<Finding>, Stopped> {
        let mut findings = Vec::new();
        for (site, winner) in decided(&case.run.graph, replayer.code()) {
            let winner = case.run.work().find(|operation| operation.task == winner);
            let Some(operation) = winner.filter(|_| self.raced.insert(site)) else { continue };
            let plan = Plan { hold: vec![operation.key], ..case.plan.clone() };
            let replay = replayer.replay(&plan)?;
            let (code, graph) = (replayer.code(), &replay.graph);
            let timed_out =
                decided(graph, code).iter().any(|&(race, by)| race == site && graph.task(by).kind == TaskKind::Timer);
            let held = replay.played.operations.iter().find(|held| held.key == operation.key);
            let is_left = held.is_some_and(|held| !graph.task(held.task).cancelled && !only_reads(code, &replay, held));
            let Some(location) = code.expression(site).filter(|_| replay.terminated() && timed_out && is_left) else {
                continue;
            };
            let left = headline::operation(code, case.run, operation);
            let message = format!("{left} is left in flight when the deadline wins this race");
            let help = "cancel the work when the deadline passes, for instance with `AbortSignal.timeout`";
            let mut finding = case.finding(Rule::AbandonedOnError, location, message, help);
            finding.work = vec![places::work(code, &case.run.graph, operation)];
            finding.related.extend(places::termination(code, &replay, case.handler));
            findings.push(Finding { witness: Some(Witness::of(&plan)), ..finding });
        }
        Ok(findings)
    }
}
