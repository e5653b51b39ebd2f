//! Finds and reads `pgraph.toml`, and applies it to handlers and runs.

use super::pattern::HandlerPattern;
use super::policy::Policy;
use super::reach::Reach;
use super::settings::{Accept, HandlerSettings, Reply, Settings, explain, variables};
use crate::base::facts::Facts;
use crate::base::handler::{Handler, Platform};
use crate::base::input;
use crate::base::lines::Lines;
use crate::base::options::{CannedReply, Event};
use crate::base::paths::{self, absolute};
use crate::discover::{Target, discover, walk};
use anyhow::{Context, Result, anyhow, bail, ensure};
use globset::{GlobBuilder, GlobSet};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroU64;
use std::path::{Path, PathBuf};
use toml::Spanned;

pub const CONFIG_FILE: &str = "pgraph.toml";
/// How the error for a search that finds nothing begins.
pub const NO_HANDLER: &str = "no handler found";
pub(super) const VERSION: u32 = 1;

/// The project's settings; with no file, the defaults.
pub struct Config {
    path: PathBuf,
    text: String,
    settings: Settings,
    /// What the command line excludes, beside what the file does.
    also_excluded: Vec<HandlerPattern>,
}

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
    /// Reads `given`, or else the nearest `pgraph.toml` from the working directory up to the top of the repository.
    pub fn load(given: Option<&Path>) -> Result<Self> {
        let path = given.map(absolute).or_else(nearest);
        let mut config = Self {
            text: path.as_deref().map(input::read_text).transpose()?.unwrap_or_default(),
            path: path.unwrap_or_else(|| absolute(Path::new(CONFIG_FILE))),
            settings: Settings::default(),
            also_excluded: Vec::new(),
        };
        config.settings = toml::from_str(&config.text).map_err(|error| {
            anyhow!("{}: {}", config.place(error.span().map_or(0, |span| span.start)), explain(error.message()))
        })?;
        if let Some(version) = &config.settings.version {
            let (place, version) = (config.place_of(version), *version.get_ref());
            ensure!(version == VERSION, "{place}: this pgraph reads version {VERSION} of the file, not {version}");
        }
        Ok(config)
    }

    pub fn excluding(self, patterns: &[HandlerPattern]) -> Self {
        Self { also_excluded: patterns.to_vec(), ..self }
    }

    /// The file, which need not exist.
    pub fn path(&self) -> &Path {
        &self.path
    }

    fn dir(&self) -> &Path {
        walk::folder(&self.path)
    }

    /// The file that a setting names. The settings are shared across systems, so either slash will do.
    fn locate(&self, file: &str) -> PathBuf {
        self.dir().join(file.replace('\\', "/"))
    }

    fn place(&self, offset: usize) -> String {
        format!("{}:{}", paths::display(&self.path), Lines::new(&self.text).line(offset))
    }

    fn place_of<T>(&self, value: &Spanned<T>) -> String {
        self.place(value.span().start)
    }

    pub fn strict(&self) -> bool {
        self.settings.strict
    }

    pub fn timeout(&self) -> Option<NonZeroU64> {
        self.settings.timeout
    }

    pub fn baseline(&self) -> Option<PathBuf> {
        self.settings.baseline.as_ref().map(|file| self.locate(file))
    }

    /// This file and those that it names for every handler.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        let replies = self.settings.replies.iter().filter_map(|reply| reply.get_ref().file.as_ref());
        replies.map(|file| absolute(&self.locate(file))).chain([self.path.clone()])
    }

    pub fn policy(&self) -> Result<Policy> {
        let Accept { packages, hosts } = &self.settings.accept;
        Ok(Policy { levels: self.settings.rules.clone(), packages: self.names(packages)?, hosts: self.names(hosts)? })
    }

    fn names(&self, patterns: &[Spanned<String>]) -> Result<GlobSet> {
        let mut set = GlobSet::builder();
        for pattern in patterns {
            let glob = GlobBuilder::new(&pattern.get_ref().to_lowercase()).backslash_escape(true).build();
            set.add(glob.map_err(|error| anyhow!("{}: {}", self.place_of(pattern), error.kind()))?);
        }
        Ok(set.build()?)
    }

    fn pattern(&self, pattern: &Spanned<String>) -> Result<HandlerPattern> {
        HandlerPattern::new(self.dir(), pattern.get_ref())
            .map_err(|error| anyhow!("{}: {}", self.place_of(pattern), error.kind()))
    }

    /// The table of facts, with the project's own rows.
    pub fn facts(&self) -> Result<Facts> {
        let mut facts = Facts::default();
        for row in &self.settings.packages {
            facts.add(row.get_ref().clone()).with_context(|| self.place_of(row))?;
        }
        Ok(facts)
    }

    pub fn replies(&self) -> Result<Vec<CannedReply>> {
        let canned = |reply: &Spanned<Reply>| self.canned(reply.get_ref()).with_context(|| self.place_of(reply));
        self.settings.replies.iter().map(canned).collect()
    }

    fn canned(&self, reply: &Reply) -> Result<CannedReply> {
        ensure!(!reply.when.is_empty(), "`when` is empty");
        ensure!(reply.status.is_none_or(|status| (200..600).contains(&status)), "`status` must be 200 to 599");
        ensure!(reply.body.is_none() || reply.file.is_none(), "a reply takes `body` or `file`, not both");
        let body = match reply.file.as_ref().map(|file| self.locate(file)) {
            Some(file) if paths::extension(&file) == "json" => input::read_event(&file)?,
            Some(file) => Value::String(input::read_text(&file)?),
            None => reply.body.clone().unwrap_or_else(|| Value::String(String::new())),
        };
        Ok(CannedReply { when: reply.when.clone(), status: reply.status, headers: reply.headers.clone(), body })
    }

    /// The `[handlers]` tables from weakest to strongest: patterns in the order of the file, then exact names.
    fn tables(&self) -> Result<Vec<(TableKey, &HandlerSettings)>> {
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
            let can_run = handler.declared_in.is_none() && handler.export != crate::discover::ANY_EXPORT;
            handler.skipped.take_if(|_| chosen.is_some() && can_run);
            handler.env.extend(variables(&self.settings.env));
            handler.env.extend(own.iter().flat_map(|own| variables(&own.env)));
        }
        Ok(handlers)
    }
}

