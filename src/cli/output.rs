//! How `lint` and `merge` deliver a report.

use super::{Exit, inform, print};
use crate::base::words::one_line;
use crate::report::{self, Format, Report, Sources, Summary, TerminalStyle};
use crate::rules::Severity;
use anstream::{AutoStream, ColorChoice};
use anyhow::Result;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(next_help_heading = "Report")]
pub struct OutputArgs {
    /// The report's format
    #[arg(long, default_value = "text")]
    format: Format,
    /// Write the report to this file, and only the summary to stderr
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Also exit 1 for a warning or a partial handler
    #[arg(long)]
    strict: bool,
    /// Print only what fails the run, with no summary
    #[arg(long, short)]
    pub quiet: bool,
}

impl OutputArgs {
    pub fn deliver(&self, mut report: Report, sources: &Sources) -> Result<Exit> {
        report.strict |= self.strict;
        if self.quiet && !report.strict {
            report.findings.retain(|finding| finding.severity == Severity::Error);
        }
        let style = TerminalStyle { coloured: self.output.is_none() && stdout_takes_colour(), quiet: self.quiet };
        let rendered = report::render(&report, self.format, sources, style)?;
        match &self.output {
            Some(file) => {
                report::save(file, &rendered)?;
                if !self.quiet {
                    inform(Summary::of(&report).to_string().trim_end());
                }
            }
            None => print(rendered)?,
        }
        if report.fails() {
            return Ok(Exit::Findings);
        }
        // The cause of exit code 2 must be in the log, even when the report goes to a program.
        if !matches!(self.format, Format::Text | Format::Concise) || self.output.is_some() {
            for cause in report.unfinished().filter_map(report::shortfall) {
                inform(&one_line(&format!("pgraph: {cause}")));
            }
        }
        Ok(if report.unfinished().next().is_none() { Exit::Clean } else { Exit::Failure })
    }
}

/// Honours `NO_COLOR`, `CLICOLOR_FORCE` and `TERM`. On Windows, it also switches the console to escape codes.
fn stdout_takes_colour() -> bool {
    AutoStream::auto(std::io::stdout()).current_choice() == ColorChoice::AlwaysAnsi
}
