//! The graph for Graphviz.

use super::{Arrow, Drawing, EDGE_INK, Figure, FigureShape};
use graphviz_rust::dot_structures::{self as dot, Attribute, EdgeTy, GraphAttributes, Id, NodeId, Stmt, Vertex};
use graphviz_rust::printer::{DotPrinter, PrinterContext};

const FONT: &str = "Helvetica";

pub fn render(drawing: &Drawing) -> String {
    let mut stmts: Vec<Stmt> = vec![
        GraphAttributes::Graph(attributes(&[("fontname", FONT), ("ranksep", "0.3"), ("pad", "0.15")])).into(),
        GraphAttributes::Node(attributes(&[("fontname", FONT), ("fontsize", "12")])).into(),
        GraphAttributes::Edge(attributes(&[("fontname", FONT), ("fontsize", "10"), ("fontcolor", EDGE_INK)])).into(),
    ];
    stmts.extend(drawing.figures.iter().map(node));
    stmts.extend(drawing.arrows.iter().map(edge));
    let graph = dot::Graph::DiGraph { id: Id::Plain("promises".into()), strict: false, stmts };
    graph.print(PrinterContext::default().with_inline_size(usize::MAX)) + "\n"
}

fn node(Figure { id, look, lines, .. }: &Figure) -> Stmt {
    let (shape, style) = match look.shape {
        FigureShape::Box => ("box", "filled"),
        FigureShape::Rounded => ("box", "filled,rounded"),
        FigureShape::Pill => ("ellipse", "filled"),
        FigureShape::Hexagon => ("hexagon", "filled"),
    };
    let attributes = attributes(&[
        ("label", &lines.join("\n")),
        ("shape", shape),
        ("style", style),
        ("color", look.border),
        ("fillcolor", look.fill),
        ("penwidth", if look.bold { "2" } else { "1" }),
    ]);
    dot::Node::new(name(*id), attributes).into()
}

fn edge(arrow: &Arrow) -> Stmt {
    let label = format!(" {}", arrow.label);
    let mut pairs = vec![("color", arrow.ink())];
    pairs.extend((!arrow.label.is_empty()).then_some(("label", label.as_str())));
    pairs.extend(arrow.dashed.then_some(("style", "dashed")));
    let ty = EdgeTy::Pair(Vertex::N(name(arrow.from)), Vertex::N(name(arrow.to)));
    dot::Edge { ty, attributes: attributes(&pairs) }.into()
}

fn name(id: usize) -> NodeId {
    NodeId(Id::Plain(format!("n{id}")), None)
}

fn attributes(pairs: &[(&str, &str)]) -> Vec<Attribute> {
    pairs.iter().map(|&(name, value)| Attribute(Id::Plain(name.into()), quoted(value))).collect()
}

/// Graphviz reads backslash escapes and HTML entities in a quoted string.
fn quoted(text: &str) -> Id {
    let escaped = text.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', r"\n");
    Id::Escaped(format!("\"{escaped}\""))
}
