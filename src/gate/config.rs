//! Finds and reads `pgraph.toml`, and applies it to handlers and runs.

use super::policy::Policy;
use super::settings::{Accept, HandlerSettings, Reply, Settings, explain, variables};
use crate::base::handler::{Handler, Platform};
use crate::base::input;
use crate::base::lines::Lines;
use crate::base::options::{CannedReply, Event};
use crate::base::paths::{self, absolute, relative_to};
use crate::discover::{Target, discover, walk};
use anyhow::{Context, Result, anyhow, ensure};
use globset::{GlobBuilder, GlobSet};
use serde_json::Value;
use std::collections::BTreeMap;
use std::num::NonZeroU64;
use std::path::{Path, PathBuf};
use toml::Spanned;

const FILE_NAME: &str = "pgraph.toml";
const VERSION: u32 = 1;

/// The project's settings; with no file, the defaults.
pub struct Config {
    path: PathBuf,
    text: String,
    settings: Settings,
}

impl Config {
    /// Reads `given`, or else the nearest `pgraph.toml` from the working directory up to the top of the repository.
    pub fn load(given: Option<&Path>) -> Result<Self> {
        let Some(path) = given.map(absolute).or_else(nearest) else {
            return Ok(Self {
                path: absolute(Path::new(FILE_NAME)),
                text: String::new(),
                settings: Settings::default(),
            });
        };
        let mut config = Self { text: input::read_text(&path)?, path, settings: Settings::default() };
        config.settings = toml::from_str(&config.text).map_err(|error| {
            anyhow!("{}: {}", config.place(error.span().map_or(0, |span| span.start)), explain(error.message()))
        })?;
        if let Some(version) = &config.settings.version {
            let (place, version) = (config.place_of(version), *version.get_ref());
            ensure!(version == VERSION, "{place}: this pgraph reads version {VERSION} of the file, not {version}");
        }
        Ok(config)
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
        let names = |patterns| self.globs(patterns, |pattern| vec![pattern.to_lowercase()], false);
        Ok(Policy { levels: self.settings.rules.clone(), packages: names(packages)?, hosts: names(hosts)? })
    }

    fn globs(&self, patterns: &[Spanned<String>], forms: fn(&str) -> Vec<String>, are_paths: bool) -> Result<GlobSet> {
        let mut set = GlobSet::builder();
        for pattern in patterns {
            for form in forms(pattern.get_ref()) {
                let glob = GlobBuilder::new(&form).literal_separator(are_paths).backslash_escape(true).build();
                set.add(glob.map_err(|error| anyhow!("{}: {}", self.place_of(pattern), error.kind()))?);
            }
        }
        Ok(set.build()?)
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

    /// The file and export that each `[handlers."FILE#export"]` table is for.
    fn tables(&self) -> Result<BTreeMap<(PathBuf, &str), &HandlerSettings>> {
        let mut tables = BTreeMap::new();
        for (name, settings) in &self.settings.handlers {
            let place = self.place_of(name);
            let named = name.get_ref().rsplit_once('#');
            let (file, export) = named.with_context(|| format!("{place}: expected FILE#export, not `{name}`"))?;
            let path = dunce::canonicalize(self.locate(file));
            tables.insert((path.with_context(|| format!("{place}: cannot read {file}"))?, export), settings);
        }
        Ok(tables)
    }

    /// The events that the file gives to single handlers, by `FILE#export`.
    pub fn events(&self) -> Result<BTreeMap<String, Vec<Event>>> {
        let read = |file: &Spanned<String>| {
            Event::read(&absolute(&self.locate(file.get_ref()))).with_context(|| self.place_of(file))
        };
        let mut by_handler = BTreeMap::new();
        for ((file, export), settings) in self.tables()?.iter().filter(|(_, settings)| !settings.events.is_empty()) {
            let events = settings.events.iter().map(read).collect::<Result<_>>()?;
            by_handler.insert(format!("{}#{export}", paths::display(file)), events);
        }
        Ok(by_handler)
    }

    /// The handlers under `given`, with those that the file adds, less those that it excludes, set up as it says.
    /// To find none is an error. `platform` is the one from the command line, which wins.
    pub fn handlers(&self, given: &[String], platform: Option<Platform>) -> Result<Vec<Handler>> {
        let tables = self.tables()?;
        let targets = given.iter().map(|path| Target::parse(path)).collect::<Result<Vec<_>>>()?;
        let is_searched = |file: &Path| targets.iter().any(|it| it.export.is_none() && file.starts_with(&it.path));
        let added = tables.keys().filter(|(file, _)| is_searched(file));
        let added = added.map(|(file, export)| Target { path: file.clone(), export: Some(export.to_string()) });
        let mut handlers = discover(&targets.iter().cloned().chain(added).collect::<Vec<_>>());

        let excluded = self.globs(&self.settings.exclude, path_forms, true)?;
        let found = handlers.len();
        handlers.retain(|handler| {
            let file = relative_to(self.dir(), &handler.file);
            let is_excluded = excluded.is_match(&file) || excluded.is_match(format!("{file}#{}", handler.export));
            !is_excluded || targets.iter().any(|target| target.names(handler))
        });
        let advice = match found {
            0 => "name one as FILE#export, here or in pgraph.toml".into(),
            _ => format!("`exclude` in {} leaves out all that there are", paths::display(&self.path)),
        };
        ensure!(!handlers.is_empty(), "no handler found in {}; {advice}", given.join(", "));

        for handler in &mut handlers {
            let own = tables.get(&(handler.file.clone(), handler.export.as_str())).copied();
            let chosen = platform.or(own.and_then(|own| own.platform)).or(self.settings.platform);
            handler.platform = chosen.unwrap_or(handler.platform);
            handler.env.extend(variables(&self.settings.env));
            handler.env.extend(own.into_iter().flat_map(|own| variables(&own.env)));
        }
        Ok(handlers)
    }
}

fn nearest() -> Option<PathBuf> {
    let (here, top) = (paths::working_dir(), paths::repository(paths::working_dir()));
    let dirs = here.ancestors().take_while(|dir| top.is_none_or(|top| dir.starts_with(top)));
    dirs.map(|dir| dir.join(FILE_NAME)).find(|file| file.is_file())
}

/// As in `.gitignore`, a pattern covers what is under it, and one with no `/` inside applies at any depth.
fn path_forms(pattern: &str) -> Vec<String> {
    let pattern = with_forward_slashes(pattern);
    let pattern = pattern.trim_end_matches('/');
    let anywhere = if pattern.contains('/') { "" } else { "**/" };
    let pattern = format!("{anywhere}{}", pattern.trim_start_matches("./").trim_start_matches('/'));
    vec![format!("{pattern}/**"), pattern]
}

/// A backslash before a bracket or a brace is an escape, as in `app/\[id\]`. Any other is Windows' separator.
fn with_forward_slashes(pattern: &str) -> String {
    let is_separator =
        |at: usize| pattern[at..].strip_prefix('\\').is_some_and(|rest| !rest.starts_with(['[', ']', '{', '}']));
    pattern.char_indices().map(|(at, character)| if is_separator(at) { '/' } else { character }).collect()
}
