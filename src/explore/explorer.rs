//! Which run comes next. Each is aimed at a site that is still undecided, and there is none when all are decided.

use super::frontier::{Frontier, NextRun, Tier};
use super::is_debugging;
use super::ladder::{Ladder, functions_to_call};
use super::obstacle::{InTheWay, Obstacle, Purpose};
use super::scenario::{Scenario, Variation};
use super::survey::{News, Survey};
use super::visit::Visit;
use crate::analysis::proof::Standing;
use crate::base::facts::Facts;
use crate::base::options::Event;
use crate::graph::Run;
use crate::protocol::{Failure, FailureKind, Operation, Plan};
use crate::rewrite::Code;
use crate::semantic::calls::Syntax;
use crate::semantic::tree::Kind;
use rustc_hash::FxHashSet;
use std::collections::VecDeque;
use std::rc::Rc;

const MAX_FAILURES_IN_A_RUN: usize = 3;
const FUNCTIONS_OF_A_SMALL_HANDLER: usize = 25;
/// A look at the whole costs in proportion to the code, so a large handler gets a run for so many functions between two.
const FUNCTIONS_PER_RUN_BETWEEN_LOOKS: usize = 60;
const VALUES_IN_A_RETRY: usize = 2;
/// Failing either of the first two inputs of a combinator leaves every other input behind in some run.
const INPUTS_FAILED: usize = 2;

#[derive(Default)]
pub struct Explorer {
    pub survey: Survey,
    /// The runs that reached something new, in order.
    pub visits: Vec<Rc<Visit>>,
    /// The scenarios that differ from no other.
    first: VecDeque<Scenario>,
    frontier: Frontier,
    played: FxHashSet<Scenario>,
    /// The tier of the run that has not been observed yet, and that of the latest one.
    playing: Option<Tier>,
    last_tier: Option<Tier>,
    /// How many runs had been played at the latest look at the whole.
    looked_at: usize,
    /// Each obstacle that the ladder has been set against, with the index of the visit if that was a retry.
    climbed: FxHashSet<(Obstacle, Purpose, Option<usize>)>,
    called: FxHashSet<Syntax>,
    offered_choices: FxHashSet<(String, usize)>,
    offered_failures: FxHashSet<(u32, FailureKind)>,
    /// Whether a run has reached something new since the obstacles were last looked at.
    has_news: bool,
    has_news_for_retry: bool,
}

impl Explorer {
    pub fn new(events: &[Event], generate: bool) -> Self {
        let events = events.iter().map(Some).chain(generate.then_some(None));
        Self { first: events.map(Scenario::new).collect(), ..Self::default() }
    }

    pub fn next(&mut self, code: &mut Code, facts: &Facts) -> Option<Scenario> {
        use Tier::*;
        if let Some(tier) = self.playing.take() {
            // The last run was stopped.
            self.frontier.record(tier, false);
        }
        self.frontier.is_small = code.calls.functions().len() <= FUNCTIONS_OF_A_SMALL_HANDLER;
        if let Some(scenario) = self.first.pop_front().or_else(|| self.go_on(code)) {
            return Some(scenario);
        }
        self.looked_at = self.played.len();
        self.survey.refresh(code, facts);
        self.frontier.targets = self.frontier.targets.max(self.survey.with(Standing::Open).count());
        if std::mem::take(&mut self.has_news) {
            self.offer_ladders(code, false);
            self.has_news_for_retry = true;
        }
        [Event, Aimed, Failure, Watch, Invasive, Retry, Choice, Direct, Combination].into_iter().find_map(|tier| {
            match tier {
                Retry if std::mem::take(&mut self.has_news_for_retry) => {
                    self.offer_ladders(code, true);
                    self.frontier.rank(|visit| visit.progress_in(&self.survey.aim.on_the_way));
                }
                Direct => self.offer_direct_calls(code),
                _ => {}
            }
            self.pop(tier, code)
        })
    }

    /// Another run of the same kind as the last, unless it is time to work out again which sites are undecided.
    fn go_on(&mut self, code: &Code) -> Option<Scenario> {
        let (tier, runs) = (self.last_tier?, self.played.len() - self.looked_at);
        let limit = match tier {
            Tier::Event => self.looked_at,
            _ => code.calls.functions().len() / FUNCTIONS_PER_RUN_BETWEEN_LOOKS,
        };
        (runs < limit).then(|| self.pop(tier, code))?
    }

    /// Up to `count` plans that are likely to follow the latest. Routes and failures seldom depend on one another.
    pub fn upcoming(&self, code: &Code, count: usize) -> Vec<Plan> {
        let Some(tier @ (Tier::Event | Tier::Failure)) = self.playing else { return Vec::new() };
        let useful = self.frontier.waiting(tier).filter(|next| is_useful(tier, next, code, &self.survey, false));
        useful.take(count).map(|next| next.parent.scenario.with(&next.change, code).plan()).collect()
    }

