//! Says what a repair has made worse for one handler.

use super::recording::Recording;
use super::replay::{EditReplayer, Pair};
use super::{HandlerResult, Objection};
use crate::base::handler::Handler;
use crate::base::verdict::{Location, Status};
use crate::explore::Stopped;
use crate::fix::draft::{Draft, FindingId};
use crate::rules::Rule;

/// For a function whose manifest gives no timeout. API Gateway and Cloudflare's `waitUntil` allow about this much.
const ASSUMED_TIMEOUT_SECONDS: u32 = 30;

pub fn compare_runs(replayer: &mut EditReplayer, draft: &Draft, pair: &Pair) -> Result<Option<Objection>, Stopped> {
    let Pair { recorded, replayed, .. } = pair;
    // What an error from the engine does is an effect of made-up values, and its message quotes the code.
    if recorded.had_accident || !recorded.is_comparable() {
        return Ok(None);
    }
    let handler = replayer.session.handler;
    if let Some(delay) = overrun(handler, recorded, replayed) {
        return Ok(Some(Objection::Breaks(format!("{} {delay}", handler.id()))));
    }
    if let Some(difference) = replayer.difference(&recorded.response, replayed)? {
        return Ok(Some(Objection::ResponseChanges(difference)));
    }
    let label = no_longer_started(replayer, recorded, replayed).filter(|_| !draft.skips_work);
    Ok(label.map(|label| Objection::Breaks(format!("{label} would not be started at all"))))
}

/// Lost work whose call the replay skips. Its finding goes away too, but it has not been repaired.
fn no_longer_started<'r>(replayer: &EditReplayer, recorded: &'r Recording, replayed: &Recording) -> Option<&'r str> {
    let is_plain = recorded.plan.failures.is_empty();
    let mut lost = recorded.operations.iter().filter(|it| is_plain && !it.is_awaited && !replayed.starts(&it.label));
    let is_skipped = |site| replayer.is_skipped(site, replayed);
    Some(&lost.find(|operation| operation.stack.iter().copied().any(is_skipped))?.label)
}

/// `skipped` is the code that the replays no longer reach.
pub fn compare_verdicts(before: &HandlerResult, after: &HandlerResult, skipped: &[Location]) -> Option<Objection> {
    let (was, is) = (&before.checked.report, &after.checked.report);
    let breaks = |what: &str| Some(Objection::Breaks(format!("{} {what}", is.id())));
    if let Some(reason) = is.reason.as_ref().filter(|_| is.status == Status::Error || was.reason.is_none()) {
        return breaks(&format!("would no longer run in full: {reason}"));
    }
    if after.warnings.difference(&before.warnings).any(|error: &FindingId| error.rule == Rule::NeverSettles) {
        return breaks("would wait for a promise that never settles");
    }
    let mut missed = is.coverage.missed.iter();
    let site =
        missed.find(|it| skipped.iter().any(|at| (&at.file, at.line, at.column) == (&it.file, it.line, it.column)))?;
    breaks(&format!("would no longer reach `{}`", site.text))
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
