//! The project as it would be with the repairs so far, and the errors that it would still have.

use super::edits::{EditedFiles, OriginalPlace};
use super::project::Project;
use super::text::{Patch, render};
use super::verify::HandlerResult;
use crate::base::paths;
use crate::base::verdict::Location;
use crate::rules::{Finding, Role, Rule};
use crate::semantic::Module;
use crate::semantic::tree::Tree;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

/// Identifies one handler's finding from one draft to the next, though its line moves.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct FindingId {
    pub handler: usize,
    pub origin: OriginalPlace,
    pub rule: Rule,
    /// Tells apart two errors of one call: a race that is dropped and, once it is awaited, its losers.
    help: String,
}

impl FindingId {
    pub fn new(handler: usize, finding: &Finding, edits: &EditedFiles) -> Self {
        let handle = finding.related.iter().find(|related| related.role == Role::Handle);
        let Location { file, line, column, .. } = handle.map_or(&finding.location, |it| &it.location);
        Self { handler, origin: edits.origin(file, *line, *column), rule: finding.rule, help: finding.help.clone() }
    }
}

/// Ranges of the original files.
pub type Regions = BTreeMap<PathBuf, Vec<Range<usize>>>;

/// What a patch can have changed, and so what has to be checked.
#[derive(Clone, Default)]
pub struct Impact {
    /// The code that may behave otherwise.
    pub regions: Regions,
    /// Whether it may have made paths on which work is lost, and that no earlier run can have taken.
    pub adds_paths: bool,
    pub adds_await: bool,
}

#[derive(Clone, Default)]
pub struct Draft {
    pub edits: EditedFiles,
    /// That of the latest patch.
    pub latest: Impact,
    /// Whether any patch so far is meant to keep some work from starting.
    pub skips_work: bool,
    /// With their places in the edited text.
    pub errors: BTreeMap<FindingId, Finding>,
    /// The latest result for each handler.
    pub handler_results: BTreeMap<usize, Arc<HandlerResult>>,
    /// The files that each patch edits.
    pub units: Vec<BTreeSet<PathBuf>>,
    /// What the user should know, each with the error that it is about, if any.
    pub notes: Vec<(Option<FindingId>, String)>,
    /// Those that are about the project, such as a package to install.
    pub general_notes: BTreeSet<String>,
}

impl Draft {
    pub fn set(&mut self, handler: usize, result: Arc<HandlerResult>) {
        self.errors.retain(|error, _| error.handler != handler);
        self.errors.extend(result.errors.clone());
        self.handler_results.insert(handler, result);
    }

    pub fn uses_end(&self, handler: usize) -> bool {
        self.handler_results[&handler].checked.uses_end
    }

    /// This draft with a patch that was planned on `project`, unless that gives no valid code. It is not checked yet.
    pub fn patched(&self, project: &Project, patch: &Patch) -> Option<Self> {
        let adds_paths = patch.declares_anything() || patch.inserts("new Promise") || patch.inserts("end()");
        let latest = Impact { regions: Regions::new(), adds_paths, adds_await: patch.inserts("await ") };
        let mut next = Self { latest, skips_work: self.skips_work || patch.skips_work, ..self.clone() };
        next.general_notes.extend(patch.general_notes.iter().cloned());
        for (path, edits) in &patch.edits {
            let tree = &project.module(path)?.tree;
            let (text, shifts) = render(tree, edits)?;
            Module::of_text(path, &text).ok()?;
            next.edits.replace(tree, &text, shifts)?;
            next.relocate_errors(tree);
            let at_first = |range: Range<usize>| self.edits.back(path, range.start)..self.edits.back(path, range.end);
            let touched = edits.iter().filter_map(|edit| edit.scope(tree)).map(|node| at_first(node.range()));
            next.latest.regions.insert(path.clone(), touched.collect());
        }
        (!next.edits.since(&self.edits).is_empty()).then_some(next)
    }

    /// A handler that a patch cannot affect is not run again, so its errors have to move with the text.
    fn relocate_errors(&mut self, before: &Tree) {
        let file = paths::display(&before.path);
        for Finding { location, related, .. } in self.errors.values_mut() {
            let locations = related.iter_mut().map(|related| &mut related.location).chain([location]);
            for location in locations.filter(|location| location.file == file) {
                self.edits.relocate(before, location);
            }
        }
    }
}
