//! Tells handlers from the helpers that look like them.

use super::code::Modules;
use super::conventions::{Candidate, Certainty};
use super::entry;
use crate::base::handler::Handler;
use crate::base::paths;
use crate::semantic::tree::WHOLE;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::path::{Path, PathBuf};

/// Leaves out the candidates that a manifest has declared already, and those that another handler uses.
pub fn without_helpers(mut candidates: Vec<Candidate>, declared: &[Handler], modules: &Modules) -> Vec<Handler> {
    let known: FxHashSet<_> = declared.iter().map(|handler| (&handler.file, &handler.export)).collect();
    let listed = fully_listed(declared);
    candidates.retain(|Candidate { handler, certainty, .. }| {
        !known.contains(&(&handler.file, &handler.export))
            && (*certainty != Certainty::Signature || !handler.file.ancestors().any(|dir| listed.contains(dir)))
    });
    keep_one_per_origin(&mut candidates);

    let mut uses = Uses::default();
    // Following imports parses much of the project, so it is done only where it can change the result.
    if declared.len() + candidates.len() > 1 && candidates.iter().any(|it| it.certainty != Certainty::Certain) {
        for handler in declared.iter().chain(candidates.iter().map(|candidate| &candidate.handler)) {
            uses.visit(&handler.file, modules);
        }
    }
    candidates.retain(|candidate| candidate.certainty == Certainty::Certain || !uses.has(candidate));
    candidates.into_iter().map(|candidate| candidate.handler).collect()
}

/// The folders whose manifest lists all that is deployed from them, as one in YAML does unless it has only inline code.
/// Code and Terraform may hide functions from a static reading.
fn fully_listed(declared: &[Handler]) -> FxHashSet<&Path> {
    let in_files = declared.iter().filter(|handler| handler.problem.is_none() && handler.inline_source.is_none());
    let manifests = in_files.filter_map(|handler| handler.declared_in.as_deref());
    manifests.filter(|manifest| matches!(paths::extension(manifest), "yml" | "yaml")).map(paths::folder).collect()
}

/// A function that several modules export is loaded through its package's entry, which sets up what it needs.
fn keep_one_per_origin(candidates: &mut Vec<Candidate>) {
    let rank = |Candidate { handler, origin, .. }: &Candidate| {
        let (made_in, _) = origin.as_ref()?;
        let (is_entry, is_maker) = (entry::package_main(&handler.root) == handler.file, *made_in == handler.file);
        Some(Reverse((is_entry, is_maker)))
    };
    candidates.sort_by_cached_key(rank);
    let mut homes = FxHashMap::default();
    candidates.retain(|Candidate { handler, origin, .. }| {
        origin.clone().is_none_or(|origin| *homes.entry(origin).or_insert(handler.file.clone()) == handler.file)
    });
}

/// What handlers' modules, and those that they load, take from other modules.
#[derive(Default)]
struct Uses {
    visited: FxHashSet<PathBuf>,
    /// The modules being visited. An import of one of these is a cycle, which makes no helper of it.
    open: Vec<PathBuf>,
    /// The exports that are taken from each file; [`WHOLE`] stands for any.
    picked: FxHashMap<PathBuf, FxHashSet<&'static str>>,
    /// The folders from which a module is loaded by a computed name, each with the files that do so.
    searched: FxHashMap<PathBuf, Vec<PathBuf>>,
}

impl Uses {
    fn visit(&mut self, file: &Path, modules: &Modules) {
        if !paths::is_code(file) || !self.visited.insert(file.into()) {
            return;
        }
        let Ok(module) = modules.outline(file) else { return };
        for prefix in &module.import_prefixes {
            let folder = paths::join(paths::folder(file), prefix.rsplit_once('/').map_or(".", |(folder, _)| folder));
            self.searched.entry(folder).or_default().push(file.into());
        }
        self.open.push(file.into());
        for import in module.model.imports() {
            let Some(target) = import.own_file().filter(|target| !self.open.iter().any(|it| it == target)) else {
                continue;
            };
            let names = import.node.used_exports();
            let any = names.is_empty().then_some(WHOLE);
            self.picked.entry(target.into()).or_default().extend(names.into_iter().chain(any));
            self.visit(target, modules);
        }
        self.open.pop();
    }

    fn has(&self, Candidate { handler, certainty, .. }: &Candidate) -> bool {
        let is_picked = |names: &FxHashSet<&str>| names.contains(&*handler.export) || names.contains(WHOLE);
        // A module that loads from its own folder may have real handlers beside it, so there a handler's name wins.
        let may_load = |folder: &Path, loader: &PathBuf| {
            *loader != handler.file && (*certainty == Certainty::Signature || !loader.starts_with(folder))
        };
        let is_searched =
            |folder: &Path| self.searched.get(folder).into_iter().flatten().any(|it| may_load(folder, it));
        self.picked.get(&handler.file).is_some_and(is_picked) || handler.file.ancestors().any(is_searched)
    }
}
