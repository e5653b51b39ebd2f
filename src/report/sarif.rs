//! SARIF 2.1.0, for code scanning.

use super::content::{details, repository_path, shortfall, steps, unconfined, unreached};
use super::fingerprint::FindingFingerprints;
use super::{Report, Skipped, Sources};
use crate::base::verdict::{HandlerReport, Location};
use crate::rules::{Finding, Rule};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

const ESCAPED_IN_URIS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

pub fn log(report: &Report, sources: &Sources) -> Value {
    let mut fingerprints = FindingFingerprints::default();
    let results: Vec<_> =
        report.findings.iter().map(|finding| result(finding, &fingerprints.of_finding(finding, sources))).collect();
    let sandbox = unconfined(report).map(|text| json!({ "level": "note", "message": message(&text) }));
    let notifications: Vec<_> = report.incomplete().map(notification).chain(sandbox).collect();
    let mut log = json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "pgraph",
                "semanticVersion": env!("CARGO_PKG_VERSION"),
                "rules": Rule::ALL.map(rule),
            } },
            "columnKind": "unicodeCodePoints",
            "invocations": [{
                "executionSuccessful": report.unfinished().next().is_none(),
                "toolExecutionNotifications": notifications,
                "toolConfigurationNotifications": report.skipped.iter().map(skipped).collect::<Vec<_>>(),
            }],
            "results": results,
        }],
    });
    // Code scanning closes each alert that an upload of the same category lacks, so a part has a category of its own.
    if let Some(part) = report.part() {
        log["runs"][0]["automationDetails"] = json!({ "id": format!("pgraph/{part}/") });
    }
    log
}

fn rule(rule: Rule) -> Value {
    let help = format!("{} `pgraph explain {}` shows an example and its repair.", rule.summary(), rule.name());
    json!({
        "id": rule.name(),
        "shortDescription": { "text": rule.summary() },
        "fullDescription": { "text": rule.summary() },
        "help": { "text": help },
        "defaultConfiguration": { "level": rule.default_severity().name() },
        "properties": { "tags": ["reliability"] },
    })
}

fn result(finding: &Finding, fingerprint: &str) -> Value {
    let details = details(finding).into_iter().map(|(heading, sentence)| format!("\n{heading}: {sentence}"));
    let mut result = json!({
        "ruleId": finding.rule.name(),
        "ruleIndex": Rule::ALL.iter().position(|&rule| rule == finding.rule),
        "level": finding.severity.name(),
        "message": message(&(finding.message.clone() + &details.collect::<String>())),
        "locations": [{ "physicalLocation": physical(&finding.location) }],
        "partialFingerprints": { "primaryLocationLineHash": fingerprint, "pgraph/v1": fingerprint },
        "properties": { "confirmed": finding.confirmed, "handlers": finding.handlers().collect::<Vec<_>>() },
    });
    let steps = steps(finding);
    if !steps.is_empty() {
        let place = |at: &Location, text: &str| json!({ "physicalLocation": physical(at), "message": message(text) });
        let related = steps.iter().map(|step| place(&step.location, &step.message));
        let flow = std::iter::once(place(&finding.location, &finding.message)).chain(related.clone());
        let flow: Vec<_> = flow.map(|location| json!({ "location": location })).collect();
        result["codeFlows"] = json!([{ "threadFlows": [{ "locations": flow }] }]);
        let numbered = related.enumerate().map(|(index, mut location)| {
            location["id"] = json!(index + 1);
            location
        });
        result["relatedLocations"] = numbered.collect();
    }
    result
}

fn notification(handler: &HandlerReport) -> Value {
    let missed = unreached(handler).iter().map(|site| {
        let region = json!({ "startLine": site.line, "startColumn": site.column });
        json!({ "physicalLocation": { "artifactLocation": artifact(&site.file), "region": region } })
    });
    let mut locations = vec![json!({ "physicalLocation": { "artifactLocation": artifact(&handler.file) } })];
    locations.extend(missed);
    locations.dedup();
    json!({
        "level": if handler.is_unfinished() { "error" } else { "warning" },
        "message": message(&shortfall(handler).unwrap_or_default()),
        "locations": locations,
    })
}

fn skipped(Skipped { file, reason }: &Skipped) -> Value {
    json!({
        "level": "note",
        "message": message(&format!("{file} is skipped: {reason}")),
        "locations": [{ "physicalLocation": { "artifactLocation": artifact(file) } }],
    })
}

/// In a SARIF message, square brackets make a link and braces a placeholder.
fn message(text: &str) -> Value {
    json!({ "text": text.replace('[', "\\[").replace(']', "\\]").replace('{', "{{").replace('}', "}}") })
}

fn artifact(file: &str) -> Value {
    json!({ "uri": utf8_percent_encode(&repository_path(file), ESCAPED_IN_URIS).to_string() })
}

fn physical(at: &Location) -> Value {
    let Location { file, line, column, end_line, end_column } = at;
    let region = json!({ "startLine": line, "startColumn": column, "endLine": end_line, "endColumn": end_column });
    json!({ "artifactLocation": artifact(file), "region": region })
}
