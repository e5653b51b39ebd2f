//! The handlers that a command is about: those that discovery finds, as `pgraph.toml` adds to them and sets them up.

use super::Config;
use crate::base::handler::{Handler, Platform};
use crate::base::options::Event;
use crate::base::paths::{self, absolute};
use crate::discover::{ANY_EXPORT, Target, discover};
use crate::gate::pattern::HandlerPattern;
use crate::gate::reach::Reach;
use crate::gate::settings::{HandlerTable, variables};
use anyhow::{Context, Result, bail, ensure};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use toml::Spanned;

/// How the error for a search that finds nothing begins.
pub const NO_HANDLER: &str = "no handler found";

/// Which handlers a `[handlers."KEY"]` table is for.
enum TableKey {
    /// `FILE#export`, which is a handler even if discovery misses it.
    Exact(Target),
    Pattern(HandlerPattern),
}

impl TableKey {
    fn matches(&self, handler: &Handler) -> bool {
        match self {
            Self::Exact(target) => target.names(handler),
            Self::Pattern(pattern) => pattern.matches(handler),
        }
    }
}

impl Config {
    /// The `[handlers]` tables from weakest to strongest: patterns in the order of the file, then exact names.
    fn tables(&self) -> Result<Vec<(TableKey, &HandlerTable)>> {
        let mut written: Vec<_> = self.settings.handlers.iter().collect();
        written.sort_by_key(|(key, _)| key.span().start);
        let tables = written.into_iter().map(|(key, settings)| Ok((self.table_key(key)?, settings)));
        let mut tables = tables.collect::<Result<Vec<_>>>()?;
        tables.sort_by_key(|(key, _)| matches!(key, TableKey::Exact(_)));
        Ok(tables)
    }

    fn table_key(&self, key: &Spanned<String>) -> Result<TableKey> {
        let (file, export) = key.get_ref().rsplit_once('#').unwrap_or((key.get_ref(), "*"));
        let has_wildcard = |text: &str| text.contains(['*', '?', '{']);
        match dunce::canonicalize(self.locate(file)) {
            Ok(path) if !has_wildcard(export) => Ok(TableKey::Exact(Target { path, export: Some(export.into()) })),
            // A misspelt name must not quietly match nothing.
            Err(cause) if !has_wildcard(file) => bail!("{}: cannot read {file}: {cause}", self.place_of(key)),
            _ => self.pattern(key).map(TableKey::Pattern),
        }
    }

    /// The events that the file gives to each of `handlers`, by `FILE#export`.
    pub fn events(&self, handlers: &[Handler]) -> Result<BTreeMap<String, Vec<Event>>> {
        let read = |file: &Spanned<String>| {
            Event::read(&absolute(&self.locate(file.get_ref()))).with_context(|| self.place_of(file))
        };
        let mut by_handler = BTreeMap::new();
        for (key, settings) in self.tables()?.iter().filter(|(_, settings)| !settings.events.is_empty()) {
            let events: Vec<_> = settings.events.iter().map(read).collect::<Result<_>>()?;
            by_handler.extend(handlers.iter().filter(|it| key.matches(it)).map(|it| (it.id(), events.clone())));
        }
        Ok(by_handler)
    }

    /// The handlers under `given`, with those that the file adds, less those that it excludes, set up as it says.
    /// To find none is an error. `platform` is the one from the command line, which wins.
    pub fn handlers(&self, given: &[String], platform: Option<Platform>) -> Result<Vec<Handler>> {
        let tables = self.tables()?;
        let targets = given.iter().map(|path| Target::parse(path)).collect::<Result<Vec<_>>>()?;
        let mut handlers = find(&targets, &tables);
        add_importers(&mut handlers, &targets, &tables);

        let excluded = self.settings.exclude.iter().map(|pattern| self.pattern(pattern)).collect::<Result<Vec<_>>>()?;
        let found = handlers.len();
        handlers.retain(|handler| {
            let is_named = || targets.iter().any(|target| target.names(handler));
            let is_in = |patterns: &[HandlerPattern]| patterns.iter().any(|pattern| pattern.matches(handler));
            !is_in(&self.also_excluded) && (!is_in(&excluded) || is_named())
        });
        let advice = match found {
            0 => "name one as FILE#export, here or in pgraph.toml".into(),
            _ if !self.also_excluded.is_empty() => "--exclude leaves none".into(),
            _ => format!("`exclude` in {} leaves out all that there are", paths::display(&self.path)),
        };
        ensure!(!handlers.is_empty(), "{NO_HANDLER} in {}; {advice}", given.join(", "));

        for handler in &mut handlers {
            let own: Vec<_> = tables.iter().filter(|(key, _)| key.matches(handler)).map(|(_, own)| own).collect();
            let chosen = platform.or(own.iter().rev().find_map(|own| own.platform)).or(self.settings.platform);
            handler.platform = chosen.unwrap_or(handler.platform);
            // Whoever names a platform knows that it is deployed there.
            let can_run = handler.declared_in.is_none() && handler.export != ANY_EXPORT;
            handler.skipped.take_if(|_| chosen.is_some() && can_run);
            handler.env.extend(variables(&self.settings.env));
            handler.env.extend(own.iter().flat_map(|own| variables(&own.env)));
        }
        Ok(handlers)
    }
}

/// The handlers of the targets: those that discovery finds, and those that `tables` add.
fn find(targets: &[Target], tables: &[(TableKey, &HandlerTable)]) -> Vec<Handler> {
    let is_searched = |file: &Path| targets.iter().any(|it| it.export.is_none() && file.starts_with(&it.path));
    let added = tables.iter().filter_map(|(key, _)| match key {
        TableKey::Exact(target) => is_searched(&target.path).then(|| target.clone()),
        TableKey::Pattern(_) => None,
    });
    discover(&targets.iter().cloned().chain(added).collect::<Vec<_>>())
}

/// A module that is no handler stands for the handlers of its project that import it, directly or not.
fn add_importers(handlers: &mut Vec<Handler>, targets: &[Target], tables: &[(TableKey, &HandlerTable)]) {
    let is_used = |path: &PathBuf| handlers.iter().any(|it| it.file == *path || it.declared_in.as_ref() == Some(path));
    let files = targets.iter().map(|target| &target.path).filter(|path| path.is_file() && paths::is_code(path));
    let modules: Vec<_> = files.filter(|path| !is_used(path)).collect();
    if modules.is_empty() {
        return;
    }
    let tops: BTreeSet<_> = modules.iter().map(|module| paths::project_top(paths::folder(module))).collect();
    let projects: Vec<_> = tops.into_iter().map(|top| Target { path: top.into(), export: None }).collect();
    let is_importer = |handler: &Handler| {
        let reach = Reach::of(handler);
        modules.iter().any(|module| reach.imports(module))
    };
    handlers.extend(find(&projects, tables).into_iter().filter(is_importer));
    handlers.sort_by(|a, b| (&a.file, &a.export).cmp(&(&b.file, &b.export)));
    handlers.dedup_by(|a, b| (&a.file, &a.export) == (&b.file, &b.export));
}
