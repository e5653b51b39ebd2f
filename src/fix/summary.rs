//! The text that `fix` ends with.

use super::{Attempt, Outcome};
use crate::base::handler::Handler;
use crate::base::verdict::{HandlerReport, Status};
use crate::base::words::{count, one_line};
use crate::deploy::end_step;

pub fn summary(outcome: &Outcome, reports: &[HandlerReport], is_written: bool) -> String {
    let mut attempts: Vec<_> = outcome.attempts.iter().collect();
    attempts.sort_by_key(|attempt| (attempt.result.is_err(), &attempt.finding.location));
    // Handlers that share a helper share its finding.
    attempts.dedup_by(|a, b| a.finding.location == b.finding.location && a.result.is_ok() == b.result.is_ok());
    let mut lines: Vec<_> = attempts.iter().flat_map(|attempt| entry(attempt, is_written)).collect();
    for report in reports.iter().filter(|report| report.status == Status::Error) {
        lines.push(format!("not run: {}: {}", report.id(), report.reason.as_deref().unwrap_or_default()));
    }
    if !outcome.given_end.is_empty() {
        lines.extend(["".into(), "Before you deploy, give each of these handlers end():".into()]);
        let step = |handler: &Handler| Some(format!("  {}: {}", handler.id(), end_step(handler.platform)?));
        lines.extend(outcome.given_end.iter().filter_map(step));
    }
    if !lines.is_empty() {
        lines.push(String::new());
    }
    lines.push(totals(outcome, &attempts, reports, is_written));
    lines.iter().map(|line| indented(line) + "\n").collect()
}

/// The line with users' text made harmless, and its own indentation kept.
fn indented(line: &str) -> String {
    let text = line.trim_start_matches(' ');
    format!("{}{}", &line[..line.len() - text.len()], one_line(text))
}

fn entry(attempt: &Attempt, is_written: bool) -> Vec<String> {
    let (location, message) = (&attempt.finding.location, &attempt.finding.message);
    let head = |verb: &str| format!("{verb}: {}:{}: {message}", location.file, location.line);
    match &attempt.result {
        Ok(repaired) => {
            let notes = repaired.notes.iter().map(|note| format!("  note: {note}"));
            std::iter::once(head(if is_written { "fixed" } else { "would fix" })).chain(notes).collect()
        }
        Err(declined) => {
            vec![head("left"), format!("  why: {}", declined.reason), format!("  by hand: {}", declined.by_hand)]
        }
    }
}

fn totals(outcome: &Outcome, attempts: &[&Attempt], reports: &[HandlerReport], is_written: bool) -> String {
    let fixed = attempts.iter().filter(|attempt| attempt.result.is_ok()).count();
    let ran = reports.iter().filter(|report| report.status != Status::Error).count();
    let partial = reports.iter().filter(|report| report.status == Status::Partial).count();
    let mut text = match (attempts.len(), is_written) {
        (0, _) => format!("Nothing to fix in {}.", count(ran, "handler")),
        (all, true) => format!("Fixed {fixed} of {}; {} changed.", count(all, "error"), files(outcome)),
        (all, false) => format!("The patch fixes {fixed} of {}, in {}.", count(all, "error"), files(outcome)),
    };
    if partial > 0 {
        text += &format!(" {} could be run only in part; `pgraph lint` says where.", count(partial, "handler"));
    }
    text
}

fn files(outcome: &Outcome) -> String {
    count(outcome.changes.len(), "file")
}
