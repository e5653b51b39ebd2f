//! Shows each run of a handler to every rule, and joins what they find.

use super::finding::merge;
use super::loss::{Losses, NewlyLost};
use super::{Case, Check, Finding, Rule, Severity, rule};
use crate::base::handler::Handler;
use crate::base::verdict::Location;
use crate::explore::{Replayer, Scenario, Stopped};
use crate::graph::Run;
use crate::protocol::{Operation, Plan};

/// What the rules make of all the runs of a handler.
pub struct Verdict {
    pub findings: Vec<Finding>,
    /// Why the handler cannot be called clean, even with no finding.
    pub doubts: Vec<String>,
}

pub struct Judge<'a> {
    handler: &'a Handler,
    losses: Losses,
    checks: Vec<Box<dyn Check>>,
    findings: Vec<Finding>,
}

impl<'a> Judge<'a> {
    pub fn new(handler: &'a Handler) -> Self {
        Self { handler, losses: Losses::default(), checks: rule::checks(), findings: Vec::new() }
    }

    /// May ask for replays, to confirm what this run suggests.
    pub fn examine(
        &mut self,
        replayer: &mut dyn Replayer,
        scenario: &Scenario,
        plan: &Plan,
        run: &Run,
    ) -> Result<(), Stopped> {
        let (needed, lost) = (run.graph.needed(), NewlyLost::default());
        let mut case = Case { handler: self.handler, scenario, plan, run, needed, lost };
        // A replay that is stopped must not cost the findings that need none.
        let mut outcome = self.losses.examine(&case, replayer).map(|lost| case.lost = lost);
        for check in &mut self.checks {
            let found = check.examine(&case, replayer).map(|found| self.findings.extend(found));
            outcome = outcome.and(found);
        }
        outcome
    }

    pub fn is_lost(&self, operation: &Operation) -> bool {
        self.losses.is_lost(operation)
    }

    pub fn conclude(self) -> Verdict {
        let (rulings, doubt) = self.losses.conclude();
        let concluded = self.checks.into_iter().flat_map(|check| check.conclude(&rulings));
        let mut findings = merge(concluded.chain(self.findings));
        // The other rules are about how a whole invocation goes, which a direct call does not show.
        findings.retain(|it| it.confirmed || matches!(it.rule, Rule::BrokenPromise | Rule::UnsentRequest));
        let unsure = findings.iter().filter(|finding| !finding.confirmed && finding.severity == Severity::Warning);
        let unsure = unsure.map(|Finding { location: Location { file, line, .. }, .. }| {
            format!("the work at {file}:{line} was seen lost only in a direct call; give an --event that leads there")
        });
        let doubts = doubt.into_iter().chain(unsure).collect();
        findings.iter_mut().for_each(Finding::weigh);
        let broken = findings.iter().filter(|finding| finding.rule == Rule::BrokenPromise);
        let broken: Vec<_> = broken.map(|finding| finding.location.clone()).collect();
        let is_lost_anyway =
            |at: &Location| broken.iter().any(|b| b.file == at.file && (b.line..=b.end_line).contains(&at.line));
        findings.retain(|finding| finding.rule != Rule::AbandonedOnError || !is_lost_anyway(&finding.location));
        findings.sort_by(|a, b| (&a.location, a.rule).cmp(&(&b.location, b.rule)));
        Verdict { findings, doubts }
    }
}
