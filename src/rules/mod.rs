//! One file for each rule, and the judge that shows each run to all of them.

mod abandoned_on_error;
mod broken_promise;
mod finding;
mod late_error;
mod loss;
mod missing_end;
mod never_settles;
mod places;
mod rule;
mod stale_state;
mod unsent_request;

pub use finding::{Finding, LostWork, Related, Role};
pub use loss::Replayed;
pub use places::{handler_head, response};
pub use rule::{Rule, Severity};

use crate::base::handler::Handler;
use crate::base::verdict::Location;
use crate::explore::{Scenario, Session, Stopped};
use crate::graph::{Run, Ticks};
use crate::protocol::Plan;
use crate::rewrite::Code;
use loss::Losses;
use std::collections::BTreeSet;
use std::rc::Rc;
use unsent_request::UnsentRequests;

/// A run, with what led to it.
pub struct Case<'a> {
    pub handler: &'a Handler,
    pub scenario: &'a Scenario,
    pub plan: &'a Plan,
    pub run: &'a Run,
    /// What its termination waited for.
    pub needed: Ticks,
}

impl Case<'_> {
    /// Whether the run may have gone where no real one does.
    fn is_doubtful(&self) -> bool {
        !self.plan.forced.is_empty() || self.run.played.accident.is_some() || self.run.played.cut_short
    }

    /// Every rule reports only what a run has shown, so each finding is confirmed.
    fn finding(&self, rule: Rule, location: Location, message: String, help: &str) -> Finding {
        Finding {
            rule,
            severity: rule.default_severity(),
            message,
            handler: self.handler.id(),
            location,
            confirmed: true,
            also_in: Vec::new(),
            work: Vec::new(),
            related: Vec::new(),
            reached_by: self.scenario.in_words(self.run),
            notes: Vec::new(),
            help: help.into(),
        }
    }
}

/// What the rules make of all the runs of a handler.
#[derive(Default)]
pub struct Verdict {
    pub findings: Vec<Finding>,
    /// Why the handler cannot be called clean, even with no finding.
    pub doubt: Option<String>,
    /// For the first `broken-promise`.
    pub evidence: Option<Rc<Replayed>>,
}

#[derive(Default)]
pub struct Judge {
    losses: Losses,
    unsent: UnsentRequests,
    raced: abandoned_on_error::Races,
    findings: Vec<Finding>,
}

impl Judge {
    /// May play further runs, to confirm what this one suggests.
    pub fn examine(
        &mut self,
        session: &mut Session,
        scenario: &Scenario,
        plan: &Plan,
        run: &Run,
    ) -> Result<(), Stopped> {
        let case = Case { handler: session.handler, scenario, plan, run, needed: run.graph.needed() };
        self.unsent.examine(&case, &session.code);
        self.findings.extend(missing_end::check(&case, &session.code));
        self.findings.extend(never_settles::check(&case, &session.code));
        if run.terminated() {
            self.findings.extend(late_error::check(&case, &session.code));
            let lost = self.losses.examine(session, &case)?;
            self.findings.extend(stale_state::check(session, &case, &lost)?);
            self.findings.extend(self.raced.check(session, &case)?);
        }
        Ok(())
    }

    pub fn conclude(self, code: &Code) -> Verdict {
        let verdict = self.losses.conclude(code);
        let mut findings = merge(verdict.findings.into_iter().chain(self.unsent.conclude()).chain(self.findings));
        let broken = findings.iter().filter(|finding| finding.rule == Rule::BrokenPromise);
        let broken: Vec<_> = broken.map(|finding| finding.location.clone()).collect();
        let is_lost_anyway =
            |at: &Location| broken.iter().any(|b| b.file == at.file && (b.line..=b.end_line).contains(&at.line));
        findings.retain(|finding| finding.rule != Rule::AbandonedOnError || !is_lost_anyway(&finding.location));
        findings.sort_by(|a, b| (&a.location, a.rule).cmp(&(&b.location, b.rule)));
        Verdict { findings, ..verdict }
    }
}

/// Keeps the first finding of each rule and place, and gives it the work of them all.
fn merge(findings: impl IntoIterator<Item = Finding>) -> Vec<Finding> {
    let mut merged: Vec<Finding> = Vec::new();
    for finding in findings {
        match merged.iter_mut().find(|known| known.rule == finding.rule && known.location == finding.location) {
            Some(known) => known.work.extend(finding.work),
            None => merged.push(finding),
        }
    }
    for finding in &mut merged {
        let mut seen = BTreeSet::new();
        finding.work.retain(|work| seen.insert(work.clone()));
    }
    merged
}
