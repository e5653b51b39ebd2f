//! From reports to the diagnostics that an editor shows.

use super::documents::Documents;
use crate::base::lines::Lines;
use crate::base::verdict::Location;
use crate::base::{input, paths};
use crate::report::{Notice, NoticeLevel, Report, details, notices, steps};
use crate::rules::{Finding, Severity};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// A place as editors count: from 0, and along a line in UTF-16 units.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Position {
    pub line: u32,
    pub character: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Range {
    pub start: Position,
    pub end: Position,
}

/// One lint of a project, with the text of the files that it points into.
pub struct Linted {
    pub root: PathBuf,
    pub report: Report,
    texts: BTreeMap<PathBuf, String>,
}

impl Linted {
    pub fn read(files: &[PathBuf]) -> BTreeMap<PathBuf, String> {
        files.iter().filter_map(|file| Some((file.clone(), input::read_text(file).ok()?))).collect()
    }

    /// `before` is what the open files held as the lint began; they may have been saved again since.
    pub fn new(root: PathBuf, report: Report, before: BTreeMap<PathBuf, String>) -> Self {
        let related = report.findings.iter().flat_map(|finding| &finding.related).map(|step| step.location.clone());
        let places = report.findings.iter().map(|finding| finding.location.clone()).chain(related);
        let places = places.chain(notices(&report).into_iter().map(|notice| notice.location));
        let mut files: Vec<_> = places.map(|place| locate(&root, &place.file)).collect();
        files.sort();
        files.dedup();
        Self { texts: Self::read(&files).into_iter().chain(before).collect(), root, report }
    }

    pub fn path(&self, file: &str) -> PathBuf {
        locate(&self.root, file)
    }

    pub fn text(&self, file: &str) -> &str {
        self.texts.get(&self.path(file)).map_or("", String::as_str)
    }

    pub fn range(&self, at: &Location) -> Range {
        let text = self.text(&at.file);
        let lines = Lines::new(text);
        let position = |line: u32, column| {
            let before = &text[lines.offset(text, line, 1)..lines.offset(text, line, column)];
            Position { line: line.saturating_sub(1), character: before.encode_utf16().count() as u32 }
        };
        Range { start: position(at.line, at.column), end: position(at.end_line, at.end_column) }
    }

    pub fn diagnostic(&self, finding: &Finding, documents: &Documents) -> Value {
        let related = steps(finding).into_iter().map(|step| {
            let uri = documents.uri_of(&self.path(&step.location.file));
            json!({ "location": { "uri": uri, "range": self.range(&step.location) }, "message": step.message })
        });
        let details = details(finding).into_iter().map(|(heading, sentence)| format!("\n{heading}: {sentence}"));
        let level = if finding.severity == Severity::Error { NoticeLevel::Error } else { NoticeLevel::Warning };
        json!({
            "range": self.range(&finding.location),
            "severity": severity(level),
            "source": "pgraph",
            "code": finding.rule.name(),
            "message": finding.message.clone() + &details.collect::<String>(),
            "relatedInformation": related.collect::<Vec<_>>(),
        })
    }

    fn notice(&self, Notice { location, level, name, message }: &Notice) -> Value {
        let (range, severity) = (self.range(location), severity(*level));
        json!({ "range": range, "severity": severity, "source": "pgraph", "code": name, "message": message })
    }
}

fn locate(root: &Path, file: &str) -> PathBuf {
    paths::absolute(&root.join(file))
}

/// The protocol's `DiagnosticSeverity`.
fn severity(level: NoticeLevel) -> u8 {
    match level {
        NoticeLevel::Error => 1,
        NoticeLevel::Warning => 2,
        NoticeLevel::Note => 3,
    }
}

pub fn by_uri(all: &[Linted], documents: &Documents) -> BTreeMap<String, Vec<Value>> {
    let mut by_uri: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for linted in all {
        let mut add = |at: &Location, diagnostic| {
            by_uri.entry(documents.uri_of(&linted.path(&at.file))).or_default().push(diagnostic);
        };
        linted.report.findings.iter().for_each(|finding| add(&finding.location, linted.diagnostic(finding, documents)));
        notices(&linted.report).iter().for_each(|notice| add(&notice.location, linted.notice(notice)));
    }
    by_uri
}
