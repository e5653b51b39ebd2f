//! `pgraph explain`.

use super::{Exit, print};
use crate::rules::Rule;
use anyhow::Result;
use clap::builder::PossibleValuesParser;

/// The one page that is about a status and not a rule.
const PARTIAL: &str = "partial";
const PARTIAL_PAGE: &str = include_str!("../../docs/rules/partial.md");

/// Print the page of a rule or of the status `partial`, or list them
#[derive(clap::Args)]
pub struct Args {
    /// What to read about
    #[arg(value_parser = PossibleValuesParser::new(Rule::ALL.iter().map(|rule| rule.name()).chain([PARTIAL])))]
    rule: Option<String>,
}

pub fn run(args: Args) -> Result<Exit> {
    match args.rule {
        Some(name) => print(Rule::named(&name).map_or(PARTIAL_PAGE, Rule::page))?,
        None => {
            let rules = Rule::ALL.iter().map(|rule| (rule.name(), rule.default_severity().name(), rule.summary()));
            let partial = (PARTIAL, "status", "A handler with no error, of which some part could not be checked.");
            let lines = rules.chain([partial]).map(|(name, kind, summary)| format!("{name:20}{kind:9}{summary}\n"));
            print(lines.collect::<String>())?
        }
    }
    Ok(Exit::Clean)
}
