//! The runs that are yet to be played, in the order of their promise, and the budget for each kind.

use super::Scenario;
use super::force::Branch;
use crate::protocol::{Choice, Failure};
use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

/// A run loads every file afresh, so past this many the quotas shrink in proportion.
const FILES_AT_FULL_QUOTA: usize = 150;
/// After so many runs in a row that reach nothing new, a tier lets the later ones have a turn.
const MAX_DRY_RUNS: usize = 30;

/// The kinds of run, most natural first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tier {
    Event,
    Rejection,
    /// Another value for something that is named in a condition which has gone only one way.
    AimedChoice,
    Choice,
    ErrorStatus,
    /// A choice or a failure that has been tried, now on another path; or a choice whose other values changed nothing.
    Combination,
    ForceTowardSite,
    /// A guard in a helper can keep a caller's sites from being reached.
    ForcePastGuard,
    ForceExit,
}

impl Tier {
    /// The budget is counted in runs, not in time, so that a busy machine gives the same result.
    fn quota(self, files_read: usize) -> usize {
        let full = match self {
            Self::Event => 250,
            Self::Rejection | Self::Choice | Self::ForceTowardSite => 150,
            Self::AimedChoice => 120,
            Self::ErrorStatus | Self::Combination => 60,
            Self::ForcePastGuard => 40,
            Self::ForceExit => 20,
        };
        (full * FILES_AT_FULL_QUOTA / files_read.max(FILES_AT_FULL_QUOTA)).max(full / 6)
    }
}

/// One change to a scenario that has been played.
pub enum Variation {
    None,
    /// With the branches that it may bring about.
    Choose {
        key: String,
        option: usize,
        name: String,
        aims: Vec<Branch>,
    },
    Fail(Failure, String),
    Force(Branch),
}

impl Variation {
    pub fn choose(choice: &Choice, option: usize, aims: Vec<Branch>) -> Self {
        Self::Choose { key: choice.key.clone(), option, name: choice.options[option].clone(), aims }
    }
}

pub struct NextRun {
    pub tier: Tier,
    pub parent: Rc<Scenario>,
    pub change: Variation,
}

#[derive(Default)]
struct Queue {
    waiting: VecDeque<NextRun>,
    spent: usize,
    dry: usize,
}

#[derive(Default)]
pub struct Frontier(BTreeMap<Tier, Queue>);

impl Frontier {
    pub fn push(&mut self, tier: Tier, parent: &Rc<Scenario>, change: Variation) {
        self.0.entry(tier).or_default().waiting.push_back(NextRun { tier, parent: parent.clone(), change });
    }

    pub fn pop(&mut self, files_read: usize) -> Option<NextRun> {
        for (_, queue) in self.0.iter_mut().filter(|(tier, queue)| queue.spent >= tier.quota(files_read)) {
            // The user's own events are played whatever the budget.
            queue.waiting.retain(|candidate| matches!(candidate.change, Variation::None));
        }
        let is_ready = |queue: &Queue| !queue.waiting.is_empty() && queue.dry < MAX_DRY_RUNS;
        if !self.0.values().any(is_ready) {
            self.0.values_mut().for_each(|queue| queue.dry = 0);
        }
        self.0.values_mut().find(|queue| is_ready(queue))?.waiting.pop_front()
    }

    pub fn spend(&mut self, tier: Tier) {
        let queue = self.0.entry(tier).or_default();
        queue.spent += 1;
        // Every event and every rejection can show a loss without reaching anything new.
        queue.dry += usize::from(tier > Tier::Rejection);
    }

    pub fn reward(&mut self, tier: Tier) {
        self.0.entry(tier).or_default().dry = 0;
    }
}
