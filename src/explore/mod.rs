//! Which run comes next: given events first, then failures and other values, and forced branches as a last resort.

mod coverage;
mod force;
mod reach;
mod scenario;

pub use coverage::Survey;
pub use reach::Reachable;
pub use scenario::Scenario;

use crate::check::Event;
use crate::handler::Handler;
use crate::run::{Code, Failure, FailureKind, Run, SiteId};
use force::Branch;
use rustc_hash::FxHashSet;
use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

const MAX_FAILURES_IN_A_RUN: usize = 3;
/// A run loads every file afresh, so past this many the quotas shrink in proportion.
const FILES_AT_FULL_QUOTA: usize = 150;

/// The kinds of run, most natural first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Tier {
    Event,
    Rejection,
    Choice,
    ErrorStatus,
    /// A choice or a failure that has been tried, now on another path.
    Combination,
    ForceTowardSite,
    /// A guard in a helper can keep a caller's sites from being reached.
    ForcePastGuard,
}

impl Tier {
    /// The budget is counted in runs, not in time, so that a busy machine gives the same result.
    fn quota(self) -> usize {
        match self {
            Self::Event | Self::Choice => 250,
            Self::Rejection | Self::ForceTowardSite => 150,
            Self::ErrorStatus | Self::Combination => 60,
            Self::ForcePastGuard => 40,
        }
    }
}

/// One change to a scenario that has been played.
enum Change {
    None,
    Choose { key: String, option: usize, name: String },
    Fail(Failure, String),
    Force(Branch),
}

pub struct Explorer {
    frontier: BTreeMap<Tier, VecDeque<(Rc<Scenario>, Change)>>,
    spent: BTreeMap<Tier, usize>,
    /// For each site, the bits that any run has set.
    hits: Vec<u8>,
    places: FxHashSet<u32>,
    tried_choices: FxHashSet<(String, usize)>,
    tried_failures: FxHashSet<(u32, FailureKind)>,
    tried_branches: FxHashSet<(Branch, Vec<(SiteId, usize)>)>,
    uses_end: bool,
    /// `None` when a run has changed it.
    survey: Option<Survey>,
}

impl Explorer {
    pub fn new(events: &[Event], generate: bool) -> Self {
        let events = events.iter().map(Some).chain(generate.then_some(None));
        let starts = events.map(|event| (Rc::new(Scenario::new(event)), Change::None)).collect();
        Self {
            frontier: BTreeMap::from([(Tier::Event, starts)]),
            spent: BTreeMap::new(),
            hits: Vec::new(),
            places: FxHashSet::default(),
            tried_choices: FxHashSet::default(),
            tried_failures: FxHashSet::default(),
            tried_branches: FxHashSet::default(),
            uses_end: false,
            survey: None,
        }
    }

    pub fn survey(&mut self, code: &Code, handler: &Handler) -> &Survey {
        self.hits.resize(code.site_count() as usize, 0);
        self.survey.get_or_insert_with(|| Survey::take(code, handler, &self.hits))
    }

    pub fn next(&mut self, code: &Code, handler: &Handler, files_read: usize) -> Option<Scenario> {
        loop {
            let mut tiers = self.frontier.iter_mut();
            let (tier, (parent, change)) = tiers.find_map(|(&tier, queue)| Some((tier, queue.pop_front()?)))?;
            let quota =
                (tier.quota() * FILES_AT_FULL_QUOTA / files_read.max(FILES_AT_FULL_QUOTA)).max(tier.quota() / 6);
            let has_budget = matches!(change, Change::None) || self.spent.get(&tier).is_none_or(|&spent| spent < quota);
            if !has_budget || !self.is_useful(tier, &change, code, handler) {
                continue;
            }
            *self.spent.entry(tier).or_default() += 1;
            let mut scenario = Scenario::clone(&parent);
            match change {
                Change::None => {}
                Change::Choose { key, option, name } => drop(scenario.choices.insert(key, (option, name))),
                Change::Fail(failure, label) => scenario.failures.push((failure, label)),
                Change::Force(branch) => branch.apply(&mut scenario, code),
            }
            return Some(scenario);
        }
    }

