//! Draws the promise graph. What a node says and how it looks is decided here, so that the formats agree.

mod dot;
pub(super) mod mermaid;
mod placement;
pub(super) mod svg;

use crate::base::picture::{EdgeKind, Node, NodeKind, Picture};
use crate::base::words::{one_line, shorten};
use anyhow::Result;
use std::collections::{BTreeMap, BTreeSet};

const LABEL_LIMIT: usize = 48;
const LOST_TITLE: &str = "lost: nothing waits for this";
const LOST_INK: &str = "#cf222e";
const EDGE_INK: &str = "#57606a";

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum PictureFormat {
    /// For Graphviz
    Dot,
    /// A picture; needs no Graphviz
    Svg,
    /// For Markdown on GitHub and GitLab
    Mermaid,
    /// For scripts
    Json,
}

pub fn render(picture: &Picture, format: PictureFormat) -> Result<String> {
    Ok(match format {
        PictureFormat::Dot => dot::render(picture),
        PictureFormat::Svg => svg::render(picture, &|_| None)?,
        PictureFormat::Mermaid => mermaid::render(picture),
        PictureFormat::Json => serde_json::to_string_pretty(picture)? + "\n",
    })
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Box,
    Rounded,
    Pill,
    /// Only lost nodes have this one.
    Hexagon,
}

struct Look {
    name: &'static str,
    shape: Shape,
    fill: &'static str,
    border: &'static str,
    bold: bool,
}

fn look(node: &Node) -> Look {
    let (name, shape, fill, border, bold) = match node.kind {
        _ if node.lost => ("lost", Shape::Hexagon, "#ffebe9", LOST_INK, true),
        NodeKind::Init => ("start", Shape::Pill, "#eaeef2", EDGE_INK, false),
        NodeKind::Operation => ("operation", Shape::Box, "#ffffff", "#24292f", false),
        NodeKind::Reaction => ("reaction", Shape::Rounded, "#f6f8fa", "#8c959f", false),
        NodeKind::Combinator => ("combinator", Shape::Rounded, "#fbefff", "#8250df", false),
        NodeKind::Response => ("response", Shape::Pill, "#ddf4ff", "#0969da", true),
        NodeKind::End => ("ending", Shape::Pill, "#dafbe1", "#1a7f37", true),
    };
    Look { name, shape, fill, border, bold }
}

/// What a node says: its code, then its request and its place if it has them.
fn caption(node: &Node) -> Vec<String> {
    let short = |text: &str| shorten(&one_line(text), LABEL_LIMIT);
    let repeats = if node.count > 1 { format!(" ×{}", node.count) } else { String::new() };
    let request = node.request.as_deref().filter(|request| *request != node.label).map(short);
    let place = node
        .file
        .as_deref()
        .zip(node.line)
        .map(|(file, line)| format!("{}:{line}", short(file.rsplit('/').next().unwrap_or(file))));
    std::iter::once(short(&node.label) + &repeats).chain(request).chain(place).collect()
}

/// All the edges from one node to another, drawn as one.
struct Arrow {
    from: usize,
    to: usize,
    label: String,
    /// Followed only on a rejection.
    dashed: bool,
    lost: bool,
}

impl Arrow {
    fn ink(&self) -> &'static str {
        if self.lost { LOST_INK } else { EDGE_INK }
    }
}

fn arrows(picture: &Picture) -> Vec<Arrow> {
    let mut pairs: BTreeMap<(usize, usize), BTreeSet<EdgeKind>> = BTreeMap::new();
    for edge in picture.edges.iter().filter(|edge| edge.from.max(edge.to) < picture.nodes.len()) {
        pairs.entry((edge.from, edge.to)).or_default().insert(edge.kind);
    }
    let word = |kind: &EdgeKind| match kind {
        EdgeKind::Starts => None,
        EdgeKind::Fulfilled => Some("fulfilled"),
        EdgeKind::Rejected => Some("rejected"),
        EdgeKind::Settled => Some("settled"),
    };
    let arrow = |((from, to), kinds): ((usize, usize), BTreeSet<EdgeKind>)| Arrow {
        from,
        to,
        label: kinds.iter().filter_map(word).collect::<Vec<_>>().join(" or "),
        dashed: kinds.iter().all(|&kind| kind == EdgeKind::Rejected),
        lost: picture.nodes[to].lost,
    };
    pairs.into_iter().map(arrow).collect()
}
