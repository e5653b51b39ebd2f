//! `pgraph lint`.

use super::output::OutputArgs;
use super::run_args::{Prepared, RunArgs};
use super::watch::{self, WatchedFiles};
use super::{Exit, inform, progress};
use crate::base::paths;
use crate::base::words::shell_word;
use crate::discover::Target;
use crate::gate::{self, Baseline, Changes, Config, Selection};
use crate::report::{Report, Shard, Sources};
use anyhow::Result;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  pgraph lint                                     every handler under this folder
  pgraph lint src/orders.js#place --event e.json  one handler, with a real event
  pgraph lint lib/mail.ts                         the handlers that import this module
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
    /// Files and folders to search, FILE#export for one handler, or a module for the handlers that import it
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<String>,
    #[command(flatten)]
    gate: GateArgs,
    /// Lint again whenever a file changes
    #[arg(long, conflicts_with = "write_baseline")]
    watch: bool,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    run: RunArgs,
}

#[derive(clap::Args, Default)]
struct GateArgs {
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
    /// Take the paths as changed files, and lint the handlers that they can reach, which may be none
    #[arg(long, conflicts_with = "changed_since")]
    affected: bool,
    /// Run every handler, even one whose last result still holds
    #[arg(long)]
    no_cache: bool,
}

pub fn run(args: Args) -> Result<Exit> {
    if args.watch {
        return watch::run(&args.watched());
    }
    let (gate, sources) = (&args.gate, Sources::default());
    let prepared = args.run.prepare(&gate.searched(&args.paths))?;
    let mut report = lint(prepared, &args.paths, gate, &sources)?;
    // A finding that comes from reading the code has no event, and no run to play.
    for finding in report.findings.iter_mut().filter(|finding| !finding.reached_by.event.is_empty()) {
        finding.replay = args.run.replay_command(finding);
    }
    if let Some(name) = gate.write_baseline.as_deref().map(paths::display).filter(|_| !args.output.quiet) {
        inform(&format!("Wrote {name}. Commit it, and lint with --baseline {}.", shell_word(&name)));
    }
    let exit = args.output.deliver(report, &sources)?;
    Ok(if gate.write_baseline.is_some() { Exit::Clean } else { exit })
}

/// Lints the working directory, and accepts what it finds.
pub fn write_baseline(prepared: Prepared, file: &Path) -> Result<Report> {
    let args = GateArgs { write_baseline: Some(file.into()), ..GateArgs::default() };
    lint(prepared, &[".".into()], &args, &Sources::default())
}

fn lint(prepared: Prepared, paths: &[String], args: &GateArgs, sources: &Sources) -> Result<Report> {
    let Prepared { config, handlers, mut skipped, mut options } = prepared;
    options.use_cache = !args.no_cache;
    let policy = config.policy()?;
    let baseline_file = args.baseline_file(&config);
    let mut baseline = baseline_file.as_deref().map(Baseline::read).transpose()?;

    let mut selection = Selection::new(&args.searched(paths), handlers);
    let changes = match &args.changed_since {
        Some(reference) => Some(Changes::since(reference)?),
        None => args.affected.then(|| Changes::of(paths)),
    };
    if let Some(changes) = &changes {
        selection.keep_changed(changes, &options, config.files().chain(baseline_file));
    }
    // A hook or an editor should hear only of the files that it asked about.
    skipped.retain(|it| !args.affected || changes.as_ref().is_some_and(|all| all.include(Path::new(&it.file))));
    if let Some(shard) = args.shard {
        selection.keep_shard(shard);
    }
    let mut results = progress::check(&selection.handlers, &options, &|results| {
        policy.apply(results, &options.edited);
        baseline.iter().for_each(|baseline| _ = baseline.apply(results, &Sources::default()));
    })?;

    let applied = policy.apply(&mut results, &options.edited);
    gate::add_unused_ignores(&mut results, &selection, &policy, &applied, sources);
    if let Some(file) = &args.write_baseline {
        baseline = Some(Baseline::write(file, &results, &selection, sources)?);
    }
    let matched = baseline.map(|baseline| baseline.apply(&mut results, sources)).unwrap_or_default();

    let (handlers, findings): (Vec<_>, Vec<_>) = results.into_iter().map(|done| (done.report, done.findings)).unzip();
    let mut report = Report {
        skipped,
        silenced: applied.silenced,
        strict: config.strict(),
        shard: args.shard,
        subset: changes.iter().map(|_| "changed".into()).collect(),
        ..Report::new(handlers, findings.concat())
    };
    matched.record(&mut report);
    Ok(report)
}

impl Args {
    fn watched(&self) -> WatchedFiles {
        let targets = self.paths.iter().filter_map(|path| Target::parse(path).ok()).map(|target| target.path);
        WatchedFiles::new(targets, self.run.files().chain(&self.gate.baseline), self.output.output.as_deref())
    }
}

impl GateArgs {
    /// Where to look for handlers.
    fn searched(&self, paths: &[String]) -> Vec<String> {
        if self.affected { vec![".".into()] } else { paths.to_vec() }
    }

    /// The baseline to read. A run that writes one applies that.
    fn baseline_file(&self, config: &Config) -> Option<PathBuf> {
        if self.no_baseline || self.write_baseline.is_some() {
            return None;
        }
        self.baseline.clone().or_else(|| config.baseline())
    }
}
