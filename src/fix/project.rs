//! The whole project as one draft has it, whatever paths were given.

use super::repository::Repository;
use crate::base::handler::Handler;
use crate::base::paths;
use crate::explore::call_graph;
use crate::semantic::calls::Syntax;
use crate::semantic::tree::Kind;
use crate::semantic::{CallGraph, Edits, Import, Imported, Module};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;

pub struct Project<'a> {
    pub repository: &'a Repository<'a>,
    edits: Edits,
    /// The calls that each handler can reach, by its id.
    reached: RefCell<FxHashMap<String, Rc<CallGraph>>>,
    /// For each file that was asked about, the calls in the modules that can get at its functions.
    calls: RefCell<FxHashMap<&'static Path, Rc<CallGraph>>>,
}

impl<'a> Project<'a> {
    pub fn new(repository: &'a Repository, edits: Edits) -> Self {
        Self { repository, edits, reached: RefCell::default(), calls: RefCell::default() }
    }

    pub fn module(&self, path: &Path) -> Option<&'static Module> {
        Module::load(path, &self.edits).ok()
    }

    /// The modules that had one of these words before any repair.
    pub fn modules_with(&self, words: &[&str]) -> Vec<&'static Module> {
        let has_word = |text: &str| words.iter().any(|word| text.contains(word));
        let found = self.repository.sources().iter().filter(|(file, text)| paths::is_code(file) && has_word(text));
        found.filter_map(|(file, _)| self.module(file)).collect()
    }

    pub fn calls_of(&self, handler: &Handler) -> Rc<CallGraph> {
        let build = || Rc::new(call_graph(handler, &self.edits));
        self.reached.borrow_mut().entry(handler.id()).or_insert_with(build).clone()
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
        for module in
            self.repository.sources().keys().filter(|file| paths::is_code(file)).filter_map(|it| self.module(it))
        {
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
        let sources = self.repository.sources().iter();
        sources.filter(|(file, text)| *file != home && text.contains(name)).find_map(|(file, text)| {
            let line = match self.module(file).filter(|_| paths::is_code(file)) {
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
                    text.lines().position(has_name)?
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
