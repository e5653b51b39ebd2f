//! `missing-end`: a handler that uses `end()` has a path on which it never calls it.

use super::{Case, Check, Finding, Related, Role, Rule, places};
use crate::explore::{Replayer, Stopped};
use crate::graph::Graph;
use crate::protocol::{MarkKind, SiteId};
use crate::rewrite::{Code, locate_node};

/// The last `await` that the response waited for, from which a failure went on to the caller.
fn last_await(graph: &Graph) -> Option<SiteId> {
    let needed = graph.awaited_by(&[MarkKind::Response]);
    let resumed = graph.promises.iter().filter(|promise| promise.await_site != 0 && needed.has(promise.resumed));
    resumed.max_by_key(|promise| promise.resumed).map(|promise| promise.await_site)
}

#[derive(Default)]
pub struct MissingEnd;

impl Check for MissingEnd {
    fn examine(&mut self, case: &Case, replayer: &mut dyn Replayer) -> Result<Vec<Finding>, Stopped> {
        Ok(find(case, replayer.code()).into_iter().collect())
    }
}

fn find(case: &Case, code: &Code) -> Option<Finding> {
    let (played, graph) = (&case.run.played, &case.run.graph);
    let invocation = played.invocations.first()?;
    let never_ends = played.uses_end && invocation.answered && graph.marks(MarkKind::End).next().is_none();
    if !never_ends || played.accident.is_some() || played.cut_short || played.crash.is_some() {
        return None;
    }
    let mention = code.calls.mention_of_end()?;
    let end = locate_node(mention);

    let exits: Vec<_> = places::exits(graph).iter().map(|exit| graph.site(exit.frame)).collect();
    let skips_end = |site: &&SiteId| code.node(**site).is_some_and(|exit| exit.scope().holds(mention));
    let escaped = || invocation.thrown.as_ref().and_then(|_| last_await(graph).or(exits.last().copied()));
    let site = exits.iter().rfind(skips_end).copied().or_else(escaped);
    let location =
        site.and_then(|site| code.statement(site)).or_else(|| places::response(code, graph, case.handler))?;

    let message = "on this path the handler never calls end(), so the invocation runs until its timeout".into();
    let help = "call end() on every path, for instance in a `finally`";
    let mut finding = case.finding(Rule::MissingEnd, location, message, help);
    finding.related.push(Related { role: Role::Cause, message: "this end() is not reached".into(), location: end });
    Some(finding)
}
