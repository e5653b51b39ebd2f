//! `pgraph instrument`.

use super::{Exit, print};
use crate::base::input;
use crate::rewrite::{Author, rewrite};
use anyhow::Result;
use std::path::PathBuf;

/// Print a file as it is rewritten to be run
#[derive(clap::Args)]
pub struct Args {
    /// A JavaScript or TypeScript file
    file: PathBuf,
}

pub fn run(args: Args) -> Result<Exit> {
    print(rewrite(&args.file, input::read_text(&args.file)?, Author::User)?.code)?;
    Ok(Exit::Clean)
}
