//! Which run comes next: given events first, then failures and other values, and forced branches as a last resort.

mod asynchronous;
pub mod confirm;
mod coverage;
mod engine;
mod force;
mod frontier;
mod reach;
mod scenario;
mod session;

pub use confirm::Replayer;
pub use coverage::Survey;
pub use engine::Engine;
pub use reach::Reachable;
pub use scenario::Scenario;
pub use session::{Session, Stopped, is_debugging};

use crate::base::handler::Handler;
use crate::base::options::Event;
use crate::graph::Run;
use crate::protocol::{Failure, FailureKind, SiteId};
use crate::rewrite::Code;
use force::Branch;
use frontier::{Frontier, NextRun, Tier, Variation};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

const MAX_FAILURES_IN_A_RUN: usize = 3;
/// After so many of a choice's values in a row have reached nothing new, the rest wait for a later tier.
const MAX_IDLE_OPTIONS: usize = 4;

#[derive(Default)]
pub struct Explorer {
    frontier: Frontier,
    /// For each site, the bits that any run has set.
    hits: Vec<u8>,
    places: FxHashSet<u32>,
    played: FxHashSet<Scenario>,
    /// The tier of the latest run, and the key of its choice if that is what it changed.
    playing: Option<(Tier, Option<String>)>,
    idle_options: FxHashMap<String, usize>,
    offered_choices: FxHashSet<(String, usize)>,
    offered_failures: FxHashSet<(u32, FailureKind)>,
    offered_branches: FxHashSet<(Branch, Vec<(SiteId, usize)>)>,
    uses_end: bool,
    /// `None` when a run has changed it.
    survey: Option<Survey>,
}

/// The last name in a choice's key: `plan` in `DynamoDB GetItem.Item.plan[] (line 7)`.
fn field_of(key: &str) -> &str {
    let path = key.split(" (").next().unwrap_or(key);
    path.rsplit(['.', '[', ']']).find(|step| step.starts_with(char::is_alphabetic)).unwrap_or(path)
}

impl Explorer {
    pub fn new(events: &[Event], generate: bool) -> Self {
        let mut explorer = Self::default();
        for event in events.iter().map(Some).chain(generate.then_some(None)) {
            explorer.frontier.push(Tier::Event, &Rc::new(Scenario::new(event)), Variation::None);
        }
        explorer
    }

    pub fn survey(&mut self, code: &Code, handler: &Handler) -> &Survey {
        self.hits.resize(code.site_count() as usize, 0);
        self.survey.get_or_insert_with(|| Survey::take(code, handler, &self.hits))
    }

    pub fn next(&mut self, code: &Code, handler: &Handler, files_read: usize) -> Option<Scenario> {
        loop {
            let NextRun { tier, parent, change } = self.frontier.pop(files_read)?;
            if tier == Tier::Choice && self.has_run_idle(&change) {
                self.frontier.push(Tier::Combination, &parent, change);
                continue;
            }
            if !self.is_useful(tier, &change, code, handler) {
                continue;
            }
            let scenario = parent.with(&change, code);
            if self.played.insert(scenario.clone()) {
                self.frontier.spend(tier);
                self.playing = Some((tier, if let Variation::Choose { key, .. } = change { Some(key) } else { None }));
                return Some(scenario);
            }
        }
    }

    fn has_run_idle(&self, change: &Variation) -> bool {
        matches!(change, Variation::Choose { key, .. } if self.idle_options.get(key) >= Some(&MAX_IDLE_OPTIONS))
    }

    fn is_useful(&mut self, tier: Tier, change: &Variation, code: &Code, handler: &Handler) -> bool {
        if tier <= Tier::Rejection {
            return true;
        }
        self.survey(code, handler);
        let Some(survey) = &self.survey else { return false };
        let is_untaken = |branch: &Branch| !branch.is_taken(code, &self.hits);
        match (tier, change) {
            (Tier::AimedChoice, Variation::Choose { aims, .. }) => aims.iter().any(is_untaken),
            (Tier::Choice | Tier::ErrorStatus, _) => !survey.is_exhaustive,
            (Tier::ForceTowardSite, Variation::Force(branch)) => branch.leads_to_missed_site(code, survey),
            (_, Variation::Force(branch)) => is_untaken(branch) && (self.uses_end || !survey.missed.is_empty()),
            _ => !survey.missed.is_empty(),
        }
    }

