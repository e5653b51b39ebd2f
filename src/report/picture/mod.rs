//! Draws the promise graph. What a node says and how it looks is decided here, so that the formats agree.

mod dot;
mod fold;
pub(super) mod mermaid;
mod placement;
pub(super) mod svg;

use crate::base::picture::{EdgeKind, NodeKind, Picture, PictureNode};
use crate::base::words::{one_line, shorten};
use crate::rules::Rule;
use anyhow::Result;
use std::collections::{BTreeMap, BTreeSet};

const LABEL_LIMIT: usize = 48;
/// How many of its steps a folded node lists.
const STEPS_LISTED: usize = 8;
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

/// With `may_fold`, the uneventful steps of a large graph are drawn together. JSON always has every node.
pub fn render(picture: &Picture, format: PictureFormat, may_fold: bool) -> Result<String> {
    let drawing = || Drawing::of(picture, may_fold);
    Ok(match format {
        PictureFormat::Dot => dot::render(&drawing()),
        PictureFormat::Svg => svg::render(&drawing(), &|_| None)?,
        PictureFormat::Mermaid => mermaid::render(&drawing()),
        PictureFormat::Json => serde_json::to_string_pretty(picture)? + "\n",
    })
}

/// A picture with its words and looks decided.
pub(super) struct Drawing<'a> {
    figures: Vec<Figure<'a>>,
    arrows: Vec<Arrow>,
}

/// A node, or several that are folded into one.
struct Figure<'a> {
    /// Its place in `Drawing::figures`.
    id: usize,
    first: &'a PictureNode,
    look: Look,
    lines: Vec<String>,
}

impl<'a> Drawing<'a> {
    pub fn of(picture: &'a Picture, may_fold: bool) -> Self {
        let groups = fold::groups(picture, may_fold);
        let members = groups.iter().enumerate().flat_map(|(id, group)| group.iter().map(move |node| (node.id, id)));
        let figure = |(id, group): (usize, &Vec<&'a PictureNode>)| {
            let first = group[0];
            let (look, mut lines) = match group.len() {
                1 => (look(first), caption(first)),
                _ => (if first.lost { look(first) } else { FOLDED }, listing(group)),
            };
            lines.extend(first.lost.then(|| "LOST".into()));
            Figure { id, first, look, lines }
        };
        let figures: Vec<_> = groups.iter().enumerate().map(figure).collect();
        Self { arrows: arrows(picture, &members.collect(), &figures), figures }
    }

    pub fn size(&self) -> usize {
        self.figures.len()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum FigureShape {
    Box,
    Rounded,
    Pill,
    /// Only lost nodes have this one.
    Hexagon,
}

struct Look {
    name: &'static str,
    shape: FigureShape,
    fill: &'static str,
    border: &'static str,
    bold: bool,
}

const FOLDED: Look = Look { name: "folded", shape: FigureShape::Box, fill: "#f6f8fa", border: "#8c959f", bold: false };

fn look(node: &PictureNode) -> Look {
    let (name, shape, fill, border, bold) = match node.kind {
        _ if node.lost => ("lost", FigureShape::Hexagon, "#ffebe9", LOST_INK, true),
        _ if !node.findings.is_empty() => ("flagged", FigureShape::Rounded, "#fff8c5", "#9a6700", true),
        NodeKind::Init => ("start", FigureShape::Pill, "#eaeef2", EDGE_INK, false),
        NodeKind::Operation => ("operation", FigureShape::Box, "#ffffff", "#24292f", false),
        NodeKind::Reaction => ("reaction", FigureShape::Rounded, "#f6f8fa", "#8c959f", false),
        NodeKind::Combinator => ("combinator", FigureShape::Rounded, "#fbefff", "#8250df", false),
        NodeKind::Response => ("response", FigureShape::Pill, "#ddf4ff", "#0969da", true),
        NodeKind::End => ("ending", FigureShape::Pill, "#dafbe1", "#1a7f37", true),
    };
    Look { name, shape, fill, border, bold }
}

fn short(text: &str) -> String {
    shorten(&one_line(text), LABEL_LIMIT)
}

fn title(node: &PictureNode) -> String {
    short(&node.label) + &if node.count > 1 { format!(" ×{}", node.count) } else { String::new() }
}

fn place(file: &str, line: u32) -> String {
    format!("{}:{line}", short(file.rsplit('/').next().unwrap_or(file)))
}

fn place_of(node: &PictureNode) -> Option<String> {
    Some(place(node.file.as_deref()?, node.line?))
}

/// What a node says: its code, then its request, its place and its findings if it has them.
fn caption(node: &PictureNode) -> Vec<String> {
    let request = node.request.as_deref().filter(|request| *request != node.label).map(short);
    let findings = node.findings.iter().filter_map(|finding| {
        let is_here = node.file.as_ref() == Some(&finding.file) && node.line == Some(finding.line);
        match node.lost && finding.rule == Rule::BrokenPromise.name() {
            true => (!is_here).then(|| format!("dropped at {}", place(&finding.file, finding.line))),
            false => Some(short(&finding.rule)),
        }
    });
    std::iter::once(title(node)).chain(request).chain(place_of(node)).chain(findings).collect()
}

/// What a folded node says: how many steps it has, and the first of them.
fn listing(group: &[&PictureNode]) -> Vec<String> {
    let step = |node: &&PictureNode| [title(node)].into_iter().chain(place_of(node)).collect::<Vec<_>>().join(" at ");
    let more = (group.len() > STEPS_LISTED).then(|| format!("and {} more", group.len() - STEPS_LISTED));
    let marks = || group.iter().flat_map(|node| &node.findings);
    let dropped = marks().next().map(|it| format!(" dropped at {}", place(&it.file, it.line))).unwrap_or_default();
    let rules: BTreeSet<_> = marks().map(|it| short(&it.rule)).filter(|it| it != Rule::BrokenPromise.name()).collect();
    let steps = group.iter().take(STEPS_LISTED).map(step);
    [format!("{} steps{dropped}", group.len())].into_iter().chain(steps).chain(more).chain(rules).collect()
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

/// `figure_of` has the figure of each node.
fn arrows(picture: &Picture, figure_of: &BTreeMap<usize, usize>, figures: &[Figure]) -> Vec<Arrow> {
    let mut pairs: BTreeMap<(usize, usize), BTreeSet<EdgeKind>> = BTreeMap::new();
    for edge in &picture.edges {
        let ends = figure_of.get(&edge.from).copied().zip(figure_of.get(&edge.to).copied());
        if let Some(ends) = ends.filter(|(from, to)| from != to || edge.from == edge.to) {
            pairs.entry(ends).or_default().insert(edge.kind);
        }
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
        lost: figures[to].first.lost,
    };
    pairs.into_iter().map(arrow).collect()
}
