//! What kept a run from getting to the places that are aimed at.

use super::force::{self, Branch};
use super::survey::Survey;
use super::visit::Visit;
use crate::protocol::{FINISHED, SiteId};
use crate::rewrite::Code;
use crate::semantic::calls::{How, Syntax};
use crate::semantic::tree::{Kind, Slot};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Obstacle {
    /// A condition did not take this arm.
    Branch(Branch),
    /// This call or `await` was the innermost that threw.
    Throw(SiteId),
    /// The engine threw at this statement.
    Accident(Syntax),
    /// Nothing in `guarded` failed, so its `handler` did not run.
    NoFailure { guarded: Syntax, handler: Syntax },
    /// `list` was empty, so `body` did not run.
    NoItems { list: Syntax, body: Syntax },
    /// The call ran, but not into this function.
    OtherCallee { call: Syntax, function: Syntax },
}

/// Why an obstacle is worth a run.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Purpose {
    None,
    /// It is in a watched function, of which only the real paths matter.
    Watch,
    /// Another run has passed it, but did not get to the sites behind it.
    Retry,
    Reach,
}

/// The obstacle that stands right around `inner`, if it is of a kind that no probe reports.
fn around(inner: Syntax) -> Option<Obstacle> {
    let outer = inner.parent()?;
    let is_callback = inner.slot() == Slot::Argument && inner.is(Kind::Function);
    let handles = || outer.called() == "catch" || outer.is_reaction() && outer.child(Slot::Argument) != Some(inner);
    match () {
        () if inner.slot() == Slot::Catch => {
            Some(Obstacle::NoFailure { guarded: outer.child(Slot::Body)?, handler: inner })
        }
        () if is_callback && handles() => Some(Obstacle::NoFailure { guarded: outer.receiver()?, handler: inner }),
        () if is_callback && outer.is_iteration() => Some(Obstacle::NoItems { list: outer.receiver()?, body: inner }),
        () if outer.is(Kind::Loop) && outer.children().next_back() == Some(inner) => {
            Some(Obstacle::NoItems { list: outer.child(Slot::Value)?, body: inner })
        }
        () => None,
    }
}

/// The obstacles between the places that are aimed at and the start of their functions, whichever run meets them.
#[derive(Default)]
pub struct InTheWay {
    /// By the function in which each stands, with its rank among all.
    by_function: FxHashMap<Syntax, Vec<(usize, Obstacle)>>,
}

impl InTheWay {
    pub fn of(code: &Code, survey: &Survey) -> Self {
        let leads = std::iter::once(&survey.aim.open).chain(survey.aim.starved.iter().map(|(_, leads)| leads));
        let (mut passed, mut enclosing) = (FxHashSet::default(), Vec::new());
        for &node in leads.flat_map(|leads| &leads.nodes) {
            enclosing.extend(node.ancestors().take_while(|&it| passed.insert(it)).chain([node]).filter_map(around));
        }
        let edges = || survey.aim.open.functions.iter().flat_map(|&function| code.calls.callers(function));
        let named_handlers = edges()
            .filter(|edge| edge.how == How::Reaction && edge.call.called() == "catch")
            .filter_map(|it| Some(Obstacle::NoFailure { guarded: it.call.receiver()?, handler: it.function }));
        let dispatches = edges()
            .filter(|edge| matches!(edge.how, How::Called | How::Given | How::Held))
            .map(|edge| Obstacle::OtherCallee { call: edge.call, function: edge.function });
        let (mut all, mut seen) = (Self::default(), FxHashSet::default());
        for obstacle in enclosing.into_iter().chain(named_handlers).chain(dispatches) {
            if let Some(place) = obstacle.place().filter(|_| seen.insert(obstacle)) {
                all.by_function.entry(place.scope()).or_default().push((seen.len(), obstacle));
            }
        }
        all
    }

