//! The timeline as a table.

use super::{InvokeSemantics, Pending, ShownInvocation, Step, Timeline};
use crate::base::words::{one_line, shorten};
use crate::report::conditions;
use crate::rules::Finding;

const MAX_RESPONSE_CHARS: usize = 200;

fn place(file: &Option<String>, line: Option<u32>) -> String {
    file.as_ref().zip(line).map_or(String::new(), |(file, line)| format!("{file}:{line}"))
}

fn row(number: usize, step: &Step) -> [String; 4] {
    let what = match step.crossed_from {
        _ if step.milestone => format!("== {} ==", step.what.to_uppercase()),
        Some(from) => format!("{} (crossed from invocation {from})", step.what),
        None => step.what.clone(),
    };
    let more = step.pending_count - step.pending.len();
    let pending = step.pending.iter().cloned().chain((more > 0).then(|| format!("{more} more"))).collect::<Vec<_>>();
    [number.to_string(), place(&step.file, step.line), what, pending.join(", ")]
}

fn table(steps: &[Step]) -> Vec<String> {
    let head = ["step", "line", "what happens", "pending"].map(String::from);
    let body = steps.iter().enumerate().map(|(index, step)| row(index + 1, step).map(|cell| one_line(&cell)));
    let rows: Vec<_> = std::iter::once(head).chain(body).collect();
    let [a, b, c] = [0, 1, 2].map(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    rows.iter()
        .map(|[step, line, what, pending]| format!("  {step:>a$}  {line:b$}  {what:c$}  {pending}").trim_end().into())
        .collect()
}

fn summary(invocation: &ShownInvocation, fate: &str) -> Vec<String> {
    let response = shorten(&invocation.response.to_string(), MAX_RESPONSE_CHARS);
    let left = |work: &Pending| {
        let origin = work.crossed_from.map_or(String::new(), |from| format!(" (from invocation {from})"));
        format!("  {fate}: {} {}{origin}", work.label, place(&work.file, work.line))
    };
    let unsent = |work: &Pending| format!("  Built but never sent: {} {}", work.label, place(&work.file, work.line));
    let lines = std::iter::once(format!("  Response: {response}"));
    let lines = lines.chain(invocation.residual.iter().map(left)).chain(invocation.unsent.iter().map(unsent));
    lines
        .chain(invocation.residual.is_empty().then(|| "  Nothing is pending at termination.".into()))
        .map(|line| one_line(&line))
        .collect()
}

/// The finding, and what its run was given beside the event.
fn heading(finding: &Finding) -> String {
    let (at, reach) = (&finding.location, &finding.reached_by);
    let (level, rule) = (finding.severity.name(), finding.rule.name());
    let title = format!("{}:{}: {level}[{rule}]: {}", at.file, at.line, finding.message);
    let conditions = conditions(reach).into_iter().map(|(heading, sentence)| format!("  {heading}: {sentence}"));
    [title].into_iter().chain(conditions).map(|line| one_line(&line) + "\n").collect()
}

/// With no `semantics`, the timeline follows the platform's own rules.
pub fn render(timeline: &Timeline, semantics: Option<InvokeSemantics>) -> String {
    let fate = match semantics {
        None => "Lost at termination",
        Some(InvokeSemantics::Single) => "Discarded with the process",
        Some(_) => "Frozen until the next invocation",
    };
    let section = |(index, invocation): (usize, &ShownInvocation)| {
        let title = vec![format!("Invocation {}: {}", index + 1, one_line(&invocation.event_name))];
        let event = timeline.finding.iter().map(|_| one_line(&format!("  Event, for --event: {}", invocation.event)));
        [title, table(&invocation.steps), summary(invocation, fate), event.collect()].concat().join("\n") + "\n"
    };
    let sections = timeline.invocations.iter().enumerate().map(section);
    timeline.finding.iter().map(heading).chain(sections).collect::<Vec<_>>().join("\n")
}
