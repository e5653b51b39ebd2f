//! The full picture: every promise and operation of a run.

use super::model::*;
use super::picture::*;
use crate::run::{Code, Key, MarkKind, Run};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// The start is node 0, and each promise has the number that it has in the trace.
pub fn full_picture(run: &Run, code: &Code, lost: &FxHashSet<Key>) -> Picture {
    let graph = &run.graph;
    let operations = || run.played.operations.iter().filter(|operation| !operation.setup);
    let lost_ticks = operations()
        .filter(|operation| lost.contains(&operation.key))
        .filter_map(|operation| graph.task(operation.task).ran);
    let after_loss = graph.after(lost_ticks);

    let mut nodes = vec![Node::new(0, NodeKind::Init, "start", None)];
    for promise in &graph.promises[1..] {
        let site = if promise.await_site == 0 { graph.site(promise.frame) } else { promise.await_site };
        let label =
            code.call(site).map_or(if promise.await_site == 0 { "promise" } else { "await" }, |call| &call.label);
        let kind = if promise.combinator.is_some() { NodeKind::Combinator } else { NodeKind::Reaction };
        nodes.push(Node {
            lost: after_loss.has(promise.settled),
            ..Node::new(nodes.len(), kind, label, code.place(site))
        });
    }
    let mut waits_for = Vec::new();
    let mut completions = FxHashMap::default();
    let mut failed = FxHashSet::default();
    for operation in operations() {
        let (id, task) = (nodes.len(), graph.task(operation.task));
        let site = graph.site(task.frame);
        let node = Node::new(
            id,
            NodeKind::Operation,
            code.call(site).map_or(&operation.label, |call| &call.label),
            code.place(site),
        );
        nodes.push(Node { lost: lost.contains(&operation.key), request: Some(operation.label.clone()), ..node });
        waits_for.push((id, task.created));
        completions.extend(task.ran.map(|ran| (ran, id)));
        failed.extend(operation.failed.then_some(id));
    }
    for (mark, kind, label) in
        [(MarkKind::Response, NodeKind::Response, "response"), (MarkKind::End, NodeKind::End, "end()")]
    {
        if let Some(mark) = graph.marks(mark).next() {
            waits_for.push((nodes.len(), mark.tick));
            nodes.push(Node::new(nodes.len(), kind, label, None));
        }
    }

    let mut node_of_tick: Vec<usize> = Vec::new();
    for tick in 0..graph.ticks.node_count() as TickId {
        let own =
            completions.get(&tick).copied().or(Some(graph.tick(tick).promise as usize).filter(|&promise| promise != 0));
        node_of_tick
            .push(own.or_else(|| graph.causes(tick).max().map(|cause| node_of_tick[cause as usize])).unwrap_or(0));
    }
    let mut pairs: BTreeSet<_> = waits_for.into_iter().map(|(to, tick)| (node_of_tick[tick as usize], to)).collect();
    for (id, promise) in graph.promises.iter().enumerate().skip(1) {
        pairs.insert((node_of_tick[promise.created as usize], id));
        pairs.extend(promise.settled.map(|tick| (node_of_tick[tick as usize], id)));
        pairs.extend((promise.parent != 0).then_some((promise.parent as usize, id)));
        pairs.extend((promise.joins != 0 && !nodes[id].lost).then_some((id, promise.joins as usize)));
    }
    let kind = |from: usize| match nodes[from].kind {
        NodeKind::Init => EdgeKind::Starts,
        NodeKind::Operation if failed.contains(&from) => EdgeKind::Rejected,
        NodeKind::Operation => EdgeKind::Fulfilled,
        _ => EdgeKind::Settled,
    };
    let edges = pairs
        .into_iter()
        .filter(|(from, to)| from != to)
        .map(|(from, to)| Edge { from, to, kind: kind(from) })
        .collect();
    Picture { version: 1, nodes, edges }
}
