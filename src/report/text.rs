//! The report for a terminal: source frames, what was not checked, and the summary.

use super::content::{Gap, MISSED_SHOWN, details_with_replay, gaps, shortfall, steps};
use super::sources::QuotedFile;
use super::{Report, Sources, Summary, TerminalStyle};
use crate::base::verdict::{HandlerReport, Location};
use crate::base::words::{one_line, shorten};
use crate::rules::{Finding, Related, Role, Severity};
use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};

pub fn render(report: &Report, sources: &Sources, style: TerminalStyle) -> String {
    let renderer = if style.coloured { Renderer::styled() } else { Renderer::plain() };
    let frames_of = |severity| report.with_severity(severity).map(|finding| frames(finding, sources));
    let partial = report.checked_in_part().filter(|_| report.strict || !style.quiet);
    let groups = frames_of(Severity::Error)
        .chain(report.unfinished().map(incomplete_handler))
        .chain(frames_of(Severity::Warning))
        .chain(partial.map(incomplete_handler));
    let summary = (!style.quiet).then(|| Summary::of(report).to_string());
    groups.map(|group| renderer.render(&[group]) + "\n\n").chain(summary).collect()
}

/// A place to underline.
struct Underline<'a> {
    location: &'a Location,
    kind: AnnotationKind,
    label: String,
}

fn frames(finding: &Finding, sources: &Sources) -> Group<'static> {
    let level = if finding.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
    let mut group = Group::with_title(level.primary_title(one_line(&finding.message)).id(finding.rule.name()));
    for in_file in marks_by_file(finding) {
        group = match sources.get(&in_file[0].location.file) {
            Some(source) => group.element(frame(&source, &in_file)),
            None => group.elements(in_file.iter().map(|mark| bare_place(mark.location))),
        };
    }
    // A command is there to be pasted, and a shell would act on backticks around it.
    let details = details_with_replay(finding, str::to_owned).into_iter();
    group.elements(details.map(|(heading, sentence)| Level::NOTE.with_name(Some(heading)).message(one_line(&sentence))))
}

/// The finding's own file comes first, and each range is marked once.
fn marks_by_file(finding: &Finding) -> Vec<Vec<Underline<'_>>> {
    let mut files =
        vec![vec![Underline { location: &finding.location, kind: AnnotationKind::Primary, label: String::new() }]];
    for step in steps(finding) {
        let mark =
            Underline { location: &step.location, kind: AnnotationKind::Context, label: one_line(&step.message) };
        let Some(marks) = files.iter_mut().find(|marks| marks[0].location.file == step.location.file) else {
            files.push(vec![mark]);
            continue;
        };
        match marks.iter_mut().find(|earlier| same_code(earlier.location, step)) {
            Some(earlier) if earlier.label.is_empty() => earlier.label = mark.label,
            Some(earlier) => earlier.label = format!("{}; {}", earlier.label, mark.label),
            None => marks.push(mark),
        }
    }
    files
}

/// Whether two ranges are one piece of code to the eye: they differ by a semicolon, or far below where they start, or
/// one is the handle that the other ends in.
fn same_code(a: &Location, step: &Related) -> bool {
    let b = &step.location;
    let both_run_on = a.end_line > a.line && b.end_line > b.line;
    let end_together = a.end_line == b.end_line && a.end_column.abs_diff(b.end_column) <= 1;
    let start_together = a.line == b.line && (a.column == b.column || step.role == Role::Handle);
    start_together && (both_run_on || end_together)
}

fn frame(source: &QuotedFile, marks: &[Underline]) -> Element<'static> {
    let first = marks.iter().map(|mark| mark.location.line).min().unwrap_or(1);
    let last = marks.iter().map(|mark| mark.location.end_line).max().unwrap_or(first);
    let shown = source.line_range(first, last);
    let annotations = marks.iter().map(|mark| {
        let line = mark.location.line;
        let mut range = source.range(mark.location);
        if mark.kind == AnnotationKind::Context {
            // Brackets down the margin are kept for the finding itself; several of them are hard to read.
            range.end = range.end.min(source.line_range(line, line).end);
        }
        let within = |offset: usize| offset.clamp(shown.start, shown.end) - shown.start;
        mark.kind.span(within(range.start)..within(range.end)).label(Some(mark.label.clone()).filter(|l| !l.is_empty()))
    });
    Snippet::source(with_line_feeds(&source.text[shown.clone()]))
        .line_start(first as usize)
        .path(one_line(&marks[0].location.file))
        .annotations(annotations)
        .into()
}

/// A lone carriage return ends a line in JavaScript, but not in a frame. Every offset stays as it is.
fn with_line_feeds(text: &str) -> String {
    text.split("\r\n").map(|part| part.replace('\r', "\n")).collect::<Vec<_>>().join("\r\n")
}

fn bare_place(location: &Location) -> Origin<'static> {
    Origin::path(one_line(&location.file)).line(location.line as usize).char_column(location.column as usize)
}

fn incomplete_handler(handler: &HandlerReport) -> Group<'static> {
    let level = if handler.is_unfinished() { Level::ERROR } else { Level::INFO.with_name(Some("partial")) };
    let notes = gaps(handler, MISSED_SHOWN).into_iter().map(|gap| {
        let (heading, sentence) = match gap {
            Gap::Site(it) => {
                ("not reached", format!("{}:{}:{}  {}", it.file, it.line, it.column, shorten(&it.text, 80)))
            }
            Gap::Words(heading, sentence) => (heading, sentence),
        };
        Level::NOTE.with_name(Some(heading)).message(one_line(&sentence))
    });
    level.primary_title(one_line(&shortfall(handler).unwrap_or_default())).elements(notes)
}
