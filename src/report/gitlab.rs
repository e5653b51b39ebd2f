//! A Code Quality report, which GitLab shows in a merge request.

use super::content::repository_path;
use super::fingerprint::FindingFingerprints;
use super::{NoticeLevel, Report, Sources, notices};
use crate::base::verdict::Location;
use crate::base::words::one_line;
use crate::rules::Severity;
use serde_json::{Value, json};

pub fn entries(report: &Report, sources: &Sources) -> Vec<Value> {
    let mut fingerprints = FindingFingerprints::default();
    let mut entries = Vec::new();
    for finding in report.errors_then_warnings() {
        let severity = if finding.severity == Severity::Error { "major" } else { "minor" };
        let fingerprint = fingerprints.of_finding(finding, sources);
        entries.push(entry(&finding.location, finding.rule.name(), severity, &finding.message, &fingerprint));
    }
    for notice in notices(report) {
        let severity = match notice.level {
            NoticeLevel::Error => "major",
            NoticeLevel::Warning => "minor",
            NoticeLevel::Note => "info",
        };
        let fingerprint = fingerprints.next(notice.name, &notice.location.file, "");
        entries.push(entry(&notice.location, notice.name, severity, &notice.message, &fingerprint));
    }
    entries
}

fn entry(at: &Location, name: &str, severity: &str, message: &str, fingerprint: &str) -> Value {
    json!({
        "description": one_line(message),
        "check_name": name,
        "fingerprint": fingerprint,
        "severity": severity,
        "location": { "path": repository_path(&at.file), "lines": { "begin": at.line, "end": at.end_line } },
    })
}
