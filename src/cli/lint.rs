//! `pgraph lint`.

use super::output::OutputArgs;
use super::run_args::{Prepared, RunArgs};
use super::{Exit, inform, progress};
use crate::base::paths;
use crate::base::words::shell_word;
use crate::gate::{self, Baseline, Changes, Config, Selection};
use crate::report::{Report, Shard, Sources};
use anyhow::Result;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  pgraph lint                                     every handler under this folder
  pgraph lint src/orders.js#place --event e.json  one handler, with a real event
  pgraph lint --format sarif -o pgraph.sarif      for code scanning
  pgraph lint --write-baseline baseline.json      accept what is there today
  pgraph lint --baseline baseline.json            then fail only on what is new
  pgraph lint --changed-since origin/main         only what this branch can reach

Exit codes:
  0  no error-level finding
  1  an error-level finding; with --strict, also a warning or a partial handler
  2  wrong usage, no handler found, or a handler could not be run or was cut short";

/// Run the handlers in the sandbox and report the work that they lose
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Files and folders to search, or FILE#export for one handler
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<String>,
    /// Leave out the findings that this baseline accepts
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Leave out nothing, though pgraph.toml names a baseline
    #[arg(long, conflicts_with = "baseline")]
    no_baseline: bool,
    /// Accept every finding of this run by writing it to a baseline
    #[arg(long, value_name = "FILE")]
    write_baseline: Option<PathBuf>,
    /// Lint the I-th of N equal parts of the handlers; `pgraph merge` joins the reports
    #[arg(long, value_name = "I/N", value_parser = gate::parse_shard)]
    shard: Option<Shard>,
    /// Lint only the handlers that the changes since this Git commit or branch can reach
    #[arg(long, value_name = "REF")]
    changed_since: Option<String>,
    /// Run every handler, even one whose last result still holds
    #[arg(long)]
    no_cache: bool,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    run: RunArgs,
}

pub fn run(args: Args) -> Result<Exit> {
    let Prepared { config, handlers, skipped, mut options } = args.run.prepare(&args.paths)?;
    options.use_cache = !args.no_cache;
    let policy = config.policy()?;
    let baseline_file = args.baseline_file(&config);
    let mut baseline = baseline_file.as_deref().map(Baseline::read).transpose()?;

    let mut selection = Selection::new(&args.paths, handlers);
    if let Some(reference) = &args.changed_since {
        selection.keep_changed(&Changes::since(reference)?, &options, config.files().chain(baseline_file));
    }
    if let Some(shard) = args.shard {
        selection.keep_shard(shard);
    }
    let mut results = progress::check(&selection.handlers, &options)?;

    let sources = Sources::default();
    let applied = policy.apply(&mut results, &options.edited);
    gate::add_unused_ignores(&mut results, &selection, &policy, &applied, &sources);
    if let Some(file) = &args.write_baseline {
        baseline = Some(Baseline::write(file, &results, &selection, &sources)?);
        let name = paths::display(file);
        inform(&format!("Wrote {name}. Commit it, and lint with --baseline {}.", shell_word(&name)));
    }
    let matched = baseline.map(|baseline| baseline.apply(&mut results, &sources)).unwrap_or_default();

    let (handlers, findings): (Vec<_>, Vec<_>) = results.into_iter().map(|done| (done.report, done.findings)).unzip();
    let mut report = Report {
        skipped,
        silenced: applied.silenced,
        strict: config.strict(),
        shard: args.shard,
        subset: args.changed_since.iter().map(|_| "changed".into()).collect(),
        ..Report::new(handlers, findings.concat())
    };
    matched.record(&mut report);
    let exit = args.output.deliver(report, &sources)?;
    Ok(if args.write_baseline.is_some() { Exit::Clean } else { exit })
}

impl Args {
    /// The baseline to read. A run that writes one applies that.
    fn baseline_file(&self, config: &Config) -> Option<PathBuf> {
        if self.no_baseline || self.write_baseline.is_some() {
            return None;
        }
        self.baseline.clone().or_else(|| config.baseline())
    }
}
