//! The graph as a Mermaid flowchart.

use super::{Drawing, Figure, FigureShape, LOST_INK};
use std::collections::BTreeMap;

pub fn render(drawing: &Drawing) -> String {
    let mut lines = vec!["flowchart TD".to_owned()];
    lines.extend(drawing.figures.iter().map(node));
    for arrow in &drawing.arrows {
        let label = if arrow.label.is_empty() { String::new() } else { format!("|{}|", arrow.label) };
        lines.push(format!("n{} {}{label} n{}", arrow.from, if arrow.dashed { "-.->" } else { "-->" }, arrow.to));
    }
    let lost = drawing.arrows.iter().enumerate().filter(|(_, arrow)| arrow.lost);
    lines.extend(lost.map(|(index, _)| format!("linkStyle {index} stroke:{LOST_INK}")));
    let looks: BTreeMap<_, _> = drawing.figures.iter().map(|it| (it.look.name, &it.look)).collect();
    lines.extend(looks.values().map(|look| {
        let width = if look.bold { 2 } else { 1 };
        format!("classDef {} fill:{},stroke:{},stroke-width:{width}px,color:#1f2328", look.name, look.fill, look.border)
    }));
    // By default Mermaid breaks a line of code after about 25 characters.
    lines.push(r#"%%{init: {"flowchart": {"wrappingWidth": 600}}}%%"#.into());
    lines.join("\n  ") + "\n"
}

fn node(Figure { id, look, lines, .. }: &Figure) -> String {
    let (open, close) = match look.shape {
        FigureShape::Box => ("[", "]"),
        FigureShape::Rounded => ("(", ")"),
        FigureShape::Pill => ("([", "])"),
        FigureShape::Hexagon => ("{{", "}}"),
    };
    let text = lines.iter().map(|line| escape(line)).collect::<Vec<_>>().join("<br>");
    format!("n{id}{open}\"{text}\"{close}:::{}", look.name)
}

/// Mermaid reads HTML and Markdown in a label, so all but plain characters become entities.
fn escape(text: &str) -> String {
    let plain = |character: char| character.is_alphanumeric() || " .,:()/-×…".contains(character);
    let escaped = |character| if plain(character) { character.to_string() } else { format!("#{};", character as u32) };
    // It finds icons and mathematics even in entities; an invisible joiner hides them.
    text.replace(":fa-", ":\u{2060}fa-").replace('$', "$\u{2060}").chars().map(escaped).collect()
}
