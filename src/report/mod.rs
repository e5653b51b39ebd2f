//! The report of a run, and one renderer for each output format.

mod concise;
mod content;
mod fingerprint;
mod github;
mod gitlab;
mod html;
mod markdown;
mod model;
mod next_step;
mod notice;
pub mod picture;
mod sarif;
mod save;
mod sources;
mod summary;
mod text;

pub use content::{conditions, details, shortfall, steps};
pub use model::{REPORT_VERSION, Report, Shard, Silenced, Silencer, Skipped};
pub use notice::{Notice, NoticeLevel, notices};
pub use save::save;
pub use sources::{Sources, signature};
pub use summary::Summary;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Source frames, for people
    Text,
    /// One line for each finding
    Concise,
    /// For scripts, and for `pgraph merge`
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// GitHub Actions annotations
    Github,
    /// A GitLab Code Quality report
    Gitlab,
    /// For a pull request or a job summary
    Markdown,
    /// One self-contained page
    Html,
}

/// How the formats for a terminal look.
#[derive(Clone, Copy)]
pub struct TerminalStyle {
    pub coloured: bool,
    /// Whether to print only what fails the run.
    pub quiet: bool,
}

pub fn render(report: &Report, format: Format, sources: &Sources, style: TerminalStyle) -> anyhow::Result<String> {
    Ok(match format {
        Format::Text => text::render(report, sources, style),
        Format::Concise => concise::render(report, style),
        Format::Json => serde_json::to_string_pretty(report)? + "\n",
        Format::Sarif => serde_json::to_string_pretty(&sarif::log(report, sources))? + "\n",
        Format::Github => github::render(report),
        Format::Gitlab => serde_json::to_string_pretty(&gitlab::entries(report, sources))? + "\n",
        Format::Markdown => markdown::render(report, sources),
        Format::Html => html::render(report, sources),
    })
}
