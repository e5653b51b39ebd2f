//! `pgraph merge`.

use super::Exit;
use super::output::OutputArgs;
use crate::base::input;
use crate::report::{REPORT_VERSION, Report, Sources};
use anyhow::{Result, bail};
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  pgraph lint --shard 1/2 --format json -o shard-1.json
  pgraph lint --shard 2/2 --format json -o shard-2.json
  pgraph merge shard-*.json --format sarif -o pgraph.sarif

Run it in the folder where `lint` ran, so that the report can quote the source. It exits as `lint` does.";

/// Join JSON reports, such as those of shards, into one report of any format
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Files that `pgraph lint --format json` wrote
    #[arg(value_name = "REPORT", required = true)]
    reports: Vec<PathBuf>,
    /// Accept that the reports of some shards are not among them
    #[arg(long)]
    allow_missing: bool,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(args: Args) -> Result<Exit> {
    let read = |file: &PathBuf| input::json::read_own(file, "a report of `pgraph lint --format json`", REPORT_VERSION);
    let parts = args.reports.iter().map(read).collect::<Result<Vec<_>>>()?;
    if !args.allow_missing {
        require_every_shard(&parts)?;
    }
    args.output.deliver(Report::join(&parts), &Sources::default())
}

/// A job that died leaves no report, and its handlers must not pass unseen.
fn require_every_shard(parts: &[Report]) -> Result<()> {
    let mut splits: BTreeMap<usize, BTreeSet<usize>> = BTreeMap::new();
    for shard in parts.iter().filter_map(|part| part.shard) {
        splits.entry(shard.count).or_default().insert(shard.index);
    }
    for (count, present) in splits {
        if let Some(index) = (1..=count).find(|index| !present.contains(index)) {
            bail!("the report of shard {index}/{count} is missing; add it, or pass --allow-missing");
        }
    }
    Ok(())
}
