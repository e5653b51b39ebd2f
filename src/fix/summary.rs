//! The text that `fix` ends with.

use super::{Attempt, FixOutcome};
use crate::base::handler::Handler;
use crate::base::verdict::Status;
use crate::base::words::{count, one_line};
use crate::deploy::end_step;
use std::collections::BTreeSet;

pub fn summary(outcome: &FixOutcome, is_written: bool) -> String {
    let mut attempts: Vec<_> = outcome.attempts.iter().collect();
    attempts.sort_by_key(|attempt| (attempt.result.is_err(), &attempt.finding.location));
    // Handlers that share a helper share its finding.
    let is_same =
        |a: &&Attempt, b: &&Attempt| a.finding.location == b.finding.location && a.result.is_ok() == b.result.is_ok();
    let entries: Vec<_> = attempts.chunk_by(is_same).collect();
    let mut lines: Vec<_> = entries.iter().flat_map(|attempts| entry(attempts, is_written)).collect();
    if !outcome.changes.is_empty() {
        lines.extend(outcome.notes.iter().map(|note| format!("note: {note}")));
    }
    for report in outcome.reports.iter().filter(|report| report.is_unfinished()) {
        let what = if report.cut_short { "cut short" } else { "not run" };
        lines.push(format!("{what}: {}: {}", report.id(), report.reason.as_deref().unwrap_or_default()));
    }
    if !outcome.given_end.is_empty() {
        lines.extend(["".into(), "Before you deploy, give each of these handlers end():".into()]);
        let step = |handler: &Handler| Some(format!("  {}: {}", handler.id(), end_step(handler.platform)?));
        lines.extend(outcome.given_end.iter().filter_map(step));
    }
    if !lines.is_empty() {
        lines.push(String::new());
    }
    lines.push(totals(outcome, &entries, is_written));
    lines.iter().map(|line| indented(line) + "\n").collect()
}

/// The line with users' text made harmless, and its own indentation kept.
fn indented(line: &str) -> String {
    let text = line.trim_start_matches(' ');
    format!("{}{}", &line[..line.len() - text.len()], one_line(text))
}

/// `attempts` are those of the handlers that have one finding.
fn entry(attempts: &[&Attempt], is_written: bool) -> Vec<String> {
    let attempt = attempts[0];
    let (location, message) = (&attempt.finding.location, &attempt.finding.message);
    let head = |verb: &str| format!("{verb}: {}:{}: {message}", location.file, location.line);
    match &attempt.result {
        Ok(_) => {
            let mut seen = BTreeSet::new();
            let notes = attempts.iter().flat_map(|attempt| &attempt.result).flat_map(|repaired| &repaired.notes);
            let notes = notes.filter(|&note| seen.insert(note)).map(|note| format!("  note: {note}"));
            std::iter::once(head(if is_written { "fixed" } else { "would fix" })).chain(notes).collect()
        }
        Err(declined) => {
            vec![head("left"), format!("  why: {}", declined.reason), format!("  by hand: {}", declined.by_hand)]
        }
    }
}

fn totals(outcome: &FixOutcome, entries: &[&[&Attempt]], is_written: bool) -> String {
    let reports = &outcome.reports;
    let fixed = entries.iter().filter(|attempts| attempts[0].result.is_ok()).count();
    let ran = reports.iter().filter(|report| report.status != Status::Error).count();
    let partial = reports.iter().filter(|report| report.status == Status::Partial).count();
    let mut text = match (entries.len(), is_written) {
        (0, _) => format!("Nothing to fix in {}.", count(ran, "handler")),
        (all, true) => format!("Fixed {fixed} of {}; {} changed.", count(all, "error"), files(outcome)),
        (all, false) => format!("The patch fixes {fixed} of {}, in {}.", count(all, "error"), files(outcome)),
    };
    if outcome.not_chosen > 0 {
        text += &format!(" --at leaves {}.", count(outcome.not_chosen, "other error"));
    }
    if partial > 0 {
        text += &format!(" {} could be run only in part; `pgraph lint` says where.", count(partial, "handler"));
    }
    text
}

fn files(outcome: &FixOutcome) -> String {
    count(outcome.changes.len(), "file")
}
