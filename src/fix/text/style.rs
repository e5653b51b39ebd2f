//! How a file is laid out.

use crate::semantic::tree::{Kind, Node, Tree};
use std::collections::BTreeMap;

#[derive(Debug, Default)]
pub struct Style {
    /// One level of indentation.
    pub indent: String,
    pub line_end: &'static str,
    pub semicolon: &'static str,
    quote: char,
}

impl Style {
    pub fn of(tree: &Tree) -> Self {
        let of_kinds = |kinds: &'static [Kind]| tree.root().walk().filter(move |node| kinds.contains(&node.kind()));
        let steps = of_kinds(&[Kind::Block]).filter_map(|block| {
            let first = block.children().next().filter(|&first| starts_line(first))?;
            let outer = indentation(&tree.text, block.end());
            indentation(&tree.text, first.start()).strip_prefix(outer).filter(|step| !step.is_empty())
        });
        let statements = of_kinds(&[Kind::ExpressionStatement, Kind::Variables, Kind::Return, Kind::Import]);
        let ends = statements.filter(|it| it.is_listed()).map(|it| if it.text().ends_with(';') { ";" } else { "" });
        let lines = tree.text.split_inclusive('\n').filter(|line| line.ends_with('\n'));
        Self {
            indent: commonest(steps).unwrap_or("  ").into(),
            line_end: commonest(lines.map(|line| if line.ends_with("\r\n") { "\r\n" } else { "\n" })).unwrap_or("\n"),
            semicolon: commonest(ends).unwrap_or(";"),
            quote: commonest(of_kinds(&[Kind::String]).filter_map(|it| it.text().chars().next())).unwrap_or('\''),
        }
    }

    /// `text` as a string literal.
    pub fn quoted(&self, text: &str) -> String {
        let quote = self.quote;
        format!("{quote}{}{quote}", text.replace('\\', "\\\\").replace(quote, &format!("\\{quote}")))
    }
}

fn commonest<T: Ord>(items: impl Iterator<Item = T>) -> Option<T> {
    let mut counts = BTreeMap::new();
    items.for_each(|item| *counts.entry(item).or_insert(0) += 1);
    counts.into_iter().max_by_key(|&(_, count)| count).map(|(item, _)| item)
}

pub(super) fn line_start(text: &str, offset: usize) -> usize {
    text[..offset].rfind('\n').map_or(0, |at| at + 1)
}

/// The white space that begins the line of `offset`.
pub fn indentation(text: &str, offset: usize) -> &str {
    let line = &text[line_start(text, offset)..];
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

pub fn starts_line(node: Node) -> bool {
    let text = &node.tree.text;
    matches!(text[line_start(text, node.start())..node.start()].trim(), "" | ";")
}
