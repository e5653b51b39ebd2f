//! The graph as a Mermaid flowchart.

use super::{Drawing, Figure, LOST_INK, LOST_TITLE, Shape};
use std::collections::BTreeMap;

pub fn render(drawing: &Drawing) -> String {
    let mut lines = vec!["flowchart TD".to_owned()];
    let (lost, kept): (Vec<_>, Vec<_>) = drawing.figures.iter().partition(|figure| figure.first.lost);
    lines.extend(kept.into_iter().map(node));
    if !lost.is_empty() {
        lines.push(format!("subgraph frame[\"{LOST_TITLE}\"]"));
        lines.extend(lost.into_iter().map(|lost| format!("  {}", node(lost))));
        lines.push("end".into());
        lines.push(format!("style frame fill:none,stroke:{LOST_INK},color:{LOST_INK},stroke-dasharray:4"));
    }
    for arrow in &drawing.arrows {
        let label = if arrow.label.is_empty() { String::new() } else { format!("|{}|", arrow.label) };
        lines.push(format!("n{} {}{label} n{}", arrow.from, if arrow.dashed { "-.->" } else { "-->" }, arrow.to));
    }
    let looks: BTreeMap<_, _> = drawing.figures.iter().map(|it| (it.look.name, &it.look)).collect();
    lines.extend(looks.values().map(|look| {
        let width = if look.bold { 2 } else { 1 };
        format!("classDef {} fill:{},stroke:{},stroke-width:{width}px,color:#1f2328", look.name, look.fill, look.border)
    }));
    lines.join("\n  ") + "\n"
}

fn node(Figure { id, look, lines, .. }: &Figure) -> String {
    let (open, close) = match look.shape {
        Shape::Box => ("[", "]"),
        Shape::Rounded => ("(", ")"),
        Shape::Pill => ("([", "])"),
        Shape::Hexagon => ("{{", "}}"),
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
