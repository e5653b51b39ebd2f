//! The replay: hold an operation back, and see whether the invocation terminates without it.

use super::{Session, Stopped};
use crate::base::facts::Facts;
use crate::graph::{Run, Ticks};
use crate::protocol::{Key, Operation, Plan, SiteId, TaskKind};
use crate::rewrite::Code;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// All that a rule may ask of the handler's session.
pub trait Replayer {
    fn code(&self) -> &Code;
    fn facts(&self) -> &Facts;
    fn replay(&mut self, plan: &Plan) -> Result<Run, Stopped>;
}

impl Replayer for Session<'_> {
    fn code(&self) -> &Code {
        &self.code
    }

    fn facts(&self) -> &Facts {
        &self.options().facts
    }

    fn replay(&mut self, plan: &Plan) -> Result<Run, Stopped> {
        self.play(plan)
    }
}

/// A replay that terminated while `held` were held back.
pub struct Confirmation {
    pub replay: Run,
    /// What the replay's termination waited for.
    pub needed: Ticks,
    pub held: Vec<Key>,
}

/// The operations that have no path to termination.
pub fn suspects<'a>(run: &'a Run, needed: &'a Ticks) -> impl Iterator<Item = &'a Operation> {
    run.work().filter(|operation| {
        let task = run.graph.task(operation.task);
        !task.cancelled && !needed.has(task.ran)
    })
}

/// How many timers from each site termination waited for.
fn timers_awaited(run: &Run, needed: &Ticks) -> FxHashMap<SiteId, usize> {
    let mut counts = FxHashMap::default();
    for timer in run.graph.tasks.iter().filter(|task| task.kind == TaskKind::Timer && needed.has(task.ran)) {
        *counts.entry(run.graph.site(timer.frame)).or_default() += 1;
    }
    counts
}

/// Proves those of the run's [`suspects`] lost that are. The rest are waited for in a way that the graph does not show.
pub fn confirm(
    replayer: &mut dyn Replayer,
    plan: &Plan,
    run: &Run,
    needed: &Ticks,
) -> Result<Vec<Confirmation>, Stopped> {
    let mut proofs = Vec::new();
    let mut groups: Vec<Vec<Key>> = vec![suspects(run, needed).map(|operation| operation.key).collect()];
    let slept = timers_awaited(run, needed);
    while let Some(held) = groups.pop().filter(|held| !held.is_empty()) {
        let replay = replayer.replay(&Plan { hold: held.clone(), ..plan.clone() })?;
        let needed = replay.graph.needed();
        // Code that sleeps longer when the work is slow, to poll or until a deadline, did wait for it.
        let sleeps_longer =
            timers_awaited(&replay, &needed).iter().any(|(site, count)| count > slept.get(site).unwrap_or(&0));
        if replay.terminated() && !sleeps_longer {
            proofs.push(Confirmation { replay, needed, held });
        } else {
            groups.extend(split(held).into_iter().rev());
        }
    }
    Ok(proofs)
}

/// By place; of the repeats from one place, the first and the last speak for the rest.
fn split(keys: Vec<Key>) -> Vec<Vec<Key>> {
    let mut by_place: BTreeMap<_, Vec<Key>> = BTreeMap::new();
    keys.iter().for_each(|key| by_place.entry((key.invocation, key.place)).or_default().push(*key));
    match &keys[..] {
        _ if by_place.len() > 1 => by_place.into_values().collect(),
        [first, .., last] => vec![vec![*first], vec![*last]],
        _ => Vec::new(),
    }
}
