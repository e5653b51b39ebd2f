//! `pgraph schema`.

use super::{Exit, print};
use anyhow::Result;

/// Print the JSON Schema of pgraph.toml, with which an editor completes and checks it
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: Args) -> Result<Exit> {
    print(format!("{:#}\n", crate::gate::schema()))?;
    Ok(Exit::Clean)
}
