//! `// pgraph-ignore RULE: reason`.

use super::policy::{Applied, Policy, update_status};
use super::{Selection, suggestion};
use crate::base::paths;
use crate::base::verdict::{Location, Status};
use crate::check::Checked;
use crate::report::Sources;
use crate::rewrite::MAX_FINDING_LINES;
use crate::rules::{Finding, Rule};
use crate::semantic::{Module, syntax};
use regex::Regex;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::Path;
use std::sync::LazyLock;
use swc_ecma_ast::{JSXText, Regex as RegexLiteral, Str, TplElement};
use swc_ecma_visit::{Visit, VisitWith};

const KEYWORD: &str = "pgraph-ignore";
static COMMENT: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"(?mR)(?://|/\*+)[ \t]*pgraph-ignore\b(.*?)(?:\*/|$)").expect("the pattern is valid"));

struct Comment {
    location: Location,
    /// As they are written, known or not.
    rules: Vec<String>,
    has_reason: bool,
    /// Whether code stands before it on its line.
    trails: bool,
}

/// The comments of each file, read on first use.
pub(super) struct Ignores<'a> {
    sources: &'a Sources,
    files: BTreeMap<String, Vec<Comment>>,
}

impl<'a> Ignores<'a> {
    pub fn new(sources: &'a Sources) -> Self {
        Self { sources, files: BTreeMap::new() }
    }

    /// The comment that silences `finding`. `starts` holds the file and first line of every finding: a comment that
    /// trails one finding is about that one, and not about the next line too.
    pub fn covering(&mut self, finding: &Finding, starts: &BTreeSet<(String, u32)>) -> Option<Location> {
        let Location { file, line, .. } = &finding.location;
        let comments = self.files.entry(file.clone()).or_insert_with(|| comments(self.sources, file));
        let covers = |comment: &&Comment| {
            let at = comment.location.line;
            let taken = || comment.trails && starts.contains(&(file.clone(), at));
            (at == *line || (at + 1 == *line && !taken()))
                && comment.has_reason
                && comment.rules.iter().any(|name| name == finding.rule.name())
        };
        comments.iter().rfind(covers).map(|comment| comment.location.clone())
    }
}

fn comments(sources: &Sources, file: &str) -> Vec<Comment> {
    let Some(source) = sources.get(file).filter(|source| source.text.contains(KEYWORD)) else { return Vec::new() };
    let literals = literals(Path::new(file), &source.text);
    let mut comments = Vec::new();
    let mut from = 0;
    while let Some(found) = COMMENT.captures_at(&source.text, from) {
        let Range { start, end } = found.get_match().range();
        let literal = literals.iter().find(|literal| literal.contains(&start));
        from = literal.map_or(end, |literal| literal.end);
        if literal.is_some() {
            continue;
        }
        let (rules, reason) = found[1].split_once(':').unwrap_or((&found[1], ""));
        let [(line, column), (end_line, end_column)] = [start, end].map(|at| source.lines.position(&source.text, at));
        comments.push(Comment {
            location: Location { file: file.to_owned(), line, column, end_line, end_column },
            rules: rules.split([',', ' ', '\t']).filter(|name| !name.is_empty()).map(String::from).collect(),
            has_reason: !reason.trim().is_empty(),
            trails: !source.text[source.line_range(line, line).start..start].trim().is_empty(),
        });
    }
    comments
}

/// The literals, in which text may only look like a comment. A manifest with inline code does not parse, and has none.
fn literals(path: &Path, text: &str) -> Vec<Range<usize>> {
    struct Literals(Vec<Range<usize>>);
    impl Visit for Literals {
        fn visit_str(&mut self, node: &Str) {
            self.0.push(syntax::range(node.span));
        }
        fn visit_tpl_element(&mut self, node: &TplElement) {
            self.0.push(syntax::range(node.span));
        }
        fn visit_regex(&mut self, node: &RegexLiteral) {
            self.0.push(syntax::range(node.span));
        }
        fn visit_jsx_text(&mut self, node: &JSXText) {
            self.0.push(syntax::range(node.span));
        }
    }
    let mut literals = Literals(Vec::new());
    if let Ok(module) = Module::of_text(&paths::absolute(path), text) {
        module.parsed.program.visit_with(&mut literals);
    }
    literals.0
}

/// Adds a finding for each comment that is malformed, or that silenced nothing though all the handlers that may need
/// it were run. `results` are those of the selected handlers, in order.
pub fn add_unused_ignores(
    results: &mut [Checked],
    selection: &Selection,
    policy: &Policy,
    applied: &Applied,
    sources: &Sources,
) {
    let Some(severity) = policy.severity(Rule::UnusedIgnore, Rule::UnusedIgnore.default_severity()) else { return };
    let failed = selection.handlers.iter().zip(&*results).filter(|(_, checked)| checked.report.status == Status::Error);
    let failed: Vec<_> = failed.map(|(handler, _)| handler).collect();
    let mut users: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for (index, checked) in results.iter().enumerate() {
        checked.modules.iter().for_each(|module| users.entry(module.clone()).or_default().push(index));
    }
    for (module, users) in users {
        for comment in comments(sources, &paths::display(&module)) {
            let is_proven = || {
                users.iter().all(|&user| saw(&results[user], &comment.location))
                    && selection.ran_all_users_of(&module, &failed)
            };
            let fault = malformed(&comment).or_else(|| unused(&comment, applied).filter(|_| is_proven()));
            let Some(CommentFault { message, help }) = fault else { continue };
            for &user in &users {
                let checked = &mut results[user];
                let (handler, location) = (checked.report.id(), comment.location.clone());
                let finding = Finding::new(Rule::UnusedIgnore, handler, location, message.clone(), &help);
                checked.findings.push(Finding { severity, ..finding });
                update_status(checked);
            }
        }
    }
}

/// Whether a handler's runs would have shown a finding at the comment, had there been one.
fn saw(checked: &Checked, comment: &Location) -> bool {
    let covered = comment.line..=comment.line + MAX_FINDING_LINES;
    checked.report.reason.is_none()
        && !checked.report.coverage.missed.iter().any(|site| site.file == comment.file && covered.contains(&site.line))
}

/// What is wrong with a comment, and how to mend it.
struct CommentFault {
    message: String,
    help: String,
}

fn malformed(comment: &Comment) -> Option<CommentFault> {
    let form = || format!("write it as `// {KEYWORD} RULE: reason`");
    let (fault, help) = match comment.rules.iter().find(|name| Rule::named(name).is_none()) {
        _ if comment.rules.is_empty() => ("names no rule".into(), form()),
        _ if !comment.has_reason => ("has no colon with a reason after it".into(), form()),
        Some(name) => (
            format!("names the unknown rule `{name}`"),
            suggestion(name, Rule::ALL.map(Rule::name)).unwrap_or_else(form),
        ),
        None => return None,
    };
    Some(CommentFault { message: format!("this `{KEYWORD}` comment is unused, as it {fault}"), help })
}

fn unused(comment: &Comment, applied: &Applied) -> Option<CommentFault> {
    let mut rules = comment.rules.iter().filter_map(|name| Rule::named(name));
    let rule = rules.find(|&rule| !applied.used_comments.contains(&(comment.location.clone(), rule)))?.name();
    let message = format!("unused `{KEYWORD}`: no {rule} finding starts on this line or the next");
    Some(CommentFault { message, help: "remove it, or move it to the line above the finding".into() })
}
