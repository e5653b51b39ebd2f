//! The closing summary of a report.

use super::content::unconfined;
use super::next_step::next_step;
use super::{Report, Silencer};
use crate::base::verdict::{Coverage, Status};
use crate::base::words::{count, one_line, some_of};
use crate::rules::Severity;
use std::collections::BTreeSet;
use std::fmt;

pub struct Summary {
    /// What was found, in one sentence.
    pub headline: String,
    /// Pairs of a heading and its text, in which commands are in backticks.
    pub rows: Vec<(&'static str, String)>,
}

impl Summary {
    pub fn of(report: &Report) -> Self {
        let stand_ins: BTreeSet<_> = report.handlers.iter().flat_map(|handler| &handler.stand_ins).collect();
        let stand_ins = some_of(&Vec::from_iter(stand_ins), 8);
        let mut rows = vec![
            ("Handlers", statuses(report)),
            ("Sites", sites(report)),
            ("Stand-ins", stand_ins),
            ("Replaced", replaced(report)),
            ("Sandbox", unconfined(report).unwrap_or_default()),
            ("Silenced", silenced(report)),
            ("Strict", strictness(report).into()),
            ("Next", next_step(report).unwrap_or_default()),
        ];
        rows.splice(1..1, report.skipped_in_words().into_iter().map(|(_, sentence)| ("Skipped", sentence)));
        rows.retain(|(_, figures)| !figures.is_empty());
        Self { headline: headline(report), rows }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{}", self.headline)?;
        self.rows.iter().try_for_each(|(heading, figures)| writeln!(out, "  {heading:<10} {}", one_line(figures)))
    }
}

fn headline(report: &Report) -> String {
    let found = [Severity::Error, Severity::Warning]
        .into_iter()
        .map(|severity| (report.with_severity(severity).count(), severity.name()))
        .filter(|&(number, _)| number > 0)
        .map(|(number, noun)| count(number, noun))
        .collect::<Vec<_>>()
        .join(" and ");
    let found = if found.is_empty() { "No findings" } else { &found };
    let (all, not_run) = (report.handlers.len(), report.with_status(Status::Error).count());
    let checked = match (all - not_run, not_run) {
        (0, 0) if !report.skipped.is_empty() => "Nothing was checked: every entry point is skipped.".into(),
        (0, 0) => "No handler to check in this run.".into(),
        (0, _) => format!("Nothing was checked: {} could not be run.", count(not_run, "handler")),
        (run, 0) => format!("{found} in {}.", count(run, "handler")),
        (run, _) => format!("{found} in {}; {not_run} more could not be run.", count(run, "handler")),
    };
    match report.cut_short().count() {
        0 => checked,
        1 => format!("{checked} 1 handler was cut short, so there may be more to find."),
        cut => format!("{checked} {cut} handlers were cut short, so there may be more to find."),
    }
}

fn tally(parts: impl IntoIterator<Item = (usize, &'static str)>) -> String {
    let parts = parts.into_iter().filter(|&(number, _)| number > 0);
    parts.map(|(number, words)| format!("{number} {words}")).collect::<Vec<_>>().join(", ")
}

fn statuses(report: &Report) -> String {
    let names = [
        (Status::Findings, "with findings"),
        (Status::Clean, "clean"),
        (Status::Partial, "partial"),
        (Status::Error, "not run"),
    ];
    tally(names.map(|(status, words)| (report.with_status(status).count(), words)))
}

fn sites(report: &Report) -> String {
    let sum = |of: fn(&Coverage) -> usize| report.handlers.iter().map(|handler| of(&handler.coverage)).sum::<usize>();
    let (reached, proved, total) = (sum(|it| it.reached), sum(|it| it.proved), sum(|it| it.total));
    if total == 0 {
        return String::new();
    }
    let how = if proved == 0 {
        String::new()
    } else {
        format!(": {} run, {proved} proved awaited", reached.saturating_sub(proved))
    };
    format!("{reached} of {} checked ({}%){how}", count(total, "asynchronous site"), reached * 100 / total)
}

fn silenced(report: &Report) -> String {
    let by = |silencer| report.silenced.iter().filter(|silenced| silenced.by == silencer).count();
    let baselined = by(Silencer::Baseline) + report.baselined_handlers.len();
    tally([
        (by(Silencer::Comment), "by comments"),
        (by(Silencer::Config), "by pgraph.toml"),
        (baselined, "by the baseline"),
    ])
}

/// Says why a run with no error fails.
fn strictness(report: &Report) -> &'static str {
    let only_by_strictness = report.fails() && report.with_severity(Severity::Error).next().is_none();
    if only_by_strictness { "warnings and partial handlers fail this run" } else { "" }
}

/// The installed packages that got a stand-in all the same.
fn replaced(report: &Report) -> String {
    let all: BTreeSet<_> = report.handlers.iter().flat_map(|handler| &handler.replaced).collect();
    all.into_iter().map(|(name, why)| format!("{name} ({})", why.reason())).collect::<Vec<_>>().join(", ")
}
