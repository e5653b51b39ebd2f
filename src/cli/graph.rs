//! `pgraph graph`.

use super::run_args::RunArgs;
use super::{Exit, print};
use crate::check;
use crate::report::{self, picture};
use anyhow::Result;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  pgraph graph handler.js --format svg -o graph.svg
  pgraph graph src/orders.js#place | dot -Tpng -o graph.png
  pgraph graph handler.js --format mermaid";

/// Draw what a handler waits for, and what it loses
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A file with one handler, or FILE#export
    #[arg(value_name = "HANDLER")]
    handler: String,
    /// The graph's format
    #[arg(long, default_value = "dot")]
    format: picture::PictureFormat,
    /// Keep every promise, not only those that a reviewer needs
    #[arg(long)]
    full: bool,
    /// Write the graph to this file
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    run: RunArgs,
}

pub fn run(args: Args) -> Result<Exit> {
    let (handler, options) = args.run.prepare_one(&args.handler)?;
    let drawn = picture::render(&check::picture(&handler, &options, args.full)?, args.format)?;
    match &args.output {
        Some(file) => report::save(file, &drawn)?,
        None => print(drawn)?,
    }
    Ok(Exit::Clean)
}