    fn is_useful(&mut self, tier: Tier, change: &Change, code: &Code, handler: &Handler) -> bool {
        if matches!(tier, Tier::Event | Tier::Rejection) {
            return true;
        }
        let uses_end = self.uses_end;
        self.survey(code, handler);
        let Some(survey) = &self.survey else { return false };
        match (tier, change) {
            (Tier::Choice | Tier::ErrorStatus, _) => !survey.is_exhaustive,
            (Tier::ForceTowardSite, Change::Force(branch)) => branch.leads_to_missed_site(code, survey),
            (_, Change::Force(branch)) => !branch.is_taken(code, &self.hits) && (uses_end || !survey.missed.is_empty()),
            _ => !survey.missed.is_empty(),
        }
    }

    fn offer(&mut self, tier: Tier, parent: &Rc<Scenario>, change: Change) {
        self.frontier.entry(tier).or_default().push_back((parent.clone(), change));
    }

    /// Takes in a run, and queues the runs that differ from it in one thing.
    pub fn observe(&mut self, scenario: Scenario, run: &Run, code: &Code) {
        let mut is_novel = false;
        self.uses_end |= run.played.uses_end;
        if self.hits.len() < code.site_count() as usize {
            self.hits.resize(code.site_count() as usize, 0);
            self.survey = None;
        }
        for &(site, bits) in &run.played.hits {
            if let Some(seen) = self.hits.get_mut(site as usize).filter(|seen| **seen | bits != **seen) {
                *seen |= bits;
                (is_novel, self.survey) = (true, None);
            }
        }
        for operation in &run.played.operations {
            is_novel |= self.places.insert(operation.key.place);
        }
        let parent = Rc::new(scenario);
        self.offer_choices(&parent, run, is_novel);
        self.offer_failures(&parent, run, is_novel);
        if is_novel {
            self.offer_branches(&parent, run, code);
        }
    }

    fn offer_choices(&mut self, parent: &Rc<Scenario>, run: &Run, is_novel: bool) {
        for choice in run.played.choices.iter().filter(|choice| !parent.choices.contains_key(&choice.key)) {
            let is_route = choice.key.ends_with("route") || choice.key == "entry point";
            for (option, name) in choice.options.iter().enumerate().skip(1) {
                let tier = match self.tried_choices.insert((choice.key.clone(), option)) {
                    true if is_route => Tier::Event,
                    true => Tier::Choice,
                    false if is_novel && !is_route => Tier::Combination,
                    false => continue,
                };
                self.offer(tier, parent, Change::Choose { key: choice.key.clone(), option, name: name.clone() });
            }
        }
    }

    fn offer_failures(&mut self, parent: &Rc<Scenario>, run: &Run, is_novel: bool) {
        let mut seen = FxHashSet::default();
        let operations =
            run.played.operations.iter().filter(|operation| !operation.failed && seen.insert(operation.key.place));
        for operation in operations.filter(|_| parent.failures.len() < MAX_FAILURES_IN_A_RUN) {
            for (rank, &how) in operation.failures.iter().enumerate() {
                let tier = match self.tried_failures.insert((operation.key.place, how)) {
                    true if !parent.failures.is_empty() => Tier::Combination,
                    true if rank == 0 => Tier::Rejection,
                    true => Tier::ErrorStatus,
                    false if is_novel && rank == 0 && parent.failures.is_empty() => Tier::Combination,
                    false => continue,
                };
                self.offer(tier, parent, Change::Fail(Failure { key: operation.key, how }, operation.label.clone()));
            }
        }
    }

    fn offer_branches(&mut self, parent: &Rc<Scenario>, run: &Run, code: &Code) {
        for branch in force::untaken(&run.played.hits, code) {
            if !branch.contradicts(parent, code) && self.tried_branches.insert((branch, parent.forced.clone())) {
                self.offer(Tier::ForceTowardSite, parent, Change::Force(branch));
                if branch.is_guard(code) {
                    self.offer(Tier::ForcePastGuard, parent, Change::Force(branch));
                }
            }
        }
    }
}
