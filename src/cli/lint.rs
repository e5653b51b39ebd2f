//! `pgraph lint`.

use super::run_args::RunArgs;
use super::{Exit, print};
use crate::check::check_all;
use crate::report::{Report, Status};
use anyhow::Result;

/// Run the handlers in the sandbox and report the work that they lose
#[derive(clap::Args)]
pub struct Args {
    /// Files and folders to search, or FILE#export for one handler
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<String>,
    #[arg(long, value_parser = ["json"], default_value = "json")]
    format: String,
    #[command(flatten)]
    run: RunArgs,
}

pub fn run(args: Args) -> Result<Exit> {
    let (handlers, options) = args.run.prepare(&args.paths)?;
    let (handlers, findings): (Vec<_>, Vec<_>) =
        check_all(&handlers, &options, &|_| ())?.into_iter().map(|checked| (checked.report, checked.findings)).unzip();
    let report = Report { version: 1, handlers, findings: findings.concat() };
    print(serde_json::to_string_pretty(&report)? + "\n")?;
    let any = |status| report.handlers.iter().any(|handler| handler.status == status);
    Ok(match (any(Status::Findings), any(Status::Error)) {
        (true, _) => Exit::Findings,
        (false, true) => Exit::Failure,
        (false, false) => Exit::Clean,
    })
}
