//! Byte offsets to lines and columns, and back.

/// Where each line of a text starts.
#[derive(Debug)]
pub struct Lines(Vec<usize>);

impl Lines {
    pub fn new(text: &str) -> Self {
        let bytes = text.as_bytes();
        let ends_line = |&at: &usize| bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'));
        Self(std::iter::once(0).chain((0..bytes.len()).filter(ends_line).map(|at| at + 1)).collect())
    }

    /// The line of a byte offset, from 1.
    pub fn line(&self, offset: usize) -> u32 {
        self.0.partition_point(|&start| start <= offset) as u32
    }

    /// The line and column of a byte offset, both from 1. Columns count characters.
    pub fn position(&self, text: &str, offset: usize) -> (u32, u32) {
        let line = self.line(offset);
        let before = &text[self.0[line as usize - 1]..text.floor_char_boundary(offset)];
        (line, before.chars().count() as u32 + 1)
    }

    /// The byte offset of a line and column, held within the line.
    pub fn offset(&self, text: &str, line: u32, column: u32) -> usize {
        let start = self.0.get(line.saturating_sub(1) as usize).copied().unwrap_or(text.len());
        let end = self.0.get(line as usize).copied().unwrap_or(text.len()).max(start);
        let content = text[start..end].trim_end_matches(['\r', '\n']);
        start + content.char_indices().nth(column.saturating_sub(1) as usize).map_or(content.len(), |(at, _)| at)
    }
}
