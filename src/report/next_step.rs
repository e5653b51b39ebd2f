//! The advice that a report ends with.

use super::Report;
use super::content::main_blocker;
use crate::base::handler::Platform;
use crate::base::verdict::{HandlerReport, Status};
use crate::base::words::{count, shell_word};
use crate::rules::{Rule, Severity};

/// With more than this, a team is likely to be adopting the gate rather than held up by it.
const MANY_FINDINGS: usize = 3;

/// The most useful thing to do now.
pub fn next_step(report: &Report) -> Option<String> {
    if let Some(handler) = report.cut_short().next() {
        return Some(format!("let {} finish, if need be with a longer `--timeout`", handler.id()));
    }
    let lost: Vec<_> =
        report.with_severity(Severity::Error).filter(|found| found.rule == Rule::BrokenPromise).collect();
    let explain = |rule: Rule| format!("`pgraph explain {}` shows how to repair it", rule.name());
    if let Some(first) = lost.first() {
        let alone = lost.iter().flat_map(|finding| finding.handlers()).all(|handler| *handler == first.handler);
        let target = if alone { shell_word(&first.handler) } else { shared_folder(report) };
        // A Netlify function that is exported as `handler` is written for Lambda, and gets Lambda's context.
        let can_keep_alive = |it: &HandlerReport| {
            it.platform.has_keep_alive() && (it.platform, &*it.export) != (Platform::Netlify, "handler")
        };
        let (mode, effect) = match report.handlers.iter().filter(|it| it.status == Status::Findings).all(can_keep_alive)
        {
            true => ("--wait-until", "has the platform wait for the work"),
            false => ("--await", "makes the response wait"),
        };
        let command = format!("pgraph fix {mode} {target}");
        let postpone = if lost.len() > MANY_FINDINGS { "; `--write-baseline FILE` accepts them for now" } else { "" };
        return Some(format!("`{}` {effect}{postpone}", command.trim_end()));
    }
    if let Some(finding) = report.with_severity(Severity::Error).next() {
        return Some(explain(finding.rule));
    }
    if let Some(handler) = report.unaccepted(Status::Error).next() {
        let accept = "`--write-baseline FILE` or `exclude` in pgraph.toml";
        return Some(format!("mend what keeps {} from running, or accept it with {accept}", handler.id()));
    }
    if let Some(handler) = report.unaccepted(Status::Partial).max_by_key(|handler| handler.coverage.missed.len()) {
        let advice = main_blocker(handler).map(|it| format!("for {}, {}; ", handler.id(), it.help));
        return Some(advice.unwrap_or_default() + "`pgraph explain partial` says how to get the rest checked");
    }
    if let Some(finding) = report.findings.first() {
        return Some(explain(finding.rule));
    }
    let stale = report.stale_baseline_entries;
    (stale > 0)
        .then(|| format!("`--write-baseline` drops what the baseline no longer needs ({})", count(stale, "line")))
}

/// The deepest folder that holds every handler, as an argument; empty for the working directory.
fn shared_folder(report: &Report) -> String {
    let folders = report.handlers.iter().map(|handler| handler.file.rsplit_once('/').map_or("", |(folder, _)| folder));
    let shared = folders.map(|folder| folder.split('/').collect::<Vec<_>>()).reduce(|shared, parts| {
        shared.into_iter().zip(parts).take_while(|(a, b)| a == b).map(|(part, _)| part).collect()
    });
    shell_word(&shared.unwrap_or_default().join("/"))
}
