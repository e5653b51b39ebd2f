//! Findings, and one renderer for each output format.

mod content;
mod github;
mod html;
mod markdown;
pub mod picture;
mod sarif;
mod save;
mod sources;
mod summary;
mod text;
mod whole;

pub use content::shortfall;
pub use save::save;
pub use sources::{Sources, signature};
pub use summary::Summary;
pub use whole::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Source frames, for people
    Text,
    /// For scripts, and for `pgraph merge`
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// GitHub Actions annotations
    Github,
    /// For a pull request or a job summary
    Markdown,
    /// One self-contained page
    Html,
}

/// The report in the given format. Only text has colours.
pub fn render(report: &Report, format: Format, sources: &Sources, coloured: bool) -> anyhow::Result<String> {
    Ok(match format {
        Format::Text => text::render(report, sources, coloured),
        Format::Json => serde_json::to_string_pretty(report)? + "\n",
        Format::Sarif => serde_json::to_string_pretty(&sarif::log(report, sources))? + "\n",
        Format::Github => github::render(report),
        Format::Markdown => markdown::render(report, sources),
        Format::Html => html::render(report, sources),
    })
}
