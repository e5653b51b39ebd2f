//! The whole project as one draft has it, whatever paths were given.

use crate::base::facts::Facts;
use crate::base::{input, paths};
use crate::discover::walk::is_code;
use crate::semantic::calls::Syntax;
use crate::semantic::tree::Kind;
use crate::semantic::{CallGraph, Edits, Import, Imported, Module};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::{OnceCell, RefCell};
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// Files that may import a function, and that the model cannot read.
const COMPONENT_EXTENSIONS: [&str; 4] = ["vue", "svelte", "astro", "mdx"];

pub struct Project<'a> {
    pub facts: &'a Facts,
    pub edits: Edits,
    /// The files that the checked handlers load.
    pub checked_files: FxHashSet<&'a Path>,
    files: OnceCell<Vec<PathBuf>>,
    searches: RefCell<FxHashMap<&'static [&'static str], Vec<&'static Module>>>,
    /// For each file that was asked about, the calls in the modules that can get at its functions.
    calls: RefCell<FxHashMap<&'static Path, Rc<CallGraph>>>,
}

impl<'a> Project<'a> {
    pub fn new(facts: &'a Facts, edits: Edits, checked_files: FxHashSet<&'a Path>) -> Self {
        Self {
            facts,
            edits,
            checked_files,
            files: OnceCell::new(),
            searches: RefCell::default(),
            calls: RefCell::default(),
        }
    }

    pub fn module(&self, path: &Path) -> Option<&'static Module> {
        Module::load(path, &self.edits).ok()
    }

    /// Every source file that Git does not ignore, tests and scripts included.
    pub fn files(&self) -> &[PathBuf] {
        self.files.get_or_init(|| {
            let tops: FxHashSet<_> = self.checked_files.iter().map(|file| top_of(file)).collect();
            let outermost = tops.iter().filter(|top| !top.ancestors().skip(1).any(|above| tops.contains(above)));
            let mut files: Vec<_> = outermost.flat_map(|top| sources_under(top)).collect();
            files.extend(self.checked_files.iter().map(PathBuf::from).filter(|file| is_code(file)));
            files.sort();
            files.dedup();
            files
        })
    }

    fn modules(&self) -> impl Iterator<Item = &'static Module> {
        self.files().iter().filter(|file| is_code(file)).filter_map(|file| self.module(file))
    }

    /// The modules whose text has one of these parts.
    pub fn modules_with(&self, parts: &'static [&'static str]) -> Vec<&'static Module> {
        let has_part = |file: &&PathBuf| {
            let text = input::skim(file);
            is_code(file) && parts.iter().any(|part| text.contains(part))
        };
        let search = || self.files().iter().filter(has_part).filter_map(|file| self.module(file)).collect();
        self.searches.borrow_mut().entry(parts).or_insert_with(search).clone()
    }

    /// A call graph that has every caller of `function`.
    pub fn calls_around(&self, function: Syntax) -> Rc<CallGraph> {
        let file = function.tree.path.as_path();
        let build = || Rc::new(CallGraph::of_project(&self.dependents(file), self.edits.clone()));
        self.calls.borrow_mut().entry(file).or_insert_with(build).clone()
    }

    /// The module of `file`, and those that import it, directly or not.
    fn dependents(&self, file: &Path) -> Vec<&'static Module> {
        let mut importers: FxHashMap<&Path, Vec<_>> = FxHashMap::default();
        for module in self.modules() {
            let imported = module.imports().iter().filter_map(|import| import.file.as_deref());
            imported.for_each(|imported| importers.entry(imported).or_default().push(module));
        }
        let mut found: Vec<_> = self.module(file).into_iter().collect();
        let mut seen = FxHashSet::from_iter([file]);
        let mut next = 0;
        while let Some(&module) = found.get(next) {
            let users = importers.get(module.tree.path.as_path()).into_iter().flatten().copied();
            found.extend(users.filter(|user| seen.insert(user.tree.path.as_path())));
            next += 1;
        }
        found
    }

    /// `FILE:LINE` of a place that has the name of `function` and may mean it, though no call graph can tell: the
    /// file cannot be read as a module, or has an import that leads nowhere.
    pub fn possible_use(&self, function: Syntax, name: &str) -> Option<String> {
        let home = &function.tree.path;
        self.files().iter().filter(|&file| file != home).find_map(|file| {
            let line = match self.module(file).filter(|_| is_code(file)) {
                Some(module) if module.imports().iter().any(|import| may_mean(import, home)) => {
                    let is_use = |node: &Syntax| match node.kind() {
                        Kind::Identifier => node.definition().is_none() && !is_resolved_import(module, *node),
                        Kind::Member => !is_resolved_import(module, node.origin()),
                        _ => false,
                    };
                    let mention = module.tree.root().walk().filter(|node| node.name() == name).find(is_use)?;
                    module.tree.text[..mention.start()].matches('\n').count()
                }
                Some(_) => return None,
                None => {
                    let is_in_name = |character: char| character.is_alphanumeric() || "_$".contains(character);
                    let has_name = |line: &str| line.split(|it| !is_in_name(it)).any(|word| word == name);
                    input::skim(file).lines().position(has_name)?
                }
            };
            Some(format!("{}:{}", paths::display(file), line + 1))
        })
    }
}

/// Whether an import that the model could not follow may lead to `file`.
fn may_mean(import: &Import, file: &Path) -> bool {
    match import.target() {
        Imported::Unknown => true,
        Imported::Package(name) if import.file.is_none() => {
            let is_named_alike = name.contains('/') && Path::new(name).file_stem() == file.file_stem();
            is_named_alike || ["@/", "~", "#"].iter().any(|alias| name.starts_with(alias))
        }
        _ => false,
    }
}

fn is_resolved_import(module: &'static Module, name: Syntax) -> bool {
    let is_its_import = |import: &&Import| import.lookup.as_ref().map(|it| &*it.specifier) == name.module();
    name.module().is_some() && module.imports().iter().find(is_its_import).is_some_and(|it| it.file.is_some())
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
    let is_source = |path: &PathBuf| is_code(path) || COMPONENT_EXTENSIONS.contains(&paths::extension(path));
    let files = walker.build().flatten().filter(|entry| entry.file_type().is_some_and(|kind| kind.is_file()));
    files.map(ignore::DirEntry::into_path).filter(is_source)
}
