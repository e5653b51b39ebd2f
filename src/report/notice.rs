//! What a report says beside its findings, as a list of places, for the formats that are such a list.

use super::Report;
use super::content::{main_blocker, shortfall, unconfined, unreached};
use crate::base::verdict::{HandlerReport, Location, Status};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoticeLevel {
    Error,
    Warning,
    Note,
}

impl NoticeLevel {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        }
    }
}

pub struct Notice {
    pub location: Location,
    /// A `Note` does not fail the run.
    pub level: NoticeLevel,
    /// Stands where a finding has its rule.
    pub name: &'static str,
    pub message: String,
}

/// The handlers that were not checked in full, then what was skipped and what the sandbox could not hold.
pub fn notices(report: &Report) -> Vec<Notice> {
    let note =
        |file: &str, name, message| Notice { location: point(file, 1, 1), level: NoticeLevel::Note, name, message };
    let skipped = report.skipped.iter().map(|it| note(&it.file, "skipped", it.reason.clone()));
    let native = report.handlers.iter().find(|handler| !handler.unconfined.is_empty());
    let sandbox = native.zip(unconfined(report)).map(|(handler, text)| note(&handler.file, "sandbox", text));
    report.incomplete().map(|handler| incomplete(handler, report.strict)).chain(skipped).chain(sandbox).collect()
}

fn incomplete(handler: &HandlerReport, is_strict: bool) -> Notice {
    let (level, name) = match handler.status {
        _ if handler.cut_short => (NoticeLevel::Error, "cut-short"),
        Status::Error => (NoticeLevel::Error, "not-run"),
        _ => (if is_strict { NoticeLevel::Warning } else { NoticeLevel::Note }, "partial"),
    };
    let first_missed = unreached(handler).first().map(|site| point(&site.file, site.line, site.column));
    let location = first_missed.filter(|_| !handler.cut_short).unwrap_or_else(|| point(&handler.file, 1, 1));
    let blocked = main_blocker(handler).map(|it| format!("; {}; {}", it.cause, it.help));
    Notice { location, level, name, message: shortfall(handler).into_iter().chain(blocked).collect() }
}

fn point(file: &str, line: u32, column: u32) -> Location {
    Location { file: file.into(), line, column, end_line: line, end_column: column + 1 }
}
