//! The text of the files that a report points into.

use crate::base::lines::Lines;
use crate::base::verdict::Location;
use crate::base::{input, paths};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;
use std::rc::Rc;

/// How many significant characters of a statement identify it.
const SIGNATURE_LENGTH: usize = 60;

pub struct QuotedFile {
    pub text: String,
    pub lines: Lines,
}

impl QuotedFile {
    fn new(text: String) -> Rc<Self> {
        Rc::new(Self { lines: Lines::new(&text), text })
    }

    pub fn range(&self, location: &Location) -> Range<usize> {
        let start = self.lines.offset(&self.text, location.line, location.column);
        start..self.lines.offset(&self.text, location.end_line, location.end_column).max(start)
    }

    /// The bytes of lines `first` to `last`, without the final line end.
    pub fn line_range(&self, first: u32, last: u32) -> Range<usize> {
        let start = self.lines.offset(&self.text, first, 1);
        start..self.lines.offset(&self.text, last, u32::MAX).max(start)
    }

    pub fn line(&self, number: u32) -> &str {
        &self.text[self.line_range(number, number)]
    }

    pub fn last_line(&self) -> u32 {
        self.lines.line(self.text.trim_end().len())
    }
}

/// Reads each file once. A file may be gone, as when reports are merged outside the checkout.
#[derive(Default)]
pub struct Sources(RefCell<BTreeMap<String, Option<Rc<QuotedFile>>>>);

impl Sources {
    /// Sources in which `edited` stands in for what is on disk.
    pub fn with_edits(edited: &BTreeMap<PathBuf, String>) -> Self {
        let known = edited.iter().map(|(path, text)| (paths::display(path), Some(QuotedFile::new(text.clone()))));
        Self(RefCell::new(known.collect()))
    }

    pub fn get(&self, file: &str) -> Option<Rc<QuotedFile>> {
        let read = || input::read_text(&paths::working_dir().join(file)).ok().map(QuotedFile::new);
        self.0.borrow_mut().entry(file.to_owned()).or_insert_with(read).clone()
    }

    /// The start of the code at `location`, on one line. It identifies a finding wherever its lines move.
    pub fn code(&self, location: &Location) -> String {
        let Some(source) = self.get(&location.file) else { return String::new() };
        let mut significant = 0;
        let start = source.text[source.range(location)].chars().take_while(|&character| {
            significant += usize::from(is_significant(character));
            significant <= SIGNATURE_LENGTH
        });
        start.collect::<String>().split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

/// `code` without the characters that a formatter adds, removes or swaps.
pub fn signature(code: &str) -> String {
    code.chars().filter(|&character| is_significant(character)).collect()
}

fn is_significant(character: char) -> bool {
    !character.is_whitespace() && !"'\"`;,()".contains(character)
}
