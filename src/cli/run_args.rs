//! The flags of every command that runs handlers.

use crate::base::handler::{Handler, Platform};
use crate::base::options::{Allow, Event, Options};
use crate::base::paths;
use crate::base::verdict::{FileLine, Location};
use crate::base::words::shell_word;
use crate::gate::{Config, HandlerPattern};
use crate::report::Skipped;
use crate::rules::Finding;
use anyhow::{Context, Result, bail};
use clap::ValueEnum;
use std::collections::BTreeSet;
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::time::Duration;

const DEFAULT_TIMEOUT_SECONDS: u64 = 30;

#[derive(clap::Args)]
#[command(next_help_heading = "Running handlers")]
pub struct RunArgs {
    /// A JSON event to invoke the handlers with; repeatable
    #[arg(long, value_name = "FILE")]
    event: Vec<PathBuf>,
    /// An environment variable for the handlers; repeatable
    #[arg(long, value_name = "NAME=VALUE", value_parser = name_and_value)]
    env: Vec<(String, String)>,
    /// Use this platform's rules, whatever the manifests say
    #[arg(long)]
    platform: Option<Platform>,
    /// The Node to run
    #[arg(long, value_name = "PATH", default_value = "node")]
    node: PathBuf,
    /// Wall time for each handler [default: 30]
    #[arg(long, value_name = "SECONDS")]
    timeout: Option<NonZeroU64>,
    /// How many handlers to run at once [default: one for each core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Let handlers make real connections
    #[arg(long)]
    allow_net: bool,
    /// Let handlers start child processes
    #[arg(long)]
    allow_run: bool,
    /// Let handlers write and delete real files
    #[arg(long)]
    allow_write: bool,
    /// Show the handlers' own logs on stderr
    #[arg(long, short)]
    verbose: bool,
    #[command(flatten)]
    settings: SettingsArgs,
}

#[derive(clap::Args)]
pub struct SettingsArgs {
    /// The settings to use [default: the nearest pgraph.toml]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Leave out the handlers in these files or folders; repeatable
    #[arg(long, value_name = "GLOB", value_parser = |glob: &str| HandlerPattern::new(paths::working_dir(), glob))]
    exclude: Vec<HandlerPattern>,
}

impl SettingsArgs {
    pub fn load(&self) -> Result<Config> {
        Ok(Config::load(self.config.as_deref())?.excluding(&self.exclude))
    }
}

/// The run that `invoke` or `graph` is about.
#[derive(clap::Args)]
pub struct SubjectArgs {
    /// A file with one handler, or FILE#export
    #[arg(value_name = "HANDLER", required_unless_present = "at")]
    handler: Option<String>,
    /// Take the run that shows the finding at this place
    #[arg(long, value_name = "FILE:LINE")]
    pub at: Option<FileLine>,
}

fn name_and_value(given: &str) -> Result<(String, String), &'static str> {
    match given.split_once('=') {
        Some((name, value)) if !name.is_empty() => Ok((name.into(), value.into())),
        _ => Err("expected NAME=VALUE"),
    }
}

/// What a command needs in order to run handlers.
pub struct Prepared {
    pub config: Config,
    /// At least one, unless some are skipped.
    pub handlers: Vec<Handler>,
    pub skipped: BTreeSet<Skipped>,
    pub options: Options,
}

impl RunArgs {
    pub fn prepare(&self, paths: &[String]) -> Result<Prepared> {
        let config = self.settings.load()?;
        let mut options = self.options(&config)?;
        let mut handlers = config.handlers(paths, self.platform)?;
        let skipped = handlers.iter().filter_map(Skipped::of).collect();
        handlers.retain(|handler| handler.skipped.is_none());
        options.events_by_handler = config.events(&handlers)?;
        Ok(Prepared { config, handlers, skipped, options })
    }

    /// The files that the flags name.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.event.iter().chain(&self.settings.config)
    }

    /// Leaves at least one handler, and exactly one unless a finding's place is there to choose among them.
    pub fn prepare_subject(&self, SubjectArgs { handler, at }: &SubjectArgs) -> Result<Prepared> {
        let given = handler.as_ref().or(at.as_ref().map(|place| &place.file)).context("name a handler")?;
        let prepared = self.prepare(std::slice::from_ref(given))?;
        let handlers = &prepared.handlers;
        if let Some(Skipped { reason, .. }) = prepared.skipped.first().filter(|_| handlers.is_empty()) {
            bail!("{given} is skipped ({reason}); pass --platform to run it as a function");
        }
        if handlers.len() != 1 && at.is_none() {
            let names: Vec<_> = handlers.iter().take(20).map(Handler::id).collect();
            bail!("{given} has {} handlers; name one, such as:\n  {}", handlers.len(), names.join("\n  "));
        }
        Ok(prepared)
    }

    /// The command that plays a finding's run, with the flags that shape a run. It holds no value of `--env`.
    pub fn replay_command(&self, finding: &Finding) -> String {
        let Location { file, line, .. } = &finding.location;
        let mut words =
            vec![format!("pgraph invoke {} --at {}:{line}", shell_word(&finding.handler), shell_word(file))];
        let with_file = |flag: &str, file: &PathBuf| format!("{flag} {}", shell_word(&paths::display(file)));
        words.extend(self.event.iter().map(|file| with_file("--event", file)));
        words.extend(self.settings.config.iter().map(|file| with_file("--config", file)));
        words.extend(self.platform.and_then(|it| Some(format!("--platform {}", it.to_possible_value()?.get_name()))));
        words.extend(self.env.iter().map(|(name, _)| {
            match name.chars().all(|it| it.is_ascii_alphanumeric() || it == '_') {
                true => format!("--env {name}=\"${name}\""),
                false => format!("--env {}=VALUE", shell_word(name)),
            }
        }));
        let lifted =
            [(self.allow_net, "--allow-net"), (self.allow_run, "--allow-run"), (self.allow_write, "--allow-write")];
        words.extend(lifted.into_iter().filter(|(is_given, _)| *is_given).map(|(_, flag)| flag.into()));
        words.join(" ")
    }

    fn options(&self, config: &Config) -> Result<Options> {
        let seconds = self.timeout.or(config.timeout()).map_or(DEFAULT_TIMEOUT_SECONDS, NonZeroU64::get);
        Ok(Options {
            node: self.node.clone(),
            // A deadline this far off is as good as none, and can still be added to the clock.
            timeout: Duration::from_secs(seconds.min(u32::MAX.into())),
            jobs: self.jobs.or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get),
            env: self.env.iter().cloned().collect(),
            events: self.event.iter().map(|file| Event::read(file)).collect::<Result<_>>()?,
            events_by_handler: Default::default(),
            replies: config.replies()?,
            facts: config.facts()?,
            allow: Allow { net: self.allow_net, run: self.allow_run, write: self.allow_write },
            verbose: self.verbose,
            use_cache: false,
            edited: Default::default(),
        })
    }
}
