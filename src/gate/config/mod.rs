//! Finds and reads `pgraph.toml`.

mod handlers;

pub use handlers::NO_HANDLER;

use super::pattern::HandlerPattern;
use super::policy::Policy;
use super::settings::{Accept, Reply, Settings, explain};
use crate::base::facts::Facts;
use crate::base::input;
use crate::base::lines::Lines;
use crate::base::options::CannedReply;
use crate::base::paths::{self, absolute};
use anyhow::{Context, Result, anyhow, ensure};
use globset::{GlobBuilder, GlobSet};
use serde_json::Value;
use std::num::NonZeroU64;
use std::path::{Path, PathBuf};
use toml::Spanned;

pub const CONFIG_FILE: &str = "pgraph.toml";
pub(super) const VERSION: u32 = 1;

/// The project's settings; with no file, the defaults.
pub struct Config {
    path: PathBuf,
    text: String,
    settings: Settings,
    /// What the command line excludes, beside what the file does.
    also_excluded: Vec<HandlerPattern>,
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
        paths::folder(&self.path)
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
}

fn nearest() -> Option<PathBuf> {
    let (here, top) = (paths::working_dir(), paths::repository(paths::working_dir()));
    let dirs = here.ancestors().take_while(|dir| top.is_none_or(|top| dir.starts_with(top)));
    dirs.map(|dir| dir.join(CONFIG_FILE)).find(|file| file.is_file())
}