/// The handlers of the targets: those that discovery finds, and those that `tables` add.
fn find(targets: &[Target], tables: &[(TableKey, &HandlerSettings)]) -> Vec<Handler> {
    let is_searched = |file: &Path| targets.iter().any(|it| it.export.is_none() && file.starts_with(&it.path));
    let added = tables.iter().filter_map(|(key, _)| match key {
        TableKey::Exact(target) => is_searched(&target.path).then(|| target.clone()),
        TableKey::Pattern(_) => None,
    });
    discover(&targets.iter().cloned().chain(added).collect::<Vec<_>>())
}

/// A module that is no handler stands for the handlers of its project that import it, directly or not.
fn add_importers(handlers: &mut Vec<Handler>, targets: &[Target], tables: &[(TableKey, &HandlerSettings)]) {
    let is_used = |path: &PathBuf| handlers.iter().any(|it| it.file == *path || it.declared_in.as_ref() == Some(path));
    let files = targets.iter().map(|target| &target.path).filter(|path| path.is_file() && walk::is_code(path));
    let modules: Vec<_> = files.filter(|path| !is_used(path)).collect();
    if modules.is_empty() {
        return;
    }
    let tops: BTreeSet<_> = modules.iter().map(|module| paths::project_top(walk::folder(module))).collect();
    let projects: Vec<_> = tops.into_iter().map(|top| Target { path: top.into(), export: None }).collect();
    let is_importer = |handler: &Handler| {
        let reach = Reach::of(handler);
        modules.iter().any(|module| reach.imports(module))
    };
    handlers.extend(find(&projects, tables).into_iter().filter(is_importer));
    handlers.sort_by(|a, b| (&a.file, &a.export).cmp(&(&b.file, &b.export)));
    handlers.dedup_by(|a, b| (&a.file, &a.export) == (&b.file, &b.export));
}

fn nearest() -> Option<PathBuf> {
    let (here, top) = (paths::working_dir(), paths::repository(paths::working_dir()));
    let dirs = here.ancestors().take_while(|dir| top.is_none_or(|top| dir.starts_with(top)));
    dirs.map(|dir| dir.join(CONFIG_FILE)).find(|file| file.is_file())
}
