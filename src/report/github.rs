//! Workflow commands, which GitHub Actions shows as annotations on the changed lines.

use super::content::{Gap, MISSED_SHOWN, details, gaps, repository_path, shortfall, steps, unconfined, unreached};
use super::{Report, Summary};
use crate::base::verdict::{HandlerReport, Status};
use crate::base::words::one_line;
use crate::rules::Finding;

pub fn render(report: &Report) -> String {
    // GitHub shows only the first few annotations of a step, so the gravest go first.
    let findings = report.errors_then_warnings().map(finding);
    let unfinished = report.unfinished().map(|handler| incomplete("error", handler));
    let partial_level = if report.strict { "warning" } else { "notice" };
    let partial = report.checked_in_part().map(|handler| incomplete(partial_level, handler));
    let skipped = report.skipped_in_words().into_iter().map(|(file, sentence)| {
        command("notice", &[("title", "pgraph skipped".into()), ("file", repository_path(file))], &[sentence])
    });
    let sandbox = unconfined(report).map(|text| command("notice", &[("title", "pgraph sandbox".into())], &[text]));
    findings
        .chain(unfinished)
        .chain(partial)
        .chain(sandbox)
        .chain(skipped)
        .chain([Summary::of(report).headline + "\n"])
        .collect()
}

fn finding(finding: &Finding) -> String {
    let at = &finding.location;
    let mut properties = vec![
        ("title", format!("pgraph {}", finding.rule.name())),
        ("file", repository_path(&at.file)),
        ("line", at.line.to_string()),
        ("endLine", at.end_line.to_string()),
    ];
    // GitHub takes columns only for a range within one line.
    if at.line == at.end_line {
        properties.extend([("col", at.column.to_string()), ("endColumn", at.end_column.to_string())]);
    }
    let mut lines = vec![finding.message.clone()];
    lines.extend(
        steps(finding)
            .iter()
            .map(|step| format!("{}:{}: {}", repository_path(&step.location.file), step.location.line, step.message)),
    );
    lines.extend(details(finding).iter().map(|(heading, sentence)| format!("{heading}: {sentence}")));
    command(finding.severity.name(), &properties, &lines)
}

fn incomplete(level: &str, handler: &HandlerReport) -> String {
    let missed = unreached(handler);
    let (file, line) = missed.first().map_or((&handler.file, 1), |site| (&site.file, site.line));
    let title = match handler.status {
        _ if handler.cut_short => "pgraph cut short",
        Status::Error => "pgraph could not run",
        _ => "pgraph partial",
    };
    let mut lines = Vec::from_iter(shortfall(handler));
    lines.extend(gaps(handler, MISSED_SHOWN).into_iter().map(|gap| match gap {
        Gap::Site(site) => format!("not reached: {}:{} {}", repository_path(&site.file), site.line, site.text),
        Gap::Words(heading, sentence) => format!("{heading}: {sentence}"),
    }));
    command(level, &[("title", title.into()), ("file", repository_path(file)), ("line", line.to_string())], &lines)
}

fn command(level: &str, properties: &[(&str, String)], lines: &[String]) -> String {
    let property =
        |(name, value): &(&str, String)| format!("{name}={}", escape(value).replace(':', "%3A").replace(',', "%2C"));
    let properties = properties.iter().map(property).collect::<Vec<_>>().join(",");
    let message = lines.iter().map(|line| one_line(line)).collect::<Vec<_>>().join("\n");
    format!("::{level} {properties}::{}\n", escape(&message))
}

fn escape(data: &str) -> String {
    data.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")
}
