//! The user's modules that one handler has loaded, with their sites numbered across modules.

use super::{Call, Extent, RewrittenModule, Site};
use crate::base::lines::Lines;
use crate::base::paths;
use crate::base::verdict::Location;
use crate::protocol::{Lookup, Problem, SiteId};
use crate::semantic::CallGraph;
use crate::semantic::calls::Syntax;
use crate::semantic::tree::{Kind, Slot};
use regex::Regex;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

pub const MAX_FINDING_LINES: u32 = 12;
const MAX_QUOTE_CHARS: usize = 60;

#[derive(Default)]
pub struct Code {
    /// Each module with the number of its first site, in the order of loading.
    pub modules: Vec<(SiteId, Arc<RewrittenModule>)>,
    pub resolved: BTreeMap<Lookup, Option<PathBuf>>,
    /// What the handler can reach, whether or not a run has loaded it.
    pub calls: CallGraph,
    /// The index of each module, by its program.
    indexes: FxHashMap<Syntax, usize>,
    /// How many of the modules the call graph has been told of.
    modelled: usize,
}

impl Code {
    pub fn new(calls: CallGraph) -> Self {
        Self { calls, ..Self::default() }
    }

    /// The number of the module's first site.
    pub fn add(&mut self, module: &Arc<RewrittenModule>) -> SiteId {
        let index = self.index_of(&module.path).unwrap_or_else(|| {
            self.indexes.extend(module.model.map(|model| (model.tree.root(), self.modules.len())));
            self.modules.push((self.site_count(), module.clone()));
            self.modules.len() - 1
        });
        self.modules[index].0
    }

    /// Tells the call graph of the modules that runs have loaded. Returns whether any was new to it.
    pub fn add_loaded_modules(&mut self) -> bool {
        let loaded = self.modules[self.modelled..].iter().filter_map(|(_, module)| module.model);
        let new: Vec<_> = loaded
            .filter(|it| !self.calls.reaches(it.tree.root()) && !self.calls.is_set_aside(it.tree.root()))
            .collect();
        self.modelled = self.modules.len();
        new.iter().for_each(|model| self.calls.add_module(model));
        !new.is_empty()
    }

