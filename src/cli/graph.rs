//! `pgraph graph`.

use super::run_args::{Prepared, RunArgs, SubjectArgs};
use super::{Exit, print};
use crate::check::{self, PictureChoice};
use crate::report::{self, picture};
use anyhow::Result;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  pgraph graph handler.js --format svg -o graph.svg
  pgraph graph src/orders.js#place | dot -Tpng -o graph.png
  pgraph graph handler.js --at handler.js:12 --format mermaid";

/// Draw what a handler waits for, and what it loses
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    subject: SubjectArgs,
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
    let Prepared { config, handlers, options, .. } = args.run.prepare_subject(&args.subject)?;
    let choice = if args.full { PictureChoice::Full } else { PictureChoice::Short };
    let graph = match &args.subject.at {
        Some(place) => check::picture_at(&handlers, &options, place, choice)?,
        None => {
            let (mut graph, checked) = check::picture(&handlers[0], &options, choice)?;
            let mut checked = [checked];
            config.policy()?.apply(&mut checked, &options.edited);
            checked[0].unmark_silenced(&mut graph);
            graph
        }
    };
    let drawn = picture::render(&graph, args.format, !args.full)?;
    match &args.output {
        Some(file) => report::save(file, &drawn)?,
        None => print(drawn)?,
    }
    Ok(Exit::Clean)
}
