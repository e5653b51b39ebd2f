//! `pgraph runtime`.

use super::{Exit, print};
use crate::deploy::Bundle;
use anyhow::Result;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  pgraph runtime lambda --out layers/end
  pgraph runtime openwhisk --out runtime --wait-in-run";

/// Write the dependency-free JavaScript that gives a deployed function `end()`
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    platform: RuntimeKind,
}

#[derive(clap::Subcommand)]
enum RuntimeKind {
    /// An action runtime with `/await`, and its Dockerfile
    Openwhisk {
        #[command(flatten)]
        output: Output,
        /// Make /run itself wait for end(), for an invoker that does not post /await
        #[arg(long)]
        wait_in_run: bool,
    },
    /// A layer that holds each invocation open until `end()`
    Lambda {
        #[command(flatten)]
        output: Output,
    },
}

#[derive(clap::Args)]
struct Output {
    /// The folder to write
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Replace files in it that differ
    #[arg(long)]
    force: bool,
}

pub fn run(args: Args) -> Result<Exit> {
    let (bundle, output) = match args.platform {
        RuntimeKind::Openwhisk { output, wait_in_run } => (Bundle::openwhisk(&output.out, wait_in_run), output),
        RuntimeKind::Lambda { output } => (Bundle::lambda(&output.out), output),
    };
    bundle.write(output.force)?;
    print(bundle.instructions)?;
    Ok(Exit::Clean)
}