    /// Takes in a run, and queues the runs that differ from it in one thing.
    pub fn observe(&mut self, scenario: Scenario, run: &Run, code: &Code) {
        let is_novel = self.absorb(run, code);
        if let Some((tier, key)) = self.playing.take() {
            if is_novel {
                self.frontier.reward(tier);
            }
            if let Some(idle) = key.map(|key| self.idle_options.entry(key).or_default()) {
                *idle = if is_novel { 0 } else { *idle + 1 };
            }
        }
        let parent = Rc::new(scenario);
        self.offer_choices(&parent, run, is_novel);
        self.offer_failures(&parent, run, is_novel);
        if is_novel {
            let untaken = force::untaken(&run.played.hits, code);
            self.offer_aimed_choices(&parent, run, &untaken, code);
            self.offer_branches(&parent, &untaken, code);
        }
    }

    /// Returns whether the run reached a site, a branch or an operation that no earlier one did.
    fn absorb(&mut self, run: &Run, code: &Code) -> bool {
        let mut is_novel = false;
        self.uses_end |= run.played.uses_end;
        if self.hits.len() < code.site_count() as usize {
            self.hits.resize(code.site_count() as usize, 0);
            self.survey = None;
        }
        for &crate::protocol::Hit { site, bits } in &run.played.hits {
            if let Some(seen) = self.hits.get_mut(site as usize).filter(|seen| **seen | bits != **seen) {
                *seen |= bits;
                (is_novel, self.survey) = (true, None);
            }
        }
        for operation in &run.played.operations {
            is_novel |= self.places.insert(operation.key.place);
        }
        is_novel
    }

    fn offer_choices(&mut self, parent: &Rc<Scenario>, run: &Run, is_novel: bool) {
        for choice in run.played.choices.iter().filter(|choice| !parent.choices.contains_key(&choice.key)) {
            let is_route = choice.key.ends_with("route") || choice.key == "entry point";
            for option in 1..choice.options.len() {
                let tier = match self.offered_choices.insert((choice.key.clone(), option)) {
                    true if is_route => Tier::Event,
                    true => Tier::Choice,
                    false if is_novel && !is_route => Tier::Combination,
                    false => continue,
                };
                self.frontier.push(tier, parent, Variation::choose(choice, option, Vec::new()));
            }
        }
    }

    fn offer_aimed_choices(&mut self, parent: &Rc<Scenario>, run: &Run, untaken: &[Branch], code: &Code) {
        let never_taken = untaken.iter().filter(|branch| !branch.is_taken(code, &self.hits));
        let conditions: Vec<_> = never_taken.map(|&branch| (branch, branch.words(code))).collect();
        for choice in run.played.choices.iter().filter(|choice| !parent.choices.contains_key(&choice.key)) {
            let naming = conditions.iter().filter(|(_, words)| force::has_word(words, field_of(&choice.key)));
            let naming: Vec<_> = naming.collect();
            for (option, name) in choice.options.iter().enumerate().skip(1) {
                // Of a long list of values, only one that the condition spells out is worth the haste.
                let fits = |words: &str| option <= MAX_IDLE_OPTIONS || words.contains(name.trim_matches('"'));
                let aims: Vec<_> = naming.iter().filter(|(_, words)| fits(words)).map(|(branch, _)| *branch).collect();
                if !aims.is_empty() {
                    self.frontier.push(Tier::AimedChoice, parent, Variation::choose(choice, option, aims));
                }
            }
        }
    }

    fn offer_failures(&mut self, parent: &Rc<Scenario>, run: &Run, is_novel: bool) {
        let mut seen = FxHashSet::default();
        let operations =
            run.played.operations.iter().filter(|operation| !operation.failed && seen.insert(operation.key.place));
        for operation in operations.filter(|_| parent.failures.len() < MAX_FAILURES_IN_A_RUN) {
            for (rank, &how) in operation.failures.iter().enumerate() {
                let tier = match self.offered_failures.insert((operation.key.place, how)) {
                    true if !parent.failures.is_empty() => Tier::Combination,
                    true if rank == 0 => Tier::Rejection,
                    true => Tier::ErrorStatus,
                    false if is_novel && rank == 0 && parent.failures.is_empty() => Tier::Combination,
                    false => continue,
                };
                let change = Variation::Fail(Failure { key: operation.key, how }, operation.label.clone());
                self.frontier.push(tier, parent, change);
            }
        }
    }

    fn offer_branches(&mut self, parent: &Rc<Scenario>, untaken: &[Branch], code: &Code) {
        for &branch in untaken {
            if branch.contradicts(parent, code) || !self.offered_branches.insert((branch, parent.forced.clone())) {
                continue;
            }
            self.frontier.push(Tier::ForceTowardSite, parent, Variation::Force(branch));
            if branch.is_of_guard(code) {
                let tier = if branch.exits(code) { Tier::ForceExit } else { Tier::ForcePastGuard };
                self.frontier.push(tier, parent, Variation::Force(branch));
            }
        }
    }
}