    /// Those that this run met: its own, and those of these that it came to.
    pub fn met_by(&self, visit: &Visit, code: &Code) -> Vec<Obstacle> {
        let ran_in = |region: Syntax| region.walk().any(|node| visit.ran(code, node));
        let is_met = |(_, obstacle): &&(usize, Obstacle)| match *obstacle {
            Obstacle::NoFailure { guarded, handler } => ran_in(guarded) && !ran_in(handler),
            Obstacle::NoItems { list, body } => visit.ran(code, list.scope()) && !ran_in(body),
            Obstacle::OtherCallee { call, .. } => visit.ran(code, call),
            _ => false,
        };
        let near = visit.functions().filter_map(|function| self.by_function.get(&function)).flatten();
        let mut general: Vec<_> = near.filter(is_met).collect();
        general.sort_unstable_by_key(|(rank, _)| *rank);
        let is_planned = |site: &SiteId| visit.scenario.is_made_to_fail(*site);
        let thrown = visit.unfinished.first().filter(|site| !is_planned(site)).map(|&site| Obstacle::Throw(site));
        let accident = visit.accident.as_ref().map(|(statement, _)| Obstacle::Accident(*statement));
        let branches = force::untaken(&visit.hits, code).into_iter().map(Obstacle::Branch);
        accident.into_iter().chain(thrown).chain(branches).chain(general.into_iter().map(|(_, it)| *it)).collect()
    }
}

impl Obstacle {
    /// Where it stands, if it is of a kind that no probe reports.
    fn place(self) -> Option<Syntax> {
        match self {
            Self::NoFailure { guarded: at, .. }
            | Self::NoItems { list: at, .. }
            | Self::OtherCallee { call: at, .. } => Some(at),
            _ => None,
        }
    }

    pub fn purpose(self, visit: &Visit, code: &Code, survey: &Survey) -> Purpose {
        let leads = |beside: Syntax, range: Range<usize>| {
            let mut starved = survey.aim.starved.iter().filter(|(dropped, _)| visit.ran(code, *dropped));
            survey.aim.open.any_in(beside, range.clone())
                || starved.any(|(_, leads)| leads.any_in(beside, range.clone()))
        };
        let leads_on = |node: Syntax| leads(node, node.end()..node.scope().end());
        let stops_all = !survey.has_sound_run || !visit.was_invoked && survey.aim.has_targets;
        let throws_away = || stops_all || visit.unfinished.iter().filter_map(|&site| code.node(site)).any(leads_on);
        let has_run = |region: Syntax| region.walk().any(|node| survey.observed.ran.contains(&node));
        let (is_in_the_way, is_passed) = match self {
            Self::Branch(branch) if survey.fixed.contains(&branch.site) => return Purpose::None,
            Self::Branch(branch) => {
                let Some(node) = code.node(branch.site) else { return Purpose::None };
                let is_taken = branch.is_taken(code, &|site| survey.bits(site));
                let is_in_the_way = branch.regions(code).iter().any(|region| leads(node, region.range()));
                let is_watched = survey.uses_end || survey.assessment.is_watched(node);
                if !is_in_the_way && is_watched && !is_taken {
                    return Purpose::Watch;
                }
                (is_in_the_way, is_taken)
            }
            Self::Throw(site) => (throws_away(), survey.bits(site) & FINISHED != 0 && survey.has_sound_run),
            Self::Accident(statement) => {
                (leads(statement, statement.start()..statement.scope().end()) || throws_away(), false)
            }
            Self::NoFailure { handler: region, .. } | Self::NoItems { body: region, .. } => {
                (leads(region, region.range()), has_run(region))
            }
            Self::OtherCallee { function, .. } => (leads(function, function.range()) && !has_run(function), false),
        };
        match (is_in_the_way, is_passed) {
            (false, _) => Purpose::None,
            (true, true) => Purpose::Retry,
            (true, false) => Purpose::Reach,
        }
    }
}
