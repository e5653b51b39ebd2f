//! Says what a repair has made worse for one handler.

use super::failures::{FailureEffect, effects};
use super::recording::Recording;
use super::replay::Replayer;
use super::{Assessment, Objection};
use crate::base::handler::Handler;
use crate::base::verdict::Status;
use crate::explore::Stopped;
use crate::fix::draft::{Draft, Fault};
use crate::rules::Rule;

/// For a function whose manifest gives no timeout. API Gateway and Cloudflare's `waitUntil` allow about this much.
const ASSUMED_TIMEOUT_SECONDS: u32 = 30;

/// Plays the original runs that reach the latest patch again. With no objection, returns what failures now do.
pub fn compare(
    replayer: &mut Replayer,
    draft: &Draft,
    before: &Assessment,
    after: &Assessment,
) -> Result<Result<Vec<FailureEffect>, Objection>, Stopped> {
    let mut pairs = Vec::new();
    for recorded in replayer.original.affected_by(&draft.touched) {
        let Some(replayed) = replayer.replay(recorded)? else { continue };
        if let Some(objection) = compare_runs(replayer, recorded, &replayed, after)? {
            return Ok(Err(objection));
        }
        if let Some(label) = no_longer_started(replayer, recorded, &replayed).filter(|_| !draft.skips_work) {
            return Ok(Err(Objection::Breaks(format!("{label} would not be started at all"))));
        }
        pairs.push((recorded, replayed));
    }
    match compare_verdicts(before, after) {
        Some(objection) => Ok(Err(objection)),
        None => effects(replayer, &pairs).map(Ok),
    }
}

/// Lost work whose call the replay skips. Its finding goes away too, but it has not been repaired.
fn no_longer_started<'r>(replayer: &Replayer, recorded: &'r Recording, replayed: &Recording) -> Option<&'r str> {
    let is_plain = !recorded.had_accident && recorded.plan.failures.is_empty();
    let mut lost = recorded.operations.iter().filter(|it| is_plain && !it.is_awaited && !replayed.starts(&it.label));
    let is_skipped = |site| replayer.is_skipped(site, replayed);
    Some(&lost.find(|operation| operation.stack.iter().copied().any(is_skipped))?.label)
}

fn compare_verdicts(before: &Assessment, after: &Assessment) -> Option<Objection> {
    let (was, is) = (&before.checked.report, &after.checked.report);
    let breaks = |what: &str| Some(Objection::Breaks(format!("{} {what}", is.id())));
    let hangs = |fault: &Fault| fault.rule == Rule::NeverSettles;
    match &is.reason {
        Some(reason) if is.status == Status::Error || was.reason.is_none() => {
            breaks(&format!("would no longer run in full: {reason}"))
        }
        _ if after.warnings.difference(&before.warnings).any(hangs) => {
            breaks("would wait for a promise that never settles")
        }
        _ => None,
    }
}

fn compare_runs(
    replayer: &mut Replayer,
    recorded: &Recording,
    replayed: &Recording,
    after: &Assessment,
) -> Result<Option<Objection>, Stopped> {
    // What an error from the engine does is an effect of made-up values, and its message quotes the code.
    if recorded.had_accident {
        return Ok(None);
    }
    let handler = replayer.session.handler;
    let breaks = |what: String| Ok(Some(Objection::Breaks(format!("{} {what}", handler.id()))));
    if let Some(delay) = overrun(handler, recorded, replayed) {
        return breaks(delay);
    }
    if let Some(difference) = replayer.difference(&recorded.response, replayed)? {
        return Ok(Some(Objection::ResponseChanges(difference)));
    }
    let skipped = replayer.skipped(recorded, replayed);
    let skipped: Vec<_> = skipped.into_iter().filter_map(|site| replayer.session.code.location(site)).collect();
    let mut missed = after.checked.report.coverage.missed.iter();
    match missed.find(|it| skipped.iter().any(|at| (&at.file, at.line, at.column) == (&it.file, it.line, it.column))) {
        Some(site) => breaks(format!("would no longer reach `{}`", site.text)),
        None => Ok(None),
    }
}

/// How the repair keeps the function from finishing within its timeout.
fn overrun(handler: &Handler, recorded: &Recording, replayed: &Recording) -> Option<String> {
    let limit = handler.timeout_seconds.unwrap_or(ASSUMED_TIMEOUT_SECONDS);
    let is_in_time = |ms: &u32| ms / 1000 < limit;
    // Retries after a failure may well take long, and the platform's timeout is there for those.
    recorded.duration_ms.filter(|ms| is_in_time(ms) && recorded.plan.failures.is_empty())?;
    let timeout = match handler.timeout_seconds {
        Some(_) => format!("its timeout of {limit} s"),
        None => format!("the timeout of {limit} s that is assumed where no manifest gives one"),
    };
    match replayed.duration_ms {
        Some(ms) if is_in_time(&ms) => None,
        Some(ms) => Some(format!("would wait {} s, past {timeout}", ms / 1000)),
        None => Some(format!("would not finish within {timeout}")),
    }
}
