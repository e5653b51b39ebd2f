//! Wording and escaping that the renderers share.

use super::{Finding, HandlerReport, Missed, Related, Role, Status};
use crate::paths;
use std::path::Path;

/// How many of a handler's unreached sites the short formats list.
pub const MISSED_SHOWN: usize = 10;

/// `1 handler`, `2 handlers`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The first `limit` items, and how many more there are.
pub fn some_of(items: &[impl AsRef<str>], limit: usize) -> String {
    let shown = items.iter().take(limit).map(AsRef::as_ref).collect::<Vec<_>>().join(", ");
    if items.len() > limit { format!("{shown} and {} more", items.len() - limit) } else { shown }
}

/// `text` with nothing in it that breaks a line, steers a terminal or reorders what is shown.
pub fn one_line(text: &str) -> String {
    let shown = |character: char| match character {
        '\t' | '\n' | '\r' | '\u{2028}' | '\u{2029}' => ' ',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER,
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    text.chars().map(shown).collect()
}

pub fn shorten(text: &str, limit: usize) -> String {
    match text.char_indices().nth(limit) {
        Some(_) => text.chars().take(limit - 1).chain(['…']).collect(),
        None => text.to_owned(),
    }
}

/// One line of text for HTML or SVG, as content or as a quoted attribute.
pub fn markup(text: &str) -> String {
    let text = one_line(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    text.replace('"', "&quot;").replace('\'', "&#39;")
}

/// `word` as one argument of a shell command.
pub fn shell_word(word: &str) -> String {
    let word = if word.starts_with(['-', '#']) { format!("./{word}") } else { word.to_owned() };
    if word.chars().all(|character| character.is_alphanumeric() || "/._-#@+".contains(character)) {
        return word;
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}

/// `file` from the root of the checkout when GitHub Actions runs us below it, as GitHub expects.
pub fn workspace_path(file: &str) -> String {
    let workspace = std::env::var_os("GITHUB_WORKSPACE").and_then(|dir| dunce::canonicalize(dir).ok());
    match workspace.filter(|dir| paths::working_dir().starts_with(dir)) {
        Some(dir) => paths::relative_to(&dir, Path::new(file)),
        None => file.to_owned(),
    }
}

/// What a finding says besides its message and places, as pairs of a heading and a sentence.
pub fn details(finding: &Finding) -> Vec<(&'static str, String)> {
    let reach = &finding.reached_by;
    let handlers: Vec<_> = finding.handlers().collect();
    let work: Vec<_> = finding.work.iter().map(|work| work.label.as_str()).collect();
    // The message names the work already, unless there is too much of it.
    let unnamed_work = if work.iter().all(|label| finding.message.contains(label)) { &[][..] } else { &work };
    let mut details = vec![
        ("work", some_of(unnamed_work, 8)),
        (if handlers.len() == 1 { "handler" } else { "handlers" }, some_of(&handlers, 5)),
        ("reached with", reach.event.clone()),
        ("given", some_of(&reach.choices, 6)),
        ("forced", some_of(&reach.forced, 6)),
        ("when", some_of(&reach.failures, 6)),
    ];
    details.extend(finding.notes.iter().map(|note| ("note", note.clone())));
    details.push(("help", finding.help.clone()));
    details.retain(|(_, sentence)| !sentence.is_empty());
    details
}

/// The related places in the order of the chain.
pub fn steps(finding: &Finding) -> Vec<&Related> {
    let mut steps: Vec<_> = finding.related.iter().collect();
    steps.sort_by_key(|step| match step.role {
        Role::Handle => 0,
        Role::Starts => 1,
        Role::Cause => 2,
        Role::Terminates => 3,
    });
    steps
}

/// The sites that no run reached. For a handler that could not be run, they would only bury the cause.
pub fn unreached(handler: &HandlerReport) -> &[Missed] {
    if handler.status == Status::Error { &[] } else { &handler.coverage.missed }
}

/// Why a handler's verdict is incomplete, if it is.
pub fn shortfall(handler: &HandlerReport) -> Option<String> {
    let (id, coverage) = (handler.id(), &handler.coverage);
    let reason = handler.reason.as_ref().map(|reason| format!(": {reason}")).unwrap_or_default();
    match handler.status {
        Status::Error => Some(format!("{id} could not be run{reason}")),
        Status::Partial if coverage.missed.is_empty() => Some(format!("{id} was checked only in part{reason}")),
        Status::Partial => Some(format!(
            "{id} was checked only in part, {} of {}{reason}",
            coverage.reached,
            count(coverage.total, "asynchronous site")
        )),
        Status::Findings | Status::Clean => None,
    }
}
