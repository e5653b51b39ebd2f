//! `pgraph init`.

use super::run_args::RunArgs;
use super::{Exit, lint, print};
use crate::base::paths;
use crate::base::words::{count, one_line, shell_word};
use crate::init::{self, BASELINE_FILE, Workflow};
use crate::report::{self, Report, Silencer};
use anyhow::Result;
use std::path::Path;

const EXAMPLES: &str = "\
Examples:
  pgraph init

Run it at the top of the project, with its packages installed if CI will install them. It overwrites nothing.";

/// Set up the gate: write a commented pgraph.toml, a baseline and a CI workflow
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    run: RunArgs,
}

pub fn run(args: Args) -> Result<Exit> {
    let prepared = args.run.prepare(&[".".into()])?;
    let (settings_file, named_baseline) = (prepared.config.path().to_owned(), prepared.config.baseline());
    let baseline = named_baseline.clone().unwrap_or_else(|| paths::absolute(Path::new(BASELINE_FILE)));
    let settings = init::settings(&prepared.handlers);
    // Settings that are there already stay as they are, so the job may have to name the baseline.
    let is_named = named_baseline.is_some() || !is_taken(&settings_file);
    let flag = if is_named { String::new() } else { format!(" --baseline {}", shell_word(&paths::display(&baseline))) };
    let workflow = Workflow::new(paths::working_dir(), &flag);

    say(&format!("Found {}.", init::count_by_platform(&prepared.handlers)))?;
    let mut to_do = Vec::new();
    let adds_any = [&baseline, &settings_file, &workflow.path].iter().any(|file| !is_taken(file));
    create(&baseline, || {
        to_do = advice(&lint::write_baseline(prepared, &baseline)?);
        Ok(())
    })?;
    create(&settings_file, || report::save(&settings_file, &settings))?;
    create(&workflow.path, || {
        to_do.extend(workflow.to_do);
        report::save(&workflow.path, &workflow.text)
    })?;
    to_do.extend(adds_any.then(|| format!("Commit the new files. `pgraph lint{flag}` now fails only on what is new.")));
    to_do.iter().try_for_each(|step| say(&format!("- {step}")))?;
    Ok(Exit::Clean)
}

/// A link that leads nowhere is the user's too.
fn is_taken(file: &Path) -> bool {
    file.symlink_metadata().is_ok()
}

fn create(file: &Path, write: impl FnOnce() -> Result<()>) -> Result<()> {
    if is_taken(file) {
        return say(&format!("Kept {}, which exists already.", paths::display(file)));
    }
    write()?;
    say(&format!("Wrote {}.", paths::display(file)))
}

/// What the user should know about the run that the baseline was written from.
fn advice(report: &Report) -> Vec<String> {
    let findings = report.silenced.iter().filter(|silenced| silenced.by == Silencer::Baseline).count();
    let accepted = [(findings, "finding"), (report.baselined_handlers.len(), "incomplete handler")];
    let accepted: Vec<_> = accepted.iter().filter(|(all, _)| *all > 0).map(|&(all, noun)| count(all, noun)).collect();
    let accepted = (!accepted.is_empty()).then(|| {
        format!("The baseline accepts {}. See them with `pgraph lint --no-baseline`.", accepted.join(" and "))
    });
    accepted.into_iter().chain(report.unfinished().filter_map(report::shortfall)).collect()
}

fn say(line: &str) -> Result<()> {
    print(one_line(line) + "\n")
}
