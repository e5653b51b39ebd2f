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

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Node {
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
}

impl Node {
    pub fn new(id: usize, kind: NodeKind, label: &str, place: Option<(String, u32)>) -> Self {
        let (file, line) = place.unzip();
        Self { id, kind, label: label.into(), file, line, lost: false, request: None, count: 1 }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub kind: EdgeKind,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Picture {
    pub version: u32,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}
