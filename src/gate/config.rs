//! `pgraph.toml`.

use super::policy::{Level, Policy};
use super::{absolute, relative_to, suggestion};
use crate::check::{CannedReply, Event};
use crate::discover::{Query, discover};
use crate::handler::{Handler, Platform};
use crate::report::Rule;
use crate::syntax::Lines;
use crate::{input, paths};
use anyhow::{Context, Result, anyhow, ensure};
use globset::{GlobBuilder, GlobSet};
use serde::Deserialize;
use serde_json::Value;
use std::collections::BTreeMap;
use std::num::NonZeroU64;
use std::path::{Path, PathBuf};
use toml::Spanned;

const FILE_NAME: &str = "pgraph.toml";
const VERSION: u32 = 1;

/// The file as it is written. Its paths start from its own folder.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Settings {
    version: Option<Spanned<u32>>,
    exclude: Vec<Spanned<String>>,
    baseline: Option<PathBuf>,
    strict: bool,
    platform: Option<Platform>,
    timeout: Option<NonZeroU64>,
    env: BTreeMap<String, EnvValue>,
    rules: BTreeMap<Rule, Level>,
    accept: Accept,
    handlers: BTreeMap<Spanned<String>, HandlerSettings>,
    replies: Vec<Spanned<Reply>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Accept {
    packages: Vec<Spanned<String>>,
    hosts: Vec<Spanned<String>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct HandlerSettings {
    platform: Option<Platform>,
    events: Vec<Spanned<PathBuf>>,
    env: BTreeMap<String, EnvValue>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Reply {
    when: String,
    status: Option<u16>,
    #[serde(default)]
    headers: BTreeMap<String, String>,
    body: Option<Value>,
    file: Option<PathBuf>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a string, a whole number or a boolean")]
enum EnvValue {
    Text(String),
    Number(i64),
    Flag(bool),
}

fn variables(env: &BTreeMap<String, EnvValue>) -> impl Iterator<Item = (String, String)> {
    env.iter().map(|(name, value)| {
        let text = match value {
            EnvValue::Text(text) => text.clone(),
            EnvValue::Number(number) => number.to_string(),
            EnvValue::Flag(flag) => flag.to_string(),
        };
        (name.clone(), text)
    })
}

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
        self.path.parent().unwrap_or(&self.path)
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
        self.settings.baseline.as_ref().map(|file| self.dir().join(file))
    }

    /// This file and those that it names for every handler.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        let replies = self.settings.replies.iter().filter_map(|reply| reply.get_ref().file.as_ref());
        replies.map(|file| absolute(&self.dir().join(file))).chain([self.path.clone()])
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
                let glob = GlobBuilder::new(&form).literal_separator(are_paths).build();
                set.add(glob.map_err(|error| anyhow!("{}: {}", self.place_of(pattern), error.kind()))?);
            }
        }
        Ok(set.build()?)
    }

    pub fn replies(&self) -> Result<Vec<CannedReply>> {
        let canned = |reply: &Reply| {
            ensure!(!reply.when.is_empty(), "`when` is empty");
            ensure!(reply.status.is_none_or(|status| (200..600).contains(&status)), "`status` must be 200 to 599");
            ensure!(reply.body.is_none() || reply.file.is_none(), "a reply takes `body` or `file`, not both");
            let body = match reply.file.as_ref().map(|file| self.dir().join(file)) {
                Some(file) if file.extension().is_some_and(|extension| extension == "json") => {
                    input::read_event(&file)?
                }
                Some(file) => Value::String(input::read_text(&file)?),
                None => reply.body.clone().unwrap_or_else(|| Value::String(String::new())),
            };
            Ok(CannedReply { when: reply.when.clone(), status: reply.status, headers: reply.headers.clone(), body })
        };
        self.settings
            .replies
            .iter()
            .map(|reply| canned(reply.get_ref()).with_context(|| self.place_of(reply)))
            .collect()
    }

    /// The file and export that each `[handlers."FILE#export"]` table is for.
    fn tables(&self) -> Result<BTreeMap<(PathBuf, &str), &HandlerSettings>> {
        let mut tables = BTreeMap::new();
        for (name, settings) in &self.settings.handlers {
            let place = self.place_of(name);
            let named = name.get_ref().rsplit_once('#');
            let (file, export) = named.with_context(|| format!("{place}: expected FILE#export, not `{name}`"))?;
            let path = dunce::canonicalize(self.dir().join(file));
            tables.insert((path.with_context(|| format!("{place}: cannot read {file}"))?, export), settings);
        }
        Ok(tables)
    }

    /// The events that the file gives to single handlers, by `FILE#export`.
    pub fn events(&self) -> Result<BTreeMap<String, Vec<Event>>> {
        let read = |file: &Spanned<PathBuf>| {
            let path = absolute(&self.dir().join(file.get_ref()));
            let value = input::read_event(&path).with_context(|| self.place_of(file))?;
            Ok(Event { name: paths::display(&path), value })
        };
        let tables = self.tables()?.into_iter().filter(|(_, settings)| !settings.events.is_empty());
        let events = tables.map(|((file, export), settings)| {
            Ok((
                format!("{}#{export}", paths::display(&file)),
                settings.events.iter().map(read).collect::<Result<_>>()?,
            ))
        });
        events.collect()
    }

    /// The handlers under `given`, with those that the file adds, less those that it excludes, set up as it says.
    /// `platform` is the one from the command line, which wins.
    pub fn handlers(&self, given: &[String], platform: Option<Platform>) -> Result<Vec<Handler>> {
        let tables = self.tables()?;
        let roots: Vec<_> = given.iter().filter_map(|path| dunce::canonicalize(path).ok()).collect();
        let added = tables.keys().filter(|(file, _)| roots.iter().any(|root| file.starts_with(root)));
        let added = added.map(|(file, export)| format!("{}#{export}", file.display()));
        let paths = given.iter().cloned().chain(added).collect();
        let query = Query { paths, platform: platform.or(self.settings.platform) };
        let mut handlers = discover(&query)?;

        let excluded = self.globs(&self.settings.exclude, path_forms, true)?;
        let named = given.iter().filter_map(|name| name.rsplit_once('#'));
        let named: Vec<_> =
            named.filter_map(|(file, export)| Some((dunce::canonicalize(file).ok()?, export))).collect();
        handlers.retain(|handler| {
            let file = relative_to(self.dir(), &handler.file);
            let by_name = roots.contains(&handler.file) || named.contains(&(handler.file.clone(), &handler.export));
            by_name || !(excluded.is_match(&file) || excluded.is_match(format!("{file}#{}", handler.export)))
        });
        for handler in &mut handlers {
            handler.env.extend(variables(&self.settings.env));
            if let Some(own) = tables.get(&(handler.file.clone(), handler.export.as_str())).copied() {
                handler.env.extend(variables(&own.env));
                handler.platform = platform.or(own.platform).unwrap_or(handler.platform);
            }
        }
        Ok(handlers)
    }
}

