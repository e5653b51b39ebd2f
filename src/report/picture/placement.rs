//! Where the nodes and arrows of a picture go, by layout-rs.

use super::Arrow;
use anyhow::{Result, ensure};
use layout::core::base::Orientation;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::{Point, Position};
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{self, Element, ShapeKind};
use layout::topo::layout::VisualGraph;
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{DfsEvent, depth_first_search};

/// The room around a node, across and down.
const GAP: Point = Point { x: 32., y: 30. };
/// How near a node's corner an arrow may touch it.
const CORNER: f64 = 26.;
/// Past this many nodes and bends, untangling the arrows takes too long, and is left out.
const UNTANGLE_LIMIT: usize = 200;
/// Past this many, so does placing them.
const SIZE_LIMIT: usize = 2500;
const TOO_LARGE: &str = "the graph is too large to draw as SVG; `pgraph graph --format dot` prints it for Graphviz";

pub struct Placement {
    /// One for each node.
    pub places: Vec<Position>,
    /// The points that each arrow passes, from its tail to its head. An arrow from a node to itself has none.
    pub routes: Vec<Vec<Point>>,
    /// Where each arrow's label stands.
    pub labels: Vec<Point>,
}

pub fn place(sizes: impl Iterator<Item = Point>, arrows: &[Arrow]) -> Result<Placement> {
    let mut graph = VisualGraph::new(Orientation::TopToBottom);
    graph.dag.set_validate(false);
    let add = |size| {
        // An element's orientation is that of its fields, which run across the graph's.
        let mut element = Element::create(ShapeKind::new_box(""), StyleAttr::simple(), Orientation::LeftToRight, size);
        element.pos = Position::new(Point::zero(), size, Point::zero(), GAP);
        graph.add_node(element)
    };
    let handles: Vec<_> = sizes.map(add).collect();
    let (routes, labels) = (vec![Vec::new(); arrows.len()], vec![Point::zero(); arrows.len()]);
    let mut placement = Placement { places: Vec::new(), routes, labels };
    ensure!(handles.len() <= SIZE_LIMIT, TOO_LARGE);
    if handles.is_empty() {
        return Ok(placement);
    }
    // layout-rs looks for cycles by walking every path, which takes exponential time on a chain of joins. So its checks
    // are off, and it gets the arrows from the top down, when nothing follows their lower ends yet.
    let rank = ranks(handles.len(), arrows);
    let mut top_down: Vec<_> = arrows.iter().enumerate().filter(|(_, arrow)| arrow.from != arrow.to).collect();
    top_down.sort_by_key(|(_, arrow)| rank[arrow.from].min(rank[arrow.to]));
    for &(index, arrow) in &top_down {
        // Every arrow gets a label, so that nodes of one depth line up. It is as wide as the real one, and holds the
        // arrow's index, by which the drawing calls below know it.
        let label = format!("{index:<width$}", width = arrow.label.len());
        let mut edge = shapes::Arrow::simple_with_properties(&label, index.to_string());
        edge.look.font_size = 6;
        match rank[arrow.from] < rank[arrow.to] {
            true => graph.add_edge(edge, handles[arrow.from], handles[arrow.to]),
            false => graph.add_edge(edge.reverse(), handles[arrow.to], handles[arrow.from]),
        }
    }
    let size = handles.len() + bends(&top_down, &rank);
    ensure!(size <= SIZE_LIMIT, TOO_LARGE);
    graph.do_it(false, size > UNTANGLE_LIMIT, false, &mut placement);
    placement.places = handles.iter().map(|&handle| graph.pos(handle)).collect();
    for (index, arrow) in top_down {
        let route = &mut placement.routes[index];
        let (Some(&first), Some(&last)) = (route.first(), route.last()) else { continue };
        // A label that stands beside its arrow could be taken for the next one's.
        let label = &mut placement.labels[index];
        let distance = |bend: &Point| (bend.y - label.y).abs();
        *label = route.iter().copied().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(first);
        route.insert(0, port(&placement.places[arrow.from], first));
        route.push(port(&placement.places[arrow.to], last));
    }
    Ok(placement)
}

/// About how many bends the arrows need: one in each row that they cross.
fn bends(top_down: &[(usize, &Arrow)], rank: &[usize]) -> usize {
    let ends =
        |&(_, arrow): &(usize, &Arrow)| (rank[arrow.from].min(rank[arrow.to]), rank[arrow.from].max(rank[arrow.to]));
    let mut row = vec![0; rank.len()];
    for (upper, lower) in top_down.iter().map(ends) {
        row[lower] = row[lower].max(row[upper] + 2);
    }
    top_down.iter().map(ends).map(|(upper, lower)| row[lower] - row[upper] - 1).sum()
}

/// Each node's place in an order in which only the arrows that close a cycle lead backwards.
fn ranks(nodes: usize, arrows: &[Arrow]) -> Vec<usize> {
    let mut graph = DiGraphMap::<usize, ()>::from_edges(arrows.iter().map(|arrow| (arrow.from, arrow.to)));
    (0..nodes).for_each(|node| _ = graph.add_node(node));
    let (mut rank, mut next) = (vec![0; nodes], nodes);
    depth_first_search(&graph, 0..nodes, |event| {
        if let DfsEvent::Finish(node, _) = event {
            next -= 1;
            rank[node] = next;
        }
    });
    rank
}

/// The point on the top or bottom side of a node that is nearest to `toward`.
fn port(node: &Position, toward: Point) -> Point {
    let (centre, half) = (node.center(), node.size(false).scale(0.5));
    let reach = (half.x - CORNER).max(0.);
    Point::new(toward.x.clamp(centre.x - reach, centre.x + reach), centre.y + half.y.copysign(toward.y - centre.y))
}

/// Draws nothing, and notes where the arrows bend and where their labels stand.
impl RenderBackend for Placement {
    fn draw_text(&mut self, at: Point, text: &str, _: &StyleAttr) {
        if let Ok(index) = text.trim().parse::<usize>() {
            self.labels[index] = at;
        }
    }

    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        _: bool,
        (is_reversed, _): (bool, bool),
        _: &StyleAttr,
        index: Option<String>,
        _: &str,
    ) {
        let (Some(index), [_, bends @ .., _]) = (index.and_then(|index| index.parse::<usize>().ok()), path) else {
            return;
        };
        self.routes[index] = bends.iter().map(|&(_, point)| point).collect();
        if is_reversed {
            self.routes[index].reverse();
        }
    }

    fn draw_rect(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>, _: Option<ClipHandle>) {}

    fn draw_line(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn draw_circle(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}
