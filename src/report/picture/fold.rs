//! Folds the uneventful steps of a large graph, so that its findings can be seen at a glance.

use crate::base::picture::{Node, NodeKind, Picture};
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{Dfs, Reversed, Walker};
use std::collections::BTreeMap;

/// A graph of up to so many nodes fits on a screen as it is.
const SMALL: usize = 12;

/// The nodes to draw as one, in the order of their first members.
///
/// The start, the endings and each finding stay alone. Other nodes join if they follow from the same of those and lead
/// to the same, so folding never changes what a finding or the response waits for.
pub fn groups(picture: &Picture, may_fold: bool) -> Vec<Vec<&Node>> {
    let nodes = &picture.nodes;
    if !may_fold || nodes.len() <= SMALL {
        return nodes.iter().map(|node| vec![node]).collect();
    }
    let mut graph = DiGraphMap::<usize, ()>::from_edges(picture.edges.iter().map(|edge| (edge.from, edge.to)));
    (0..nodes.len()).for_each(|id| _ = graph.add_node(id));
    let mut relations: BTreeMap<usize, (Vec<usize>, Vec<usize>)> = BTreeMap::new();
    for (id, _) in nodes.iter().enumerate().filter(|(_, node)| stays_alone(node)) {
        Dfs::new(&graph, id).iter(&graph).for_each(|later| relations.entry(later).or_default().0.push(id));
        let reversed = Reversed(&graph);
        Dfs::new(reversed, id).iter(reversed).for_each(|earlier| relations.entry(earlier).or_default().1.push(id));
    }
    let (mut groups, mut known) = (Vec::<Vec<&Node>>::new(), BTreeMap::new());
    for (id, node) in nodes.iter().enumerate() {
        let alone = stays_alone(node).then_some(id);
        let index = *known.entry((alone, relations.remove(&id))).or_insert(groups.len());
        match groups.get_mut(index) {
            Some(group) => group.push(node),
            None => groups.push(vec![node]),
        }
    }
    groups
}

fn stays_alone(node: &Node) -> bool {
    node.lost || !node.findings.is_empty() || matches!(node.kind, NodeKind::Init | NodeKind::Response | NodeKind::End)
}
