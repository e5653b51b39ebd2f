//! The project as it would be with the repairs so far, held in memory.

use super::text::{Patch, Shifts, render};
use crate::base::input::{self, Source};
use crate::base::lines::Lines;
use crate::base::paths;
use crate::base::verdict::Location;
use crate::check::Checked;
use crate::rules::{Finding, Role, Rule, Severity};
use crate::semantic::tree::Tree;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// A place in a file as it was before any repair.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Origin {
    file: String,
    offset: usize,
}

/// One handler's finding, the same from one draft to the next though its line moves.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fault {
    pub handler: usize,
    pub origin: Origin,
    pub rule: Rule,
    /// Tells apart two faults of one call: a race that is dropped and, once it is awaited, its losers.
    help: String,
}

#[derive(Clone)]
pub struct Draft {
    originals: Rc<BTreeMap<PathBuf, Source>>,
    pub edited: BTreeMap<PathBuf, String>,
    /// For each edited file, what each patch moved, the earliest first.
    shifts: BTreeMap<PathBuf, Vec<Rc<Shifts>>>,
    /// A result for each handler.
    pub checked: Vec<Rc<Checked>>,
    pub notes: Vec<String>,
}

impl Draft {
    pub fn new(checked: Vec<Checked>) -> Self {
        let has_errors = |checked: &&Checked| checked.findings.iter().any(|it| it.severity == Severity::Error);
        let modules: BTreeSet<_> = checked.iter().filter(has_errors).flat_map(|checked| &checked.modules).collect();
        let own = modules.into_iter().filter(|path| !paths::is_package(path));
        // A file that cannot be read gets no repair, and its findings say so.
        let originals = own.filter_map(|path| Some((path.clone(), input::read_source(path).ok()?))).collect();
        Self {
            originals: Rc::new(originals),
            edited: BTreeMap::new(),
            shifts: BTreeMap::new(),
            checked: checked.into_iter().map(Rc::new).collect(),
            notes: Vec::new(),
        }
    }

    pub fn original(&self, path: &Path) -> Option<&Source> {
        self.originals.get(path)
    }

    fn text(&self, path: &Path) -> Option<&str> {
        self.edited.get(path).or(self.original(path).map(|source| &source.text)).map(String::as_str)
    }

    /// The modules that a handler loads and that can be edited.
    pub fn trees(&self, handler: usize) -> Vec<Tree> {
        self.checked[handler].modules.iter().filter_map(|path| Tree::parse(path, self.text(path)?).ok()).collect()
    }

    /// This draft with a patch that was planned on `trees`, unless that gives no valid code. It is not checked yet.
    pub fn patched(&self, trees: &[Tree], patch: &Patch) -> Option<Self> {
        let mut next = self.clone();
        for (path, edits) in &patch.edits {
            let (text, shifts) = render(trees.iter().find(|tree| tree.path == *path)?, edits)?;
            Tree::parse(path, &text).ok()?;
            next.edited.insert(path.clone(), text);
            next.shifts.entry(path.clone()).or_default().push(Rc::new(shifts));
        }
        next.notes.extend(patch.notes.iter().cloned());
        (next.edited != self.edited).then_some(next)
    }

    /// The files whose text is not as `other` has it.
    pub fn differences(&self, other: &Self) -> BTreeSet<PathBuf> {
        self.edited.keys().filter(|path| self.text(path) != other.text(path)).cloned().collect()
    }

    /// Where a position was at first, and whether a repair inserted the code that is there.
    pub fn origin(&self, file: &str, line: u32, column: u32) -> (Origin, bool) {
        let path = self.originals.keys().find(|path| paths::display(path) == file);
        let text = path.and_then(|path| self.text(path));
        let mut offset = text.map_or(line as usize, |text| Lines::new(text).offset(text, line, column));
        let mut is_inserted = false;
        for shifts in path.and_then(|path| self.shifts.get(path)).into_iter().flatten().rev() {
            is_inserted |= shifts.is_inserted(offset);
            offset = shifts.back(offset);
        }
        (Origin { file: file.into(), offset }, is_inserted)
    }

    /// Each handler's findings of a severity, in the order of handlers and places.
    pub fn faults(&self, severity: Severity) -> BTreeMap<Fault, &Finding> {
        let mut faults = BTreeMap::new();
        for (handler, checked) in self.checked.iter().enumerate() {
            for finding in checked.findings.iter().filter(|finding| finding.severity == severity) {
                let handle = finding.related.iter().find(|related| related.role == Role::Handle);
                let Location { file, line, column, .. } = handle.map_or(&finding.location, |it| &it.location);
                let (origin, _) = self.origin(file, *line, *column);
                faults.insert(Fault { handler, origin, rule: finding.rule, help: finding.help.clone() }, finding);
            }
        }
        faults
    }
}
