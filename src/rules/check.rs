//! What every rule is given, and what it must do.

use super::loss::NewlyLost;
use super::ruling::Rulings;
use super::{Finding, Rule, Witness};
use crate::base::handler::Handler;
use crate::base::verdict::Location;
use crate::explore::{Replayer, Scenario, Stopped};
use crate::graph::{Run, Ticks};
use crate::protocol::Plan;

/// A rule's check. One value sees all the runs of one handler.
pub trait Check {
    /// Looks at a run, and returns the findings that no other run can take back. To confirm one, it may ask
    /// `replayer` to play the same plan with a change.
    fn examine(&mut self, case: &Case, replayer: &mut dyn Replayer) -> Result<Vec<Finding>, Stopped>;

    /// The findings that depend on all the runs.
    fn conclude(self: Box<Self>, _rulings: &Rulings) -> Vec<Finding> {
        Vec::new()
    }
}

/// A run, with what led to it.
pub struct Case<'a> {
    pub handler: &'a Handler,
    pub scenario: &'a Scenario,
    pub plan: &'a Plan,
    pub run: &'a Run,
    /// What its termination waited for.
    pub needed: Ticks,
    /// The work that this run is the first to prove lost.
    pub lost: NewlyLost,
}

impl Case<'_> {
    /// Whether the run may have gone where no real one does.
    pub fn is_doubtful(&self) -> bool {
        !self.plan.is_natural() || self.run.played.accident.is_some() || self.run.played.cut_short
    }

    pub fn finding(&self, rule: Rule, location: Location, message: String, help: &str) -> Finding {
        Finding {
            confirmed: self.plan.direct.is_none(),
            reached_by: self.scenario.in_words(self.run),
            witness: Some(Witness::of(self.plan)),
            ..Finding::new(rule, self.handler.id(), location, message, help)
        }
    }
}
