//! One line for each finding, in the form that editors and `grep` know.

use super::{Notice, NoticeLevel, Report, Summary, TerminalStyle, notices};
use crate::base::verdict::Location;
use crate::base::words::one_line;

pub fn render(report: &Report, style: TerminalStyle) -> String {
    let findings =
        report.errors_then_warnings().map(|it| line(&it.location, it.severity.name(), it.rule.name(), &it.message));
    let notices = notices(report).into_iter().filter(|notice| !style.quiet || notice.level != NoticeLevel::Note);
    let notices =
        notices.map(|Notice { location, level, name, message }| line(&location, level.name(), name, &message));
    findings.chain(notices).chain((!style.quiet).then(|| Summary::of(report).headline + "\n")).collect()
}

fn line(at: &Location, level: &str, name: &str, message: &str) -> String {
    one_line(&format!("{}:{}:{}: {level}[{name}]: {message}", at.file, at.line, at.column)) + "\n"
}