    /// The specifiers by which the handler's modules import packages that are installed.
    pub fn installed_packages(&self) -> FxHashSet<&'static str> {
        let imports = self.calls.modules().iter().flat_map(|module| module.imports());
        imports.filter(|import| import.file.is_some()).filter_map(|it| Some(&*it.lookup.as_ref()?.specifier)).collect()
    }

    pub fn node(&self, id: SiteId) -> Option<Syntax> {
        self.site(id).map(|site| site.node)
    }

    /// The site of a call, an `await` or a function, if its module has been loaded.
    pub fn site_at(&self, node: Syntax) -> Option<SiteId> {
        let (base, module) = &self.modules[*self.indexes.get(&node.tree.root())?];
        Some(base + module.numbers.get(&node)?)
    }

    /// The package that a call goes into.
    pub fn package(&self, id: SiteId) -> Option<String> {
        let specifier = self.calls.package_called(self.node(id)?)?;
        Some(paths::split_package(specifier.trim_start_matches("node:")).0.to_owned())
    }

    /// One more than the last site's number.
    pub fn site_count(&self) -> SiteId {
        self.modules.last().map_or(1, |(base, module)| base + module.sites.len() as u32)
    }

    pub fn index_of(&self, path: &Path) -> Option<usize> {
        self.modules.iter().position(|(_, module)| module.path.as_os_str() == path.as_os_str())
    }

    /// The index of the module that holds a site.
    pub fn module_index(&self, id: SiteId) -> Option<usize> {
        self.modules.partition_point(|(base, _)| *base <= id).checked_sub(1)
    }

    pub fn find(&self, id: SiteId) -> Option<(&RewrittenModule, &Site)> {
        let (base, module) = &self.modules[self.module_index(id)?];
        Some((module, module.sites.get((id - base) as usize)?))
    }

    pub fn site(&self, id: SiteId) -> Option<&Site> {
        self.find(id).map(|(_, site)| site)
    }

    pub fn call(&self, id: SiteId) -> Option<&Call> {
        self.site(id)?.call()
    }

    /// Whether the site is a call with one of these flags.
    pub fn is(&self, id: SiteId, flags: u16) -> bool {
        self.call(id).is_some_and(|call| call.is(flags))
    }

    /// Each site of a module with its number.
    pub fn sites_of(&self, module: usize) -> impl Iterator<Item = (SiteId, &Site)> {
        let (base, module) = &self.modules[module];
        (*base..).zip(&module.sites)
    }

    pub fn location(&self, id: SiteId) -> Option<Location> {
        self.find(id).map(|(module, site)| locate(module, site.extent))
    }

    /// The statement around a site, cut to the lines that a finding may span.
    pub fn statement(&self, id: SiteId) -> Option<Location> {
        let (module, site) = self.find(id)?;
        let starts_near = self.line(id)? < module.lines.line(site.statement.start as usize) + MAX_FINDING_LINES;
        Some(clip(module, if starts_near { site.statement } else { site.extent }))
    }

    /// The site itself, cut in the same way.
    pub fn expression(&self, id: SiteId) -> Option<Location> {
        self.find(id).map(|(module, site)| clip(module, site.extent))
    }

    fn line(&self, id: SiteId) -> Option<u32> {
        self.find(id).map(|(module, site)| module.lines.line(site.extent.start as usize))
    }

    /// The file and line at which a person sees the site: for a call in a chain, its own link.
    pub fn place(&self, id: SiteId) -> Option<(String, u32)> {
        let (module, site) = self.find(id)?;
        let offset = site.call().map_or(site.extent.start, |call| call.name_at.max(site.extent.start));
        Some((paths::display(&module.path), module.lines.line(offset as usize)))
    }

    /// The start of the site's text, on one line.
    pub fn quote(&self, id: SiteId) -> String {
        quote(self.find(id).map_or("", |(module, site)| module.source(site.extent)))
    }

    /// An error in words, with the user's file and line if its stack has one.
    pub fn explain(&self, problem: &Problem) -> String {
        let message = problem.message.lines().next().unwrap_or("");
        let message = message.replace(&format!("{}{}", paths::working_dir().display(), std::path::MAIN_SEPARATOR), "");
        let message = without_probes(&message);
        let text =
            if matches!(&*problem.name, "" | "Error") { message } else { format!("{}: {message}", problem.name) };
        match self.line_of(problem) {
            Some((module, line)) => format!("{}:{line}: {text}", paths::display(&module.path)),
            None => text,
        }
    }

    /// The innermost line of the user's in an error's stack.
    fn line_of(&self, problem: &Problem) -> Option<(&RewrittenModule, u32)> {
        let mut frames =
            problem.stack.lines().flat_map(|frame| self.modules.iter().map(move |(_, module)| (frame, module)));
        frames.find_map(|(frame, module)| {
            let (_, position) = frame.split_once(&format!("{}:", module.path.display()))?;
            let mut numbers = position.trim_end_matches(')').split(':').map(str::parse);
            Some((&**module, module.original_line(numbers.next()?.ok()?, numbers.next().unwrap_or(Ok(1)).ok()?)?))
        })
    }

    /// The statement at which an error was made; of an `if` or a loop, only the head.
    pub fn statement_of(&self, problem: &Problem) -> Option<Syntax> {
        let (module, line) = self.line_of(problem)?;
        let start = module.lines.offset(&module.text, line, 1);
        let start = start + module.text[start..].find(|letter: char| letter.is_alphanumeric())?;
        let node = module.model?.tree.around(start..start + 1);
        let statement = node.statement().unwrap_or(node);
        match statement.kind() {
            Kind::If | Kind::Loop | Kind::OtherStatement => {
                statement.child(Slot::Value).or(statement.children().next())
            }
            _ => Some(statement),
        }
    }
}

/// The start of some code, on one line.
pub fn quote(code: &str) -> String {
    let mut text = code.split_whitespace().flat_map(|word| word.chars().chain([' ']));
    let start: String = text.by_ref().take(MAX_QUOTE_CHARS).collect();
    start.trim_end().to_owned() + if text.next().is_some() { "…" } else { "" }
}

/// Where a node stands, cut to the lines that a finding may span.
pub fn locate_node(node: Syntax) -> Location {
    let (text, lines) = (&node.tree.text, Lines::new(&node.tree.text));
    let (line, column) = lines.position(text, node.start());
    let limit = lines.offset(text, line + MAX_FINDING_LINES - 1, u32::MAX);
    let (end_line, end_column) = lines.position(text, node.end().min(limit));
    Location { file: paths::display(&node.tree.path), line, column, end_line, end_column }
}

/// V8 quotes the rewritten code in messages such as `x.y is not a function`.
fn without_probes(message: &str) -> String {
    static PROBE: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"\$pg\.\w+(\(\.\.\.\))?").expect("the pattern is valid"));
    PROBE.replace_all(message, "(…)").into_owned()
}

pub fn locate(module: &RewrittenModule, extent: Extent) -> Location {
    let (line, column) = module.lines.position(&module.text, extent.start as usize);
    let (end_line, end_column) = module.lines.position(&module.text, extent.end as usize);
    Location { file: paths::display(&module.path), line, column, end_line, end_column }
}

fn clip(module: &RewrittenModule, extent: Extent) -> Location {
    let last_line = module.lines.line(extent.start as usize) + MAX_FINDING_LINES - 1;
    let limit = module.lines.offset(&module.text, last_line, u32::MAX) as u32;
    locate(module, Extent { end: extent.end.min(limit), ..extent })
}
