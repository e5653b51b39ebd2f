//! The runs that are yet to be played, in the order of their promise, and the budget for each kind.

use super::obstacle::Obstacle;
use super::scenario::Variation;
use super::visit::Visit;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

const DRY_RUNS: usize = 6;
const DRY_RUNS_IF_SMALL: usize = 30;

/// The kinds of run, in the order in which they are played.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tier {
    /// An event of the user's, or another route.
    Event,
    /// Another value or a failure that flows into an obstacle.
    Aimed,
    /// A failure of an operation in a watched function, or under a combinator.
    Failure,
    /// Another value that flows into a condition of a watched function.
    Watch,
    /// An override or a forced branch.
    Invasive,
    /// The ladder again, at an obstacle that another run has passed.
    Retry,
    /// Any other value.
    Choice,
    Direct,
    /// A choice or a failure that has been tried, now on another path.
    Combination,
}

impl Tier {
    /// The budget is counted in runs, not in time, so that a busy machine gives the same result. It grows with the
    /// number of sites that need a run, so that a handler with many routes is explored as well as one with few.
    fn quota(self, targets: usize, is_small: bool) -> usize {
        match self {
            Self::Event => usize::MAX,
            Self::Aimed => 60 + 4 * targets,
            Self::Failure | Self::Watch if is_small => 100,
            Self::Failure | Self::Watch => 16 + targets,
            Self::Invasive => 40 + 6 * targets,
            Self::Direct => 10 + 2 * targets,
            Self::Choice => 100,
            Self::Retry | Self::Combination => 30 + targets,
        }
    }

    /// Whether its runs are a search in the dark, which is given up when it shows nothing new.
    fn is_unaimed(self) -> bool {
        matches!(self, Self::Choice | Self::Retry | Self::Combination)
    }
}

pub struct NextRun {
    pub parent: Rc<Visit>,
    pub change: Variation,
    /// What it is meant to get past.
    pub obstacle: Option<Obstacle>,
}

#[derive(Default)]
struct Queue {
    waiting: VecDeque<NextRun>,
    spent: usize,
    /// How many runs in a row have made no progress.
    dry: usize,
}

#[derive(Default)]
pub struct Frontier {
    queues: BTreeMap<Tier, Queue>,
    /// The most sites that have needed a run at one time.
    pub targets: usize,
    /// Whether the handler is so cheap to run that a search in the dark may go on for longer.
    pub is_small: bool,
}

impl Frontier {
    pub fn push(&mut self, tier: Tier, next: NextRun) {
        self.queues.entry(tier).or_default().waiting.push_back(next);
    }

    /// The first run of the tier that is useful now. Runs that are not, but have no obstacle, may be so later.
    pub fn pop(&mut self, tier: Tier, mut is_useful: impl FnMut(&NextRun) -> bool) -> Option<NextRun> {
        let dry_runs = if self.is_small { DRY_RUNS_IF_SMALL } else { DRY_RUNS };
        let (quota, max_dry) =
            (tier.quota(self.targets, self.is_small), if tier.is_unaimed() { dry_runs } else { usize::MAX });
        let queue = self.queues.get_mut(&tier).filter(|queue| queue.spent < quota && queue.dry < max_dry)?;
        let found = queue.waiting.iter().position(&mut is_useful);
        let passed: Vec<_> = queue.waiting.drain(..found.unwrap_or(queue.waiting.len())).collect();
        let next = queue.waiting.pop_front();
        passed.into_iter().rev().filter(|it| it.obstacle.is_none()).for_each(|it| queue.waiting.push_front(it));
        next
    }

    pub fn waiting(&self, tier: Tier) -> impl Iterator<Item = &NextRun> {
        self.queues.get(&tier).into_iter().flat_map(|queue| &queue.waiting)
    }

    /// Puts first, in each search in the dark, the runs that vary those which have made the most `progress`.
    pub fn rank(&mut self, progress: impl Fn(&Visit) -> usize) {
        let mut known = FxHashMap::default();
        for (_, queue) in self.queues.iter_mut().filter(|(tier, _)| tier.is_unaimed()) {
            queue.waiting.make_contiguous().sort_by_cached_key(|next| {
                Reverse(*known.entry(Rc::as_ptr(&next.parent)).or_insert_with(|| progress(&next.parent)))
            });
        }
    }

    pub fn record(&mut self, tier: Tier, is_progress: bool) {
        let queue = self.queues.entry(tier).or_default();
        queue.spent += 1;
        queue.dry = if is_progress { 0 } else { queue.dry + 1 };
    }
}
