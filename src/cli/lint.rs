//! `pgraph lint`.

use super::output::OutputArgs;
use super::run_args::RunArgs;
use super::{Exit, inform, progress};
use crate::gate::{self, Baseline, Changes, Imports};
use crate::handler::Handler;
use crate::paths;
use crate::report::{Report, Shard, Sources, Status};
use anyhow::Result;
use std::path::{Path, PathBuf};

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
  2  wrong usage, no handler found, or a handler could not be run";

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
    let (found, mut options) = args.run.prepare(&args.paths)?;
    options.use_cache = !args.no_cache;
    let (config, policy) = (args.run.config()?, args.run.policy()?);
    let baseline_file = args.baseline.clone().or_else(|| config.baseline());
    let baseline_file = baseline_file.filter(|_| !args.no_baseline && args.write_baseline.is_none());
    let mut baseline = baseline_file.as_deref().map(Baseline::read).transpose()?;

    let imports = Imports::default();
    let (mut handlers, mut left_out) = match &args.changed_since {
        Some(reference) => {
            Changes::since(reference)?.split(found, &options, config.files().chain(baseline_file), &imports)
        }
        None => (found, Vec::new()),
    };
    if let Some(shard) = args.shard {
        let (taken, others) = gate::take_shard(handlers, shard);
        handlers = taken;
        left_out.extend(others);
    }
    let mut results = progress::check(&handlers, &options)?;

    let sources = Sources::default();
    let searched = Searched::new(&args.paths);
    let applied = policy.apply(&mut results, &options.edited);
    let failed = handlers.iter().zip(&results).filter(|(_, checked)| checked.report.status == Status::Error);
    let not_run: Vec<_> = failed.map(|(handler, _)| handler).chain(&left_out).collect();
    let all_users_ran =
        |file: &Path| searched.covers(file) && !not_run.iter().any(|handler| imports.closure(handler).may_load(file));
    gate::unused_ignores(&mut results, &policy, &applied, &sources, &all_users_ran);

    if let Some(file) = &args.write_baseline {
        let is = |handler: &Handler, file: &Path, export: &str| handler.file == file && handler.export == export;
        let is_gone = |file: &Path, export: &str| {
            !file.exists() || (searched.covers(file) && !left_out.iter().any(|handler| is(handler, file, export)))
        };
        baseline = Some(Baseline::write(file, &results, &sources, &is_gone)?);
        let name = paths::display(file);
        inform(&format!("Wrote {name}. Commit it, and lint with --baseline {name}."));
    }

    let matched = baseline.map(|baseline| baseline.apply(&mut results, &sources)).unwrap_or_default();
    let (handlers, findings): (Vec<_>, Vec<_>) = results.into_iter().map(|done| (done.report, done.findings)).unzip();
    let findings = findings.into_iter().flatten().collect();
    let (silenced, strict, shard) = (applied.silenced, config.strict(), args.shard);
    let mut report = Report { silenced, strict, shard, ..Report::new(handlers, findings) };
    matched.record(&mut report);
    let exit = args.output.deliver(report, &sources)?;
    Ok(if args.write_baseline.is_some() { Exit::Clean } else { exit })
}

/// The files and folders in which every handler was looked for.
struct Searched(Vec<PathBuf>);

impl Searched {
    fn new(paths: &[String]) -> Self {
        Self(paths.iter().filter_map(|path| dunce::canonicalize(path).ok()).collect())
    }

    fn covers(&self, file: &Path) -> bool {
        self.0.iter().any(|root| file.starts_with(root))
    }
}
