//! The graph as people see it, and as `graph --format json` prints it.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum NodeKind {
    Init,
    Operation,
    Reaction,
    Combinator,
    Response,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum EdgeKind {
    Starts,
    Fulfilled,
    Rejected,
    Settled,
}

/// The finding that a node shows, by its rule and first line.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FindingMark {
    pub rule: String,
    pub file: String,
    pub line: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PictureNode {
    /// The node's place in `Picture::nodes`.
    pub id: usize,
    pub kind: NodeKind,
    pub label: String,
    pub file: Option<String>,
    pub line: Option<u32>,
    pub lost: bool,
    /// What an operation asks for: `POST /write`.
    pub request: Option<String>,
    /// How many repeats are folded into this node.
    pub count: usize,
    /// For a lost operation, the first is the finding that loses it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub findings: Vec<FindingMark>,
}

impl PictureNode {
    pub fn new(id: usize, kind: NodeKind, label: &str, place: Option<(String, u32)>) -> Self {
        let (file, line) = place.unzip();
        Self { id, kind, label: label.into(), file, line, lost: false, request: None, count: 1, findings: Vec::new() }
    }

    /// Whether two runs have the same step here.
    fn is_same_step(&self, other: &Self) -> bool {
        (self.kind, &self.label, &self.file, self.line, self.lost, &self.request)
            == (other.kind, &other.label, &other.file, other.line, other.lost, &other.request)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct PictureEdge {
    pub from: usize,
    pub to: usize,
    pub kind: EdgeKind,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Picture {
    pub version: u32,
    pub nodes: Vec<PictureNode>,
    pub edges: Vec<PictureEdge>,
}

impl Picture {
    pub fn shows(&self, finding: &FindingMark) -> bool {
        self.nodes.iter().any(|node| node.findings.contains(finding))
    }

    /// Adds the picture of another run. The two share their start and, with `shares_steps`, each step that both have.
    pub fn join(&mut self, other: Self, shares_steps: bool) {
        let known = self.nodes.len();
        let mut ids = Vec::new();
        for node in other.nodes {
            let may_share = shares_steps || node.kind == NodeKind::Init;
            let same = (0..known).find(|id| may_share && self.nodes[*id].is_same_step(&node) && !ids.contains(id));
            ids.push(same.unwrap_or(self.nodes.len()));
            match same.map(|id| &mut self.nodes[id]) {
                Some(shared) => {
                    shared.count = shared.count.max(node.count);
                    let new: Vec<_> = node.findings.into_iter().filter(|it| !shared.findings.contains(it)).collect();
                    shared.findings.extend(new);
                }
                None => self.nodes.push(PictureNode { id: self.nodes.len(), ..node }),
            }
        }
        self.edges.extend(other.edges.into_iter().map(|edge| PictureEdge {
            from: ids[edge.from],
            to: ids[edge.to],
            ..edge
        }));
        self.edges.sort();
        self.edges.dedup();
    }

    /// Unmarks the findings that have been silenced, and whatever was lost only with them.
    pub fn retain_findings(&mut self, stands: impl Fn(&FindingMark) -> bool) {
        if self.nodes.iter().flat_map(|node| &node.findings).all(&stands) {
            return;
        }
        let is_cause = |node: &PictureNode| node.lost && node.kind == NodeKind::Operation;
        let causes = self.nodes.iter().filter(|node| is_cause(node) && node.findings.first().is_some_and(&stands));
        let mut open: Vec<_> = causes.map(|node| node.id).collect();
        let mut still_lost = vec![false; self.nodes.len()];
        while let Some(id) = open.pop() {
            if !std::mem::replace(&mut still_lost[id], true) {
                let next = self.edges.iter().filter(|edge| edge.from == id).map(|edge| &self.nodes[edge.to]);
                open.extend(next.filter(|node| node.lost && !is_cause(node)).map(|node| node.id));
            }
        }
        for (node, is_lost) in self.nodes.iter_mut().zip(still_lost) {
            node.lost = is_lost;
            node.findings.retain(&stands);
        }
    }
}
