//! Applies edits to a text.

use super::Style;
use super::patch::{DEDENT, END, Edit, INDENT, TextEdit};
use crate::semantic::tree::Tree;
use std::ops::Range;

/// Where the pieces of an old text are in the new one: the new offset of each, and its old range.
#[derive(Clone, Debug, Default)]
pub struct Shifts(Vec<(usize, Range<usize>)>);

impl Shifts {
    /// The old offset of a new one. Inserted code counts as the place where it was inserted.
    pub fn back(&self, offset: usize) -> usize {
        let before = &self.0[..self.0.partition_point(|(start, _)| *start <= offset)];
        before.last().map_or(0, |(start, old)| old.end.min(old.start + offset - start))
    }

    /// The new offset of an old one, unless the code there was replaced.
    pub fn forward(&self, offset: usize) -> Option<usize> {
        let (start, old) = self.0.get(self.0.partition_point(|(_, old)| old.end <= offset))?;
        old.contains(&offset).then(|| start + offset - old.start)
    }
}

/// The edited text, or `None` if two edits change the same bytes.
pub fn render(tree: &Tree, edits: &[Edit]) -> Option<(String, Shifts)> {
    // At one offset, what closes comes first, the innermost first; then what opens, the outermost first.
    let mut ordered: Vec<_> = edits.iter().enumerate().collect();
    ordered.sort_by_key(|&(index, edit)| {
        let (size, layer, index) = (edit.range.len() as isize, edit.layer as isize, index as isize);
        match edit.change {
            TextEdit::Close(_) => (edit.range.end, 0, size, layer, index),
            TextEdit::Replace(_) if size == 0 => (edit.range.start, gap_rank(edit), 0, 0, index),
            TextEdit::Open(_) => (edit.range.start, 2, -size, -layer, -index),
            TextEdit::Replace(_) => (edit.range.start, 3, size, 0, index),
        }
    });
    let mut writer = Writer::new(tree);
    let mut copied = 0;
    for (_, edit) in ordered {
        let (range, code) = match &edit.change {
            TextEdit::Replace(code) => (edit.range.clone(), code),
            TextEdit::Open(code) => (edit.range.start..edit.range.start, code),
            TextEdit::Close(code) => (edit.range.end..edit.range.end, code),
        };
        if range.start < copied {
            return None;
        }
        writer.copy(copied..range.start);
        writer.insert(code, &edit.margin);
        copied = range.end;
    }
    writer.copy(copied..tree.text.len());
    Some((writer.output, writer.shifts))
}

/// A line break parts what closes at an offset from what opens there; other text joins what follows it.
fn gap_rank(edit: &Edit) -> u8 {
    if matches!(&edit.change, TextEdit::Replace(code) if code.ends_with('\n')) { 1 } else { 3 }
}

struct Writer<'t> {
    tree: &'t Tree,
    style: Style,
    output: String,
    shifts: Shifts,
    /// Levels of indentation that the edits have added.
    depth: usize,
    /// The margin of a line on which nothing is written yet.
    unwritten_margin: Option<String>,
    /// Literals that span lines, which indentation would change.
    verbatim: Vec<Range<usize>>,
}

impl<'t> Writer<'t> {
    fn new(tree: &'t Tree) -> Self {
        let verbatim = tree.root().walk().filter(|node| node.is_multiline_literal()).map(|node| node.range()).collect();
        Self {
            tree,
            style: Style::of(tree),
            output: String::new(),
            shifts: Shifts::default(),
            depth: 0,
            unwritten_margin: None,
            verbatim,
        }
    }

    fn indent(&mut self) {
        if let Some(margin) = self.unwritten_margin.take() {
            self.output += &margin;
            self.output += &self.style.indent.repeat(self.depth);
        }
    }

    fn copy(&mut self, range: Range<usize>) {
        let mut offset = range.start;
        for line in self.tree.text[range].split_inclusive('\n') {
            if !line.ends_with('\n') || !line.trim().is_empty() {
                self.indent();
            }
            self.shifts.0.push((self.output.len(), offset..offset + line.len()));
            self.output += line;
            offset += line.len();
            let in_literal = || self.verbatim.iter().any(|literal| literal.contains(&(offset - 1)));
            self.unwritten_margin = (line.ends_with('\n') && !in_literal()).then(String::new);
        }
    }

    fn insert(&mut self, code: &str, margin: &str) {
        for character in code.chars() {
            match character {
                INDENT => self.depth += 1,
                DEDENT => self.depth = self.depth.saturating_sub(1),
                END => self.output += self.style.semicolon,
                '\n' => {
                    self.output += self.style.line_end;
                    self.unwritten_margin = Some(margin.into());
                }
                _ => {
                    self.indent();
                    self.output.push(character);
                }
            }
        }
    }
}
