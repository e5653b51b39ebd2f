//! The source files around the handlers, as they are on disk. They are read once, and only if a repair needs them.

use crate::base::facts::Facts;
use crate::base::{input, paths};
use rustc_hash::FxHashSet;
use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// Files that may import a function, and that the model cannot read.
const COMPONENT_EXTENSIONS: [&str; 4] = ["vue", "svelte", "astro", "mdx"];

pub struct Repository<'a> {
    pub facts: &'a Facts,
    /// The files that the checked handlers load.
    pub checked_files: BTreeSet<PathBuf>,
    sources: OnceCell<BTreeMap<PathBuf, String>>,
}

impl<'a> Repository<'a> {
    pub fn new(facts: &'a Facts, checked_files: BTreeSet<PathBuf>) -> Self {
        Self { facts, checked_files, sources: OnceCell::new() }
    }

    /// Every source file that Git does not ignore, tests and scripts included, with its text.
    pub fn sources(&self) -> &BTreeMap<PathBuf, String> {
        self.sources.get_or_init(|| {
            let tops: FxHashSet<_> = self.checked_files.iter().map(|file| top_of(file)).collect();
            let outermost = tops.iter().filter(|top| !top.ancestors().skip(1).any(|above| tops.contains(above)));
            let mut files: BTreeSet<_> = outermost.flat_map(|top| sources_under(top)).collect();
            files.extend(self.checked_files.iter().filter(|file| paths::is_code(file)).cloned());
            files.into_iter().map(|file| (file.clone(), input::skim(&file))).collect()
        })
    }
}

/// The repository that holds a file, or else its package or the working directory, whichever is higher.
fn top_of(file: &Path) -> &Path {
    let package = file.ancestors().skip(1).find(|dir| dir.join("package.json").is_file());
    let tops = package.into_iter().chain(file.parent()).chain([paths::project_top(file)]);
    paths::repository(file).or(tops.min_by_key(|top| top.as_os_str().len())).unwrap_or(file)
}

fn sources_under(top: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let mut walker = ignore::WalkBuilder::new(top);
    walker.git_global(false).require_git(false).filter_entry(|entry| entry.file_name() != "node_modules");
    let is_source = |path: &PathBuf| paths::is_code(path) || COMPONENT_EXTENSIONS.contains(&paths::extension(path));
    let files = walker.build().flatten().filter(|entry| entry.file_type().is_some_and(|kind| kind.is_file()));
    files.map(ignore::DirEntry::into_path).filter(is_source)
}
