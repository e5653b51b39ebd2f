//! The user's modules that one handler has loaded, with their sites numbered across modules.

use super::{Call, Extent, Module, Site};
use crate::base::paths;
use crate::base::verdict::Location;
use crate::protocol::{Lookup, Problem, SiteId};
use regex::Regex;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

const MAX_FINDING_LINES: u32 = 12;
const MAX_QUOTE_CHARS: usize = 60;

#[derive(Default)]
pub struct Code {
    /// Each module with the number of its first site, in the order of loading.
    pub modules: Vec<(SiteId, Arc<Module>)>,
    pub resolved: BTreeMap<Lookup, Option<PathBuf>>,
}

impl Code {
    /// The number of the module's first site.
    pub fn add(&mut self, module: &Arc<Module>) -> SiteId {
        let index = self.index_of(&module.path).unwrap_or_else(|| {
            self.modules.push((self.site_count(), module.clone()));
            self.modules.len() - 1
        });
        self.modules[index].0
    }

    /// One more than the last site's number.
    pub fn site_count(&self) -> SiteId {
        self.modules.last().map_or(1, |(base, module)| base + module.sites.len() as u32)
    }

    pub fn index_of(&self, path: &Path) -> Option<usize> {
        self.modules.iter().position(|(_, module)| module.path == path)
    }

    /// The index of the module that holds a site.
    pub fn module_index(&self, id: SiteId) -> Option<usize> {
        self.modules.partition_point(|(base, _)| *base <= id).checked_sub(1)
    }

    pub fn find(&self, id: SiteId) -> Option<(&Module, &Site)> {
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

    /// What `specifier` in `module` led to, if it has been loaded.
    pub fn target(&self, module: &Module, specifier: &str) -> Option<&Option<PathBuf>> {
        let lookup = |is_import| Lookup { specifier: specifier.into(), from: module.path.clone(), is_import };
        self.resolved.get(&lookup(true)).or_else(|| self.resolved.get(&lookup(false)))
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
        let words = self.find(id).map_or("", |(module, site)| module.source(site.extent)).split_whitespace();
        let mut text = words.flat_map(|word| word.chars().chain([' ']));
        let start: String = text.by_ref().take(MAX_QUOTE_CHARS).collect();
        start.trim_end().to_owned() + if text.next().is_some() { "…" } else { "" }
    }

    /// An error in words, with the user's file and line if its stack has one.
    pub fn explain(&self, problem: &Problem) -> String {
        let message = problem.message.lines().next().unwrap_or("");
        let message = message.replace(&format!("{}{}", paths::working_dir().display(), std::path::MAIN_SEPARATOR), "");
        let message = without_probes(&message);
        let text =
            if matches!(&*problem.name, "" | "Error") { message } else { format!("{}: {message}", problem.name) };
        match problem.stack.lines().find_map(|frame| self.place_of_frame(frame)) {
            Some(place) => format!("{place}: {text}"),
            None => text,
        }
    }

    fn place_of_frame(&self, frame: &str) -> Option<String> {
        self.modules.iter().find_map(|(_, module)| {
            let (_, position) = frame.split_once(&format!("{}:", module.path.display()))?;
            let mut numbers = position.trim_end_matches(')').split(':').map(str::parse);
            let line = module.original_line(numbers.next()?.ok()?, numbers.next().unwrap_or(Ok(1)).ok()?)?;
            Some(format!("{}:{line}", paths::display(&module.path)))
        })
    }
}

/// V8 quotes the rewritten code in messages such as `x.y is not a function`.
fn without_probes(message: &str) -> String {
    static PROBE: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"\$pg\.\w+(\(\.\.\.\))?").expect("the pattern is valid"));
    PROBE.replace_all(message, "(…)").into_owned()
}

pub fn locate(module: &Module, extent: Extent) -> Location {
    let (line, column) = module.lines.position(&module.text, extent.start as usize);
    let (end_line, end_column) = module.lines.position(&module.text, extent.end as usize);
    Location { file: paths::display(&module.path), line, column, end_line, end_column }
}

fn clip(module: &Module, extent: Extent) -> Location {
    let last_line = module.lines.line(extent.start as usize) + MAX_FINDING_LINES - 1;
    let limit = module.lines.offset(&module.text, last_line, u32::MAX) as u32;
    locate(module, Extent { end: extent.end.min(limit), ..extent })
}
