//! Folds the uneventful steps of a large graph, so that its findings can be seen at a glance.

use crate::base::picture::{FindingMark, NodeKind, Picture, PictureNode};
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{Bfs, Dfs, Reversed, Walker};
use std::collections::BTreeMap;

/// A graph of up to so many nodes fits on a screen as it is.
const SMALL: usize = 12;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum GroupKey<'a> {
    Alone(usize),
    LostBy(&'a str, u32),
    /// The eventful nodes before it, and those after it.
    Between((Vec<usize>, Vec<usize>)),
}

/// The nodes to draw as one, in the order of their first members.
///
/// All that one finding loses is one group. Uneventful nodes join if they follow from the same findings and endings and
/// lead to the same, so folding never changes what a finding or the response waits for.
pub fn groups(picture: &Picture, may_fold: bool) -> Vec<Vec<&PictureNode>> {
    let nodes = &picture.nodes;
    if !may_fold || nodes.len() <= SMALL {
        return nodes.iter().map(|node| vec![node]).collect();
    }
    let mut graph = DiGraphMap::<usize, ()>::from_edges(picture.edges.iter().map(|edge| (edge.from, edge.to)));
    (0..nodes.len()).for_each(|id| _ = graph.add_node(id));
    let mut relations: BTreeMap<usize, (Vec<usize>, Vec<usize>)> = BTreeMap::new();
    for (id, _) in nodes.iter().enumerate().filter(|(_, node)| is_eventful(node)) {
        Dfs::new(&graph, id).iter(&graph).for_each(|later| relations.entry(later).or_default().0.push(id));
        let reversed = Reversed(&graph);
        Dfs::new(reversed, id).iter(reversed).for_each(|earlier| relations.entry(earlier).or_default().1.push(id));
    }
    let (mut groups, mut known) = (Vec::<Vec<&PictureNode>>::new(), BTreeMap::new());
    for (id, node) in nodes.iter().enumerate() {
        let key = match node.lost.then(|| finding_that_loses(&graph, nodes, id)).flatten() {
            Some(finding) => GroupKey::LostBy(&finding.file, finding.line),
            None if is_eventful(node) => GroupKey::Alone(id),
            None => GroupKey::Between(relations.remove(&id).unwrap_or_default()),
        };
        let index = *known.entry(key).or_insert(groups.len());
        match groups.get_mut(index) {
            Some(group) => group.push(node),
            None => groups.push(vec![node]),
        }
    }
    groups
}

/// The finding of a lost node, which for a `catch` or a combinator is that of the lost work before it.
fn finding_that_loses<'a>(
    graph: &DiGraphMap<usize, ()>,
    nodes: &'a [PictureNode],
    id: usize,
) -> Option<&'a FindingMark> {
    let earlier = Bfs::new(Reversed(graph), id).iter(Reversed(graph)).filter_map(|id| nodes.get(id));
    earlier.filter(|node| node.lost && node.kind == NodeKind::Operation).find_map(|node| node.findings.first())
}

fn is_eventful(node: &PictureNode) -> bool {
    node.lost || !node.findings.is_empty() || matches!(node.kind, NodeKind::Init | NodeKind::Response | NodeKind::End)
}
