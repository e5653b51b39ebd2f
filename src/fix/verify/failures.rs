//! What a failure of newly awaited work now does, which the user has to know.

use super::recording::{Recording, Started};
use super::replay::{EditReplayer, Pair};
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

/// Makes each operation fail that the code waits for in a replay, and did not in the run that it repeats.
/// `in_background` says that the patch may have added such a wait to work that the response does not wait for.
pub fn effects(
    replayer: &mut EditReplayer,
    pairs: &[Pair],
    in_background: bool,
) -> Result<Vec<FailureEffect>, Stopped> {
    let is_waited_for = |operation: &&Started| operation.is_awaited || (in_background && !operation.is_lost);
    let (mut effects, mut tried) = (Vec::new(), FxHashSet::default());
    for pair in pairs.iter().filter(|pair| pair.recorded.is_comparable()) {
        for operation in pair.replayed.operations.iter().filter(is_waited_for) {
            let was = pair.recorded.operations.iter().find(|was| replayer.is_same(was, operation));
            let is_new = was.filter(is_waited_for).is_none() && tried.insert(operation.key.place);
            if let Some(how) = operation.failure.filter(|_| is_new)
                && let Some(effect) = effect_of_failure(replayer, pair, operation, how)?
            {
                let (cause, stack) = (operation.label.clone(), origins(replayer, operation));
                effects.push(FailureEffect { cause, stack, effect });
            }
        }
    }
    Ok(effects)
}

fn effect_of_failure(
    replayer: &mut EditReplayer,
    Pair { recorded, replayed, .. }: &Pair,
    operation: &Started,
    how: FailureKind,
) -> Result<Option<String>, Stopped> {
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
    let finished = recorded.operations.iter().filter(|it| !it.is_lost).map(|it| &*it.label);
    let skipped = finished.filter(|label| replayed.starts(label) && !failed.starts(label)).collect();
    let parts = [response, listed("starts", started), listed("skips", skipped)];
    let mut parts: Vec<_> = parts.into_iter().flatten().collect();
    Ok(parts.pop().map(|last| if parts.is_empty() { last } else { format!("{} and {last}", parts.join(", ")) }))
}

/// The same failure before the repair, which shows what the work's own error handling starts.
fn fail_unedited(
    replayer: &mut EditReplayer,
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

fn origins(replayer: &EditReplayer, operation: &Started) -> Vec<OriginalPlace> {
    let sites = operation.stack.iter().filter_map(|&site| replayer.session.code.find(site));
    sites
        .map(|(module, site)| OriginalPlace {
            file: module.path.clone(),
            offset: replayer.edits.back(&module.path, site.extent.start as usize),
        })
        .collect()
}
