//! The report for a pull request or a job summary.

use super::content::{Gap, MISSED_SHOWN, details, gaps, shortfall, steps};
use super::picture::{Drawing, mermaid};
use super::{Report, Sources, Summary};
use crate::base::words::{count, one_line, shorten};
use crate::rules::Finding;
use std::collections::BTreeSet;

/// GitHub refuses a comment of more than 65,536 characters.
const SIZE_LIMIT: usize = 60_000;
/// A larger graph is no help in a review, and Mermaid may refuse it.
const NODE_LIMIT: usize = 60;

pub fn render(report: &Report, sources: &Sources) -> String {
    let summary = Summary::of(report);
    let mut page = format!("## pgraph\n\n**{}**\n\n", summary.headline);
    for (heading, figures) in &summary.rows {
        page += &format!("- {heading}: {}\n", prose(figures));
    }
    let mut drawn = BTreeSet::new();
    let mut sections = Vec::new();
    for finding in report.errors_then_warnings() {
        let graph = if drawn.insert(&finding.handler) { graph(report, &finding.handler) } else { None };
        sections.push(section(finding, sources) + &graph.unwrap_or_default());
    }
    sections.extend(incomplete(report));
    for (shown, section) in sections.iter().enumerate() {
        if page.len() + section.len() > SIZE_LIMIT {
            let left = count(sections.len() - shown, "more item");
            return page + &format!("\n{left} would not fit in a comment; `--format html` has them all.\n");
        }
        page += section;
    }
    page
}

fn section(finding: &Finding, sources: &Sources) -> String {
    let at = &finding.location;
    let place = code(&format!("{}:{}", at.file, at.line));
    let (severity, rule) = (finding.severity.name(), finding.rule.name());
    let mut section = format!("\n### {severity}: {rule} at {place}\n\n**{}**\n\n", prose(finding.message.trim()));
    if let Some(source) = sources.get(&at.file) {
        let lines = (at.line..=at.end_line.min(source.last_line())).map(|line| shorten(source.line(line), 200) + "\n");
        section += &(fenced("js", &lines.collect::<String>()) + "\n");
    }
    for step in steps(finding) {
        let place = code(&format!("{}:{}", step.location.file, step.location.line));
        section += &format!("- {place}: {}\n", prose(&step.message));
    }
    for (heading, sentence) in details(finding) {
        section += &format!("- {heading}: {}\n", prose(&sentence));
    }
    section
}

fn graph(report: &Report, id: &str) -> Option<String> {
    let picture = report.handlers.iter().find(|handler| handler.id() == id)?.graph.as_ref()?;
    let drawing = Drawing::of(picture, true);
    (drawing.size() <= NODE_LIMIT).then(|| format!("\n{}", fenced("mermaid", &mermaid::render(&drawing))))
}

/// One list item for each handler that was not checked in full, the first under a heading.
fn incomplete(report: &Report) -> impl Iterator<Item = String> {
    report.incomplete().enumerate().map(|(index, handler)| {
        let heading = if index == 0 { "\n### Not checked in full\n\n" } else { "" };
        let missed = gaps(handler, MISSED_SHOWN).into_iter().map(|gap| match gap {
            Gap::Site(it) => {
                format!("  - not reached: {} {}\n", code(&format!("{}:{}", it.file, it.line)), code(&it.text))
            }
            Gap::Words(heading, sentence) => format!("  - {heading}: {}\n", prose(&sentence)),
        });
        format!("{heading}- {}\n{}", prose(&shortfall(handler).unwrap_or_default()), missed.collect::<String>())
    })
}

/// A run of backticks longer than any in `text`.
fn fence_for(text: &str, at_least: usize) -> String {
    let longest = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(at_least.max(longest + 1))
}

fn fenced(language: &str, lines: &str) -> String {
    let fence = fence_for(lines, 3);
    format!("{fence}{language}\n{lines}{fence}\n")
}

fn code(text: &str) -> String {
    let (text, fence) = (one_line(text), fence_for(text, 1));
    let padding = if text.contains('`') || text.is_empty() { " " } else { "" };
    format!("{fence}{padding}{text}{padding}{fence}")
}

/// A sentence in which only pairs of backticks have a meaning.
fn prose(sentence: &str) -> String {
    let parts: Vec<_> = sentence.split('`').collect();
    if parts.len() % 2 == 0 || sentence.contains("``") {
        return literal(sentence);
    }
    parts.iter().enumerate().map(|(index, part)| if index % 2 == 1 { code(part) } else { literal(part) }).collect()
}

fn literal(text: &str) -> String {
    let word = |word: &str| {
        // GitHub makes a mention or a link of these even when they are escaped, but not inside <code>.
        let names_issue = word.split('#').skip(1).any(|rest| rest.starts_with(|first: char| first.is_ascii_digit()));
        let links = names_issue || ["@", "://", "www."].iter().any(|part| word.contains(part));
        let mut escaped = String::new();
        for character in one_line(word).chars() {
            if "\\`*_[]|~$<>&".contains(character) || (links && ":.@".contains(character)) {
                escaped.push('\\');
            }
            escaped.push(character);
        }
        if links { format!("<code>{escaped}</code>") } else { escaped }
    };
    text.split(' ').map(word).collect::<Vec<_>>().join(" ")
}