    fn pop(&mut self, tier: Tier, code: &Code) -> Option<Scenario> {
        let has_other_paths = (tier == Tier::Event || tier >= Tier::Retry) && self.has_other_paths(code);
        let has_other_paths = has_other_paths && (tier == Tier::Event || self.frontier.is_small);
        loop {
            let next = self.frontier.pop(tier, |next| is_useful(tier, next, code, &self.survey, has_other_paths))?;
            let scenario = next.parent.scenario.with(&next.change, code);
            if scenario != next.parent.scenario && self.played.insert(scenario.clone()) {
                (self.playing, self.last_tier) = (Some(tier), Some(tier));
                return Some(scenario);
            }
        }
    }

    /// Whether a function whose paths all matter has one that no run has taken.
    fn has_other_paths(&self, code: &Code) -> bool {
        let watched = |&(obstacle, purpose, _): &(Obstacle, Purpose, Option<usize>)| {
            purpose == Purpose::Watch && obstacle.purpose(&self.visits[0], code, &self.survey) == Purpose::Watch
        };
        self.climbed.iter().any(watched)
    }

    /// Takes in a run. `is_lost` tells which of its operations have been proved lost.
    pub fn observe(&mut self, scenario: Scenario, run: &Run, code: &mut Code, is_lost: &dyn Fn(&Operation) -> bool) {
        let news = self.survey.absorb(run, scenario.is_natural(), code, is_lost);
        let is_novel = news > News::Nothing || self.visits.is_empty();
        let takes_any_news = self.frontier.is_small || self.survey.aim.on_the_way.is_empty();
        let tier = self.playing.take();
        if let Some(tier) = tier {
            self.frontier.record(tier, news == News::OnTheWay || is_novel && takes_any_news);
            if is_debugging() {
                eprintln!("  played as {tier:?}, and reached {news:?}");
            }
        }
        let visit = Rc::new(Visit::new(scenario, run, code));
        self.offer_choices(&visit, is_novel);
        self.offer_failures(&visit, is_novel);
        // A step that only moved the obstacle is progress too, though the place that it got to is known.
        if is_novel || matches!(tier, Some(Tier::Invasive | Tier::Retry)) {
            self.visits.push(visit);
            self.has_news = true;
        }
    }

    fn offer(&mut self, tier: Tier, parent: &Rc<Visit>, change: Variation, obstacle: Option<Obstacle>) {
        self.frontier.push(tier, NextRun { parent: parent.clone(), change, obstacle });
    }

    fn offer_choices(&mut self, visit: &Rc<Visit>, is_novel: bool) {
        // The second option of every choice comes before the third of any.
        let options =
            visit.choices.iter().flat_map(|(choice, _)| (1..choice.options.len()).map(move |it| (it, choice)));
        let mut options: Vec<_> = options.collect();
        // A large handler gets to few of them, and what it chose last is likeliest to have stopped it.
        if !self.frontier.is_small {
            options.sort_by_key(|(_, choice)| choice.is_route);
            let values = options.partition_point(|(_, choice)| !choice.is_route);
            options[..values].reverse();
        }
        options.sort_by_key(|(option, _)| *option);
        for (option, choice) in options {
            let tier = match self.offered_choices.insert((choice.key.clone(), option)) {
                true if choice.is_route => Tier::Event,
                true => Tier::Choice,
                false if is_novel && !choice.is_route => Tier::Combination,
                false => continue,
            };
            self.offer(tier, visit, Variation::choose(choice, option), None);
        }
    }

    fn offer_failures(&mut self, visit: &Rc<Visit>, is_novel: bool) {
        let earlier = visit.scenario.failures.len();
        for (operation, _) in visit.operations.iter().filter(|_| earlier < MAX_FAILURES_IN_A_RUN) {
            for (rank, &how) in operation.failures.iter().enumerate() {
                let is_new = self.offered_failures.insert((operation.key.place, how));
                // That tier looks for abandoned work, of which a direct call reports none.
                if is_new && earlier == 0 && visit.scenario.direct.is_none() {
                    self.offer(Tier::Failure, visit, Variation::fail(operation, how), None);
                }
                if is_new || is_novel && rank == 0 && earlier == 0 {
                    self.offer(Tier::Combination, visit, Variation::fail(operation, how), None);
                }
            }
        }
    }

