//! The code actions of a finding: each repair that `pgraph fix` has checked, and the ignore comment.

use super::child::Pgraph;
use super::diagnostics::{Linted, Position, Range};
use super::documents::{Documents, path_of};
use super::patch::{self, DocumentEdit};
use crate::base::input;
use crate::base::lines::Lines;
use crate::base::sync::lock;
use crate::base::verdict::Location;
use crate::rules::{Finding, Rule, Severity};
use serde::Deserialize;
use serde_json::{Map, Value, json};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, Weak};

pub const KIND: &str = "quickfix";

/// Each flag of `pgraph fix`, with the title of its action.
const MODES: [(&str, &str); 3] = [
    ("--await", "Make the response wait for this work"),
    ("--wait-until", "Hand this work to the platform's keep-alive API"),
    ("--insert-end", "Call end() after this work (needs `pgraph runtime`)"),
];

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct ActionRequest {
    text_document: Value,
    range: Range,
    #[serde(default)]
    context: Value,
}

#[derive(Clone, PartialEq)]
struct FileEdit {
    path: PathBuf,
    /// The text that the edits were made for.
    before: String,
    edits: Vec<DocumentEdit>,
}

#[derive(Clone)]
struct Action {
    title: String,
    files: Vec<FileEdit>,
}

/// The repairs that have been tried since the latest lint. Some editors ask again whenever the cursor moves.
#[derive(Default)]
pub struct RepairCache(Mutex<Tried>);

#[derive(Default)]
struct Tried {
    lint: Weak<Vec<Linted>>,
    by_place: BTreeMap<(PathBuf, u32), Vec<Action>>,
}

impl RepairCache {
    pub fn actions(
        &self,
        request: &ActionRequest,
        all: &Arc<Vec<Linted>>,
        documents: &Mutex<Documents>,
        pgraph: &Pgraph,
    ) -> Vec<Value> {
        let is_wanted = request.context["only"].as_array().is_none_or(|kinds| kinds.contains(&KIND.into()));
        let Some(path) = request.text_document["uri"].as_str().and_then(path_of).filter(|_| is_wanted) else {
            return Vec::new();
        };
        let (first, last) = (request.range.start.line.saturating_add(1), request.range.end.line.saturating_add(1));
        let mut offered = Vec::new();
        for (linted, finding) in all.iter().flat_map(|it| it.report.findings.iter().map(move |finding| (it, finding))) {
            let at = &finding.location;
            let is_selected = linted.path(&at.file) == path && at.line <= last && first <= at.end_line;
            if !is_selected || !lock(documents).shows(&path, linted.text(&at.file)) {
                continue;
            }
            let actions = self.of(finding, linted, all, pgraph).into_iter().chain(ignore(finding, linted));
            let documents = lock(documents);
            let fits = |action: &Action| action.files.iter().all(|file| documents.shows(&file.path, &file.before));
            let diagnostic = linted.diagnostic(finding, &documents);
            offered.extend(actions.filter(fits).map(|action| action.for_editor(&diagnostic, &documents)));
        }
        offered
    }

    fn of(&self, finding: &Finding, linted: &Linted, lint: &Arc<Vec<Linted>>, pgraph: &Pgraph) -> Vec<Action> {
        if finding.severity != Severity::Error {
            return Vec::new();
        }
        let (mut tried, lint) = (lock(&self.0), Arc::downgrade(lint));
        if !tried.lint.ptr_eq(&lint) {
            *tried = Tried { lint, by_place: BTreeMap::new() };
        }
        let place = (linted.path(&finding.location.file), finding.location.line);
        tried.by_place.entry(place).or_insert_with(|| try_each_mode(finding, linted, pgraph)).clone()
    }
}

fn try_each_mode(finding: &Finding, linted: &Linted, pgraph: &Pgraph) -> Vec<Action> {
    let at = format!("--at={}:{}", finding.location.file, finding.location.line);
    let handlers: Vec<_> = finding.handlers().collect();
    let repair = |(flag, title): (&str, &str)| {
        let output = pgraph.run(&linted.root, &["fix", flag, "--diff", &at], &handlers).ok()?;
        let file = |(name, edits): (String, _)| {
            let path = linted.path(&name);
            Some(FileEdit { before: input::read_text(&path).ok()?, path, edits })
        };
        let files = patch::edits(str::from_utf8(&output.stdout).ok()?)?.into_iter().map(file);
        let files: Vec<_> = files.collect::<Option<_>>()?;
        (!files.is_empty()).then(|| Action { title: title.into(), files })
    };
    let mut repairs: Vec<_> = std::thread::scope(|scope| {
        let attempts = MODES.map(|mode| scope.spawn(move || repair(mode)));
        attempts.into_iter().filter_map(|attempt| attempt.join().ok()?).collect()
    });
    repairs.dedup_by(|later, first| later.files == first.files);
    repairs
}

/// The comment goes on a line of its own, unless that could land inside other code or displace another such comment.
fn ignore(finding: &Finding, linted: &Linted) -> Option<Action> {
    let at @ Location { file, line, column, .. } = &finding.location;
    let (rule, text) = (finding.rule.name(), linted.text(file));
    let lines = Lines::new(text);
    let start_of = |line, column| lines.offset(text, line, column);
    let indent = &text[start_of(*line, 1)..start_of(*line, *column)];
    let above = &text[start_of(line.saturating_sub(1), 1)..start_of(*line, 1)];
    let (comment, start) = (format!("pgraph-ignore {rule}: TODO say why"), linted.range(at).start);
    let edit = if indent.trim().is_empty() && !above.contains("pgraph-ignore") {
        let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
        DocumentEdit::insert(Position { character: 0, ..start }, format!("{indent}// {comment}{line_end}"))
    } else {
        DocumentEdit::insert(start, format!("/* {comment} */ "))
    };
    let files = vec![FileEdit { path: linted.path(file), before: text.into(), edits: vec![edit] }];
    (finding.rule != Rule::UnusedIgnore).then(|| Action { title: format!("Ignore this {rule} with a comment"), files })
}

impl Action {
    fn for_editor(&self, diagnostic: &Value, documents: &Documents) -> Value {
        let changes: Map<_, _> = self.files.iter().map(|it| (documents.uri_of(&it.path), json!(it.edits))).collect();
        json!({ "title": self.title, "kind": KIND, "diagnostics": [diagnostic], "edit": { "changes": changes } })
    }
}
