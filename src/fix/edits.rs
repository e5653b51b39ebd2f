//! The edited files, held in memory, and how places in them relate to the files as they were.

use super::Change;
use super::text::Shifts;
use crate::base::handler::Handler;
use crate::base::input::{self, Source};
use crate::base::lines::Lines;
use crate::base::paths;
use crate::base::verdict::Location;
use crate::semantic::tree::Tree;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A place in a file as it was before any repair.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OriginalPlace {
    pub file: PathBuf,
    pub offset: usize,
}

#[derive(Clone)]
struct EditedFile {
    original: Arc<Source>,
    text: Arc<str>,
    /// What each patch moved, the earliest first.
    shifts: Vec<Arc<Shifts>>,
}

#[derive(Clone, Default)]
pub struct EditedFiles(BTreeMap<PathBuf, EditedFile>);

impl EditedFiles {
    /// Gives the file of `tree` a new text. Fails if the file no longer holds what `tree` was parsed from.
    pub fn replace(&mut self, tree: &Tree, text: &str, shifts: Shifts) -> Option<()> {
        let (original, mut all) = match self.0.remove(&tree.path) {
            Some(file) => (file.original, file.shifts),
            None => (Arc::new(input::read_source(&tree.path).ok().filter(|it| it.text == tree.text)?), Vec::new()),
        };
        all.push(Arc::new(shifts));
        self.0.insert(tree.path.clone(), EditedFile { original, text: text.into(), shifts: all });
        Some(())
    }

    pub fn text(&self, path: &Path) -> Option<&Arc<str>> {
        self.0.get(path).map(|file| &file.text)
    }

    pub fn texts(&self) -> BTreeMap<PathBuf, String> {
        self.0.iter().map(|(path, file)| (path.clone(), file.text.to_string())).collect()
    }

    /// The files whose text is not as `earlier` has it.
    pub fn since(&self, earlier: &Self) -> BTreeSet<PathBuf> {
        self.0.keys().filter(|path| self.text(path) != earlier.text(path)).cloned().collect()
    }

    pub fn changes(&self) -> Vec<Change> {
        self.0.iter().map(|(path, file)| Change::new(path, &file.original, &file.text)).collect()
    }

    fn shifts(&self, path: &Path) -> &[Arc<Shifts>] {
        self.0.get(path).map_or(&[], |file| &file.shifts)
    }

    /// Where an offset was at first. Inserted code counts as the place where it was inserted.
    pub fn back(&self, path: &Path, offset: usize) -> usize {
        self.shifts(path).iter().rev().fold(offset, |offset, shifts| shifts.back(offset))
    }

    /// Where an offset of the original file is now, unless a repair has replaced that code.
    pub fn forward(&self, path: &Path, offset: usize) -> Option<usize> {
        self.shifts(path).iter().try_fold(offset, |offset, shifts| shifts.forward(offset))
    }

    pub fn origin(&self, file: &str, line: u32, column: u32) -> OriginalPlace {
        let file = paths::absolute(Path::new(file));
        let text = self.text(&file).cloned().or_else(|| input::read_text(&file).ok().map(Arc::from));
        let offset = text.map_or(line as usize, |text| Lines::new(&text).offset(&text, line, column));
        OriginalPlace { offset: self.back(&file, offset), file }
    }

    /// Where a line of this number has moved to, in each edited file that has one.
    pub fn moved_lines(&self, line: u32) -> impl Iterator<Item = u32> {
        self.0.iter().filter_map(move |(path, EditedFile { original, text, .. })| {
            let last = Lines::new(&original.text).offset(&original.text, line, u32::MAX).checked_sub(1)?;
            Some(Lines::new(text).line(self.forward(path, last)?))
        })
    }

    /// The handler as discovery would find it now: a framework's function with no name is known by its offset.
    pub fn moved_handler(&self, handler: &Handler) -> Handler {
        let mut moved = handler.clone();
        for function in moved.framework.iter_mut().flat_map(|framework| &mut framework.functions) {
            let (Some(offset), Some(text)) = (&mut function.offset, self.text(&function.file)) else { continue };
            let before = &text[..self.forward(&function.file, *offset as usize).unwrap_or(0)];
            *offset = before.strip_suffix("async ").unwrap_or(before).len() as u32;
        }
        moved
    }

    /// Moves a location in `before` along with the latest patch of that file.
    pub fn relocate(&self, before: &Tree, location: &mut Location) -> Option<()> {
        let EditedFile { text, shifts, .. } = self.0.get(&before.path)?;
        let (old, new, shifts) = (Lines::new(&before.text), Lines::new(text), shifts.last()?);
        let start = shifts.forward(old.offset(&before.text, location.line, location.column))?;
        let last = shifts.forward(old.offset(&before.text, location.end_line, location.end_column).checked_sub(1)?)?;
        (location.line, location.column) = new.position(text, start);
        (location.end_line, location.end_column) = new.position(text, last + 1);
        Some(())
    }
}
