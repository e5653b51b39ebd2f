//! The flags of every command that runs handlers.

use crate::check::{Allow, Event, Options};
use crate::discover::{Query, discover};
use crate::handler::{Handler, Platform};
use crate::{input, paths};
use anyhow::{Result, bail};
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args)]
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
    /// Wall time for each handler
    #[arg(long, value_name = "SECONDS", default_value = "30")]
    timeout: NonZeroU64,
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
}

fn name_and_value(given: &str) -> Result<(String, String), &'static str> {
    match given.split_once('=') {
        Some((name, value)) if !name.is_empty() => Ok((name.into(), value.into())),
        _ => Err("expected NAME=VALUE"),
    }
}

impl RunArgs {
    /// The handlers under `paths`, of which there is at least one, and how to run them.
    pub fn prepare(&self, paths: &[String]) -> Result<(Vec<Handler>, Options)> {
        let events =
            self.event.iter().map(|file| Ok(Event { name: paths::display(file), value: input::read_event(file)? }));
        let options = Options {
            node: self.node.clone(),
            timeout: Duration::from_secs(self.timeout.get()),
            jobs: self.jobs.or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get),
            env: self.env.iter().cloned().collect(),
            events: events.collect::<Result<_>>()?,
            events_by_handler: Default::default(),
            replies: Vec::new(),
            allow: Allow { net: self.allow_net, run: self.allow_run, write: self.allow_write },
            verbose: self.verbose,
            use_cache: false,
            edited: Default::default(),
        };
        let handlers = discover(&Query { paths: paths.to_vec(), platform: self.platform, exclude: Vec::new() })?;
        if handlers.is_empty() {
            bail!("no handler found in {}; name one as FILE#export", paths.join(", "));
        }
        Ok((handlers, options))
    }
}
