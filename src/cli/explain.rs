//! `pgraph explain`.

use super::{Exit, print};
use crate::rules::Rule;
use anyhow::{Context, Result};

#[derive(rust_embed::Embed)]
#[folder = "docs/rules/"]
struct Pages;

/// Print a rule's page, or list the rules
#[derive(clap::Args)]
pub struct Args {
    /// The rule to read about
    rule: Option<Rule>,
}

pub fn run(args: Args) -> Result<Exit> {
    let line = |rule: Rule| format!("{:20}{:9}{}\n", rule.name(), rule.default_severity().name(), rule.summary());
    match args.rule {
        Some(rule) => print(Pages::get(&format!("{}.md", rule.name())).context("this rule has no page")?.data)?,
        None => print(Rule::ALL.map(line).concat())?,
    }
    Ok(Exit::Clean)
}
