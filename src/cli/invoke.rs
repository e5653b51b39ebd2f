//! `pgraph invoke`.

use super::run_args::RunArgs;
use super::{Exit, TextOrJson, print};
use crate::invoke::{InvokeSemantics, Schedule, invoke, render};
use anyhow::Result;

const EXAMPLES: &str = "\
Examples:
  pgraph invoke handler.js --event a.json --event b.json
  pgraph invoke handler.js --event a.json --semantics single --schedule best";

/// Play events under one termination rule, and print what happens step by step
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A file with one handler, or FILE#export
    #[arg(value_name = "HANDLER")]
    handler: String,
    /// When an invocation terminates, and what becomes of pending work
    #[arg(long, default_value = "reuse")]
    semantics: InvokeSemantics,
    /// When the work that the response does not need finishes
    #[arg(long, default_value = "worst")]
    schedule: Schedule,
    /// The timeline's format
    #[arg(long, default_value = "text")]
    format: TextOrJson,
    #[command(flatten)]
    run: RunArgs,
}

pub fn run(args: Args) -> Result<Exit> {
    let (handler, options) = args.run.prepare_one(&args.handler)?;
    let timeline = invoke(&handler, &options, args.semantics, args.schedule)?;
    print(match args.format {
        TextOrJson::Text => render(&timeline, args.semantics),
        TextOrJson::Json => serde_json::to_string_pretty(&timeline)? + "\n",
    })?;
    Ok(Exit::Clean)
}
