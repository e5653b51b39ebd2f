//! The full picture: every promise and operation of a run.

use super::model::*;
use super::{Landmarks, Lost, Run};
use crate::base::picture::*;
use crate::rewrite::Code;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// The start is node 0, and each promise has the number that it has in the trace.
pub fn full_picture(run: &Run, code: &Code, lost: &Lost, landmarks: &Landmarks) -> Picture {
    let graph = &run.graph;
    let lost_work = run.work().filter(|operation| lost.contains_key(&operation.key));
    let after_loss = graph.after(lost_work.filter_map(|operation| graph.task(operation.task).ran));

    let mut nodes = vec![landmarks.start_node()];
    for (id, promise) in graph.promises.iter().enumerate().skip(1) {
        nodes.push(PictureNode { lost: after_loss.has(promise.settled), ..promise_node(graph, code, id) });
    }
    let mut waits_for = Vec::new();
    let mut completions = FxHashMap::default();
    let mut failed = FxHashSet::default();
    for operation in run.work() {
        let (id, task) = (nodes.len(), graph.task(operation.task));
        let site = graph.site(task.frame);
        let label = code.call(site).map_or(&operation.label, |call| &call.label);
        let node = PictureNode::new(id, NodeKind::Operation, label, code.place(site));
        let findings = Vec::from_iter(lost.get(&operation.key).cloned());
        nodes.push(PictureNode {
            lost: !findings.is_empty(),
            findings,
            request: Some(operation.label.clone()),
            ..node
        });
        waits_for.push((id, task.created));
        completions.extend(task.ran.map(|ran| (ran, id)));
        failed.extend(operation.failed.then_some(id));
    }
    waits_for.extend(landmarks.add_endings(&mut nodes, run, code));

    let owners = owners(graph, &completions);
    let mut pairs: BTreeSet<_> = waits_for.into_iter().map(|(to, tick)| (owners[tick as usize], to)).collect();
    for (id, promise) in graph.promises.iter().enumerate().skip(1) {
        pairs.insert((owners[promise.created as usize], id));
        pairs.extend(promise.settled.map(|tick| (owners[tick as usize], id)));
        pairs.extend((promise.parent != 0).then_some((promise.parent as usize, id)));
        pairs.extend((promise.joins != 0 && !nodes[id].lost).then_some((id, promise.joins as usize)));
    }
    let kind = |from: usize| match nodes[from].kind {
        NodeKind::Init => EdgeKind::Starts,
        NodeKind::Operation if failed.contains(&from) => EdgeKind::Rejected,
        NodeKind::Operation => EdgeKind::Fulfilled,
        _ => EdgeKind::Settled,
    };
    pairs.retain(|(from, to)| from != to);
    let edges = pairs.into_iter().map(|(from, to)| PictureEdge { from, to, kind: kind(from) }).collect();
    Picture { version: 1, nodes, edges }
}

fn promise_node(graph: &Graph, code: &Code, id: usize) -> PictureNode {
    let promise = &graph.promises[id];
    let (site, otherwise) = match promise.await_site {
        0 => (graph.site(promise.frame), "promise"),
        site => (site, "await"),
    };
    let kind = if promise.combinator.is_some() { NodeKind::Combinator } else { NodeKind::Reaction };
    PictureNode::new(id, kind, code.call(site).map_or(otherwise, |call| &call.label), code.place(site))
}

/// For each tick, the node of the operation that it completes, of the promise that it reacts for, or else of its
/// latest cause.
fn owners(graph: &Graph, completions: &FxHashMap<TickId, usize>) -> Vec<usize> {
    let mut owners: Vec<usize> = Vec::new();
    for tick in 0..graph.ticks.node_count() as TickId {
        owners.push(match (completions.get(&tick), graph.tick(tick).promise) {
            (Some(&operation), _) => operation,
            (None, 0) => graph.causes(tick).max().map_or(0, |cause| owners[cause as usize]),
            (None, promise) => promise as usize,
        });
    }
    owners
}