fn nearest() -> Option<PathBuf> {
    let dirs = paths::working_dir().ancestors();
    let depth = dirs.clone().position(|dir| dir.join(".git").exists()).map_or(usize::MAX, |top| top + 1);
    dirs.take(depth).map(|dir| dir.join(FILE_NAME)).find(|file| file.is_file())
}

/// As in `.gitignore`, a pattern covers what is under it, and one with no `/` inside applies at any depth.
fn path_forms(pattern: &str) -> Vec<String> {
    let pattern = pattern.trim_end_matches('/');
    let anywhere = if pattern.contains('/') { "" } else { "**/" };
    let pattern = format!("{anywhere}{}", pattern.trim_start_matches("./").trim_start_matches('/'));
    vec![format!("{pattern}/**"), pattern]
}

/// Rewords serde's complaint about an unknown name, with the closest known one.
fn explain(message: &str) -> String {
    let kinds = [("unknown field", "unknown key"), ("unknown variant", "unknown name")];
    let Some((_, kind)) = kinds.into_iter().find(|(theirs, _)| message.starts_with(theirs)) else {
        return message.trim_end().to_owned();
    };
    let mut names = message.split('`').skip(1).step_by(2);
    let given = names.next().unwrap_or_default();
    let known = || format!("the known ones are `{}`", names.clone().collect::<Vec<_>>().join("`, `"));
    format!("{kind} `{given}`; {}", suggestion(given, names.clone()).unwrap_or_else(known))
}