    /// Sets the ladder against each obstacle, from the first run that met it or, to retry, from each other one.
    fn offer_ladders(&mut self, code: &Code, is_retry: bool) {
        let general = InTheWay::of(code, &self.survey);
        for (index, visit) in self.visits.clone().iter().enumerate() {
            let mut obstacles = general.met_by(visit, code);
            // An early exit is the likeliest path on which a stored promise is left behind.
            obstacles.sort_by_key(|it| matches!(it, Obstacle::Branch(branch) if !branch.exits(code)));
            for obstacle in obstacles {
                let purpose = obstacle.purpose(visit, code, &self.survey);
                let is_due = if is_retry {
                    purpose >= Purpose::Retry
                } else {
                    matches!(purpose, Purpose::Reach | Purpose::Watch)
                };
                if !is_due || !self.climbed.insert((obstacle, purpose, is_retry.then_some(index))) {
                    continue;
                }
                let mut ladder =
                    Ladder { visit, code, survey: &self.survey, natural: Vec::new(), invasive: Vec::new() };
                ladder.climb(obstacle);
                let Ladder { mut natural, mut invasive, .. } = ladder;
                // A watched function means to wait for its work, so a loss on a forced path would not count.
                invasive.retain(|step| {
                    purpose != Purpose::Watch || self.survey.uses_end && matches!(step, Variation::Force(_))
                });
                natural.truncate(if is_retry { VALUES_IN_A_RETRY } else { usize::MAX });
                let first = if purpose == Purpose::Watch { Tier::Watch } else { Tier::Aimed };
                for (tier, changes) in [(first, natural), (Tier::Invasive, invasive)] {
                    let tier = if is_retry { Tier::Retry } else { tier };
                    changes.into_iter().for_each(|change| self.offer(tier, visit, change, Some(obstacle)));
                }
            }
        }
    }

    fn offer_direct_calls(&mut self, code: &Code) {
        if self.survey.uses_end || !self.survey.aim.has_targets {
            return;
        }
        for function in functions_to_call(code, &self.survey) {
            let makes_it = |visit: &&Rc<Visit>| {
                let is_made = function.scope().is(Kind::Program) || visit.ran(code, function.scope());
                let is_given = function.passed_to().is_none_or(|call| visit.ran(code, call));
                visit.was_invoked && visit.scenario.direct.is_none() && is_made && is_given
            };
            if let Some(visit) = self.visits.iter().find(makes_it).cloned()
                && self.called.insert(function)
            {
                self.offer(Tier::Direct, &visit, Variation::Call(function), None);
            }
        }
    }
}

fn is_useful(tier: Tier, next: &NextRun, code: &Code, survey: &Survey, has_other_paths: bool) -> bool {
    let is_unsettled = survey.aim.has_targets || !survey.has_sound_run || has_other_paths;
    match (next.obstacle, &next.change) {
        (Some(obstacle), _) => match obstacle.purpose(&next.parent, code, survey) {
            Purpose::Retry => tier == Tier::Retry,
            purpose => purpose != Purpose::None,
        },
        (_, Variation::Fail(failure, _)) if tier == Tier::Failure => may_strand_work(failure, &next.parent, survey),
        (_, Variation::Call(function)) => survey.aim.has_targets && survey.aim.open.functions.contains(function),
        (_, Variation::Choose { key, .. }) if tier == Tier::Event => {
            // With more routes than functions that the model sees registered, some lead to code that it does not know.
            let routes =
                next.parent.choices.iter().find(|(choice, _)| choice.key == *key).map_or(0, |(it, _)| it.options.len());
            is_unsettled || !survey.aim.open.nodes.is_empty() || routes > code.calls.served_count()
        }
        _ => is_unsettled,
    }
}

/// Whether this failure in a run may leave other work behind: in a watched function, or under a combinator.
fn may_strand_work(failure: &Failure, visit: &Visit, survey: &Survey) -> bool {
    let is_failing = |(operation, _): &(Operation, Vec<Syntax>)| operation.key == failure.key;
    let Some((operation, calls)) = visit.operations.iter().find(|it| is_failing(it)) else { return survey.uses_end };
    // To a watched function, all that matters is whether its own call fails.
    let decides_call = |call: &Syntax| {
        let mut below = visit.operations.iter().filter(|(_, calls)| calls.contains(call));
        [below.next(), below.next_back()].into_iter().flatten().any(is_failing)
    };
    let is_first_input = |join: &Syntax| {
        let is_under = |calls: &[Syntax]| calls.iter().any(|call| join.holds(*call));
        let inputs = visit.operations.iter().filter(|(it, calls)| !it.setup && is_under(calls));
        is_under(calls) && inputs.take(INPUTS_FAILED).any(is_failing)
    };
    survey.uses_end
        || calls.iter().any(|call| survey.assessment.is_watched(*call) && decides_call(call))
        || operation.failures.first() == Some(&failure.how) && survey.assessment.joins.iter().any(is_first_input)
}
