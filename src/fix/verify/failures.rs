//! What a failure of newly awaited work now does, which the user has to know.

use super::recording::{Recording, Started};
use super::replay::Replayer;
use crate::base::words::some_of;
use crate::explore::Stopped;
use crate::fix::edits::OriginalPlace;
use crate::protocol::{Failure, FailureKind};
use rustc_hash::FxHashSet;

const MOST_NAMED: usize = 3;

#[derive(Clone, PartialEq)]
pub struct FailureEffect {
    /// The label of the operation that fails.
    pub cause: String,
    /// The calls that lead to it.
    pub stack: Vec<OriginalPlace>,
    /// In words: `starts POST /refund`.
    pub effect: String,
}

/// Makes each operation fail that the response waits for in a replay, and did not in the run that it repeats.
pub fn effects(replayer: &mut Replayer, pairs: &[(&Recording, Recording)]) -> Result<Vec<FailureEffect>, Stopped> {
    let (mut effects, mut tried) = (Vec::new(), FxHashSet::default());
    for (recorded, replayed) in pairs {
        for operation in replayed.operations.iter().filter(|operation| operation.is_awaited) {
            let was_awaited = recorded.operations.iter().any(|was| was.is_awaited && replayer.is_same(was, operation));
            let Some(how) = operation.failure.filter(|_| !was_awaited && tried.insert(operation.key.place)) else {
                continue;
            };
            let mut plan = replayed.plan.clone();
            plan.failures.push(Failure { key: operation.key, how });
            let failed = replayer.play(&plan)?;
            let response = match (recorded.response.get("error"), failed.response.get("error")) {
                (None, Some(_)) => Some("makes the handler throw".into()),
                _ => replayer.difference(&recorded.response, &failed)?.map(|it| format!("changes {it}")),
            };
            let mut started: Vec<_> = failed.operations.iter().map(|it| &*it.label).collect();
            started.retain(|label| !replayed.starts(label));
            if !started.is_empty()
                && let Some(before) = fail_unedited(replayer, recorded, operation, how)?
            {
                started.retain(|label| !before.starts(label));
            }
            let started = listed("starts", started);
            let skipped = recorded.operations.iter().filter(|it| it.is_awaited && replayed.starts(&it.label));
            let skipped = listed("skips", skipped.map(|it| &*it.label).filter(|it| !failed.starts(it)).collect());
            let mut parts: Vec<_> = [response, started, skipped].into_iter().flatten().collect();
            if let Some(last) = parts.pop() {
                let effect = if parts.is_empty() { last } else { format!("{} and {last}", parts.join(", ")) };
                effects.push(FailureEffect {
                    cause: operation.label.clone(),
                    stack: origins(replayer, operation),
                    effect,
                });
            }
        }
    }
    Ok(effects)
}

/// The same failure before the repair, which shows what the work's own error handling starts.
fn fail_unedited(
    replayer: &mut Replayer,
    recorded: &Recording,
    cause: &Started,
    how: FailureKind,
) -> Result<Option<Recording>, Stopped> {
    let Some(was) = recorded.operations.iter().find(|was| replayer.is_same(was, cause)) else { return Ok(None) };
    let mut plan = recorded.plan.clone();
    plan.failures.push(Failure { key: was.key, how });
    replayer.play_unedited(&plan).map(Some)
}

fn listed(verb: &str, mut labels: Vec<&str>) -> Option<String> {
    labels.dedup();
    (!labels.is_empty()).then(|| format!("{verb} {}", some_of(&labels, MOST_NAMED)))
}

fn origins(replayer: &Replayer, operation: &Started) -> Vec<OriginalPlace> {
    let sites = operation.stack.iter().filter_map(|&site| replayer.session.code.find(site));
    sites
        .map(|(module, site)| OriginalPlace {
            file: module.path.clone(),
            offset: replayer.edits.back(&module.path, site.extent.start as usize),
        })
        .collect()
}
