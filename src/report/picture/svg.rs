//! The graph as SVG: drawn here, so that text is escaped and a node can be a link.

use super::placement::{Placement, place};
use super::{Arrow, Drawing, EDGE_INK, Figure, FigureShape, LOST_INK};
use crate::base::picture::PictureNode;
use crate::base::words::markup;
use anyhow::Result;
use layout::core::geometry::{Point, Position};

const CHARACTER_WIDTH: f64 = 7.3;
const LINE_HEIGHT: f64 = 16.;
const MARGIN: f64 = 16.;
/// How far a hexagon's points stand out.
const POINT: f64 = 14.;

/// `link` gives the address that a node leads to, if any.
pub fn render(Drawing { figures, arrows }: &Drawing, link: &dyn Fn(&PictureNode) -> Option<String>) -> Result<String> {
    let Placement { places, routes, labels } = place(figures.iter().map(size_of), arrows)?;
    let labels = labels.into_iter().zip(arrows).filter(|(_, arrow)| arrow.from != arrow.to && !arrow.label.is_empty());
    let labels: Vec<_> = labels.map(|(at, arrow)| (at, &arrow.label)).collect();

    let corners = places.iter().flat_map(|place| <[Point; 2]>::from(place.bbox(false)));
    let bends = routes.iter().flatten().copied();
    let label_ends = labels.iter().flat_map(|(at, text)| {
        let half = Point::new(text.len() as f64 * CHARACTER_WIDTH / 2., 0.);
        [at.sub(half), at.add(half)]
    });
    let (origin, size) = bounds(corners.chain(bends).chain(label_ends));
    let (x, y, width, height) = (origin.x, origin.y, size.x, size.y);

    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"{x:.0} {y:.0} {width:.0} {height:.0}\" \
         width=\"{width:.0}\" height=\"{height:.0}\" text-anchor=\"middle\" font-size=\"12\" \
         font-family=\"ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace\">\n\
         <rect x=\"{x:.0}\" y=\"{y:.0}\" width=\"{width:.0}\" height=\"{height:.0}\" fill=\"#ffffff\"/>\n"
    );
    svg.extend(arrows.iter().zip(&routes).map(|(arrow, route)| draw_arrow(arrow, route)));
    svg.extend(labels.iter().map(|(at, text)| {
        let halo = "stroke=\"#ffffff\" stroke-width=\"5\" paint-order=\"stroke\"";
        format!(
            "<text x=\"{:.1}\" y=\"{:.1}\" font-size=\"10\" fill=\"{EDGE_INK}\" {halo}>{text}</text>\n",
            at.x,
            at.y + 3.
        )
    }));
    svg.extend(figures.iter().zip(&places).map(|(figure, place)| match link(figure.first) {
        Some(address) => format!("<a href=\"{}\">{}</a>\n", markup(&address), draw_node(figure, place)),
        None => draw_node(figure, place) + "\n",
    }));
    Ok(svg + "</svg>\n")
}

/// The top left corner and the size of the box around `points`, with a margin.
fn bounds(points: impl Iterator<Item = Point>) -> (Point, Point) {
    let widen = |(low, high): (Point, Point), (point, _): (Point, Point)| {
        (Point::new(low.x.min(point.x), low.y.min(point.y)), Point::new(high.x.max(point.x), high.y.max(point.y)))
    };
    let (low, high) = points.map(|point| (point, point)).reduce(widen).unwrap_or((Point::zero(), Point::zero()));
    (low.sub(Point::splat(MARGIN)), high.sub(low).add(Point::splat(2. * MARGIN)))
}

fn size_of(figure: &Figure) -> Point {
    let lines = &figure.lines;
    let columns = |line: &String| line.chars().map(|character| if character < '\u{2e80}' { 1 } else { 2 }).sum();
    let widest: usize = lines.iter().map(columns).max().unwrap_or(0);
    let padding =
        if matches!(figure.look.shape, FigureShape::Hexagon | FigureShape::Pill) { 16. + 2. * POINT } else { 24. };
    Point::new(widest as f64 * CHARACTER_WIDTH + padding, lines.len() as f64 * LINE_HEIGHT + 14.)
}

fn draw_node(figure: &Figure, place: &Position) -> String {
    let (look, lines) = (&figure.look, &figure.lines);
    let (Point { x: left, y: top }, Point { x: right, y: bottom }) = place.bbox(false);
    let (width, height, Point { x, y }) = (right - left, bottom - top, place.center());
    let rectangle = |radius: f64| {
        format!("rect x=\"{left:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" rx=\"{radius:.1}\"")
    };
    let outline = match look.shape {
        FigureShape::Box => rectangle(0.),
        FigureShape::Rounded => rectangle(8.),
        FigureShape::Pill => rectangle(height / 2.),
        FigureShape::Hexagon => {
            let (near, far) = (left + POINT, right - POINT);
            let corners = [(left, y), (near, top), (far, top), (right, y), (far, bottom), (near, bottom)];
            format!("polygon points=\"{}\"", corners.map(|(x, y)| format!("{x:.1},{y:.1}")).join(" "))
        }
    };
    let text = lines.iter().enumerate().map(|(row, line)| {
        let (ink, weight) = match row {
            0 => ("#1f2328", "bold"),
            _ if figure.first.lost && row == lines.len() - 1 => (LOST_INK, "bold"),
            _ => (EDGE_INK, "normal"),
        };
        let y = top + 19. + row as f64 * LINE_HEIGHT;
        format!("<text x=\"{x:.1}\" y=\"{y:.1}\" fill=\"{ink}\" font-weight=\"{weight}\">{}</text>", markup(line))
    });
    let (name, fill, border, stroke) = (look.name, look.fill, look.border, if look.bold { 2 } else { 1 });
    let text: String = text.collect();
    format!("<g class=\"{name}\"><{outline} fill=\"{fill}\" stroke=\"{border}\" stroke-width=\"{stroke}\"/>{text}</g>")
}

/// A curve that runs upright through each point of `route`.
fn draw_arrow(arrow: &Arrow, route: &[Point]) -> String {
    let &[.., before, tip] = route else { return String::new() };
    let at = |point: Point| format!("{:.1},{:.1}", point.x, point.y);
    // The head is a polygon, as a marker needs an id and a page holds many of these pictures.
    let neck = tip.add(Point::new(0., 8_f64.copysign(before.y - tip.y)));
    let head = [tip, neck.add(Point::new(4., 0.)), neck.sub(Point::new(4., 0.))].map(at).join(" ");
    let ends = route[1..route.len() - 1].iter().chain([&neck]);
    let bends = route.iter().zip(ends).map(|(from, &to)| {
        let middle = (from.y + to.y) / 2.;
        format!(" C{} {} {}", at(Point::new(from.x, middle)), at(Point::new(to.x, middle)), at(to))
    });
    let path = format!("M{}{}", at(route[0]), bends.collect::<String>());
    let (ink, dashes) = (arrow.ink(), if arrow.dashed { " stroke-dasharray=\"5 4\"" } else { "" });
    format!("<path d=\"{path}\" fill=\"none\" stroke=\"{ink}\"{dashes}/><polygon points=\"{head}\" fill=\"{ink}\"/>\n")
}
