//! One file for each rule, and the judge that shows each run to all of them.

mod abandoned_on_error;
mod broken_promise;
mod confirm;
mod late_error;
mod loss;
mod missing_end;
mod never_settles;
mod places;
mod stale_state;
mod unsent_request;

pub use confirm::{confirm, suspects};

use crate::explore::Scenario;
use crate::graph::{Picture, Ticks};
use crate::report::{Finding, Location, Rule};
use crate::run::{Plan, Run, Session, Stopped};
use loss::Losses;
use unsent_request::UnsentRequests;

/// A run, with what led to it.
pub struct Case<'a> {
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

    fn finding(&self, rule: Rule, location: Location, message: String, help: &str) -> Finding {
        Finding {
            rule,
            severity: rule.default_severity(),
            message,
            handler: String::new(),
            location,
            confirmed: false,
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
pub struct Verdict {
    pub findings: Vec<Finding>,
    /// Why the handler cannot be called clean, even with no finding.
    pub doubt: Option<String>,
    /// Of the first run with lost work.
    pub picture: Option<Picture>,
}

#[derive(Default)]
pub struct Judge {
    losses: Losses,
    unsent: UnsentRequests,
    raced: abandoned_on_error::Races,
    findings: Vec<Finding>,
}

impl Judge {
    /// With `full`, the picture has every promise.
    pub fn new(full: bool) -> Self {
        Self { losses: Losses::new(full), ..Self::default() }
    }

    /// May play further runs, to confirm what this one suggests.
    pub fn examine(
        &mut self,
        session: &mut Session,
        scenario: &Scenario,
        plan: &Plan,
        run: &Run,
    ) -> Result<(), Stopped> {
        let case = Case { scenario, plan, run, needed: run.graph.needed() };
        self.unsent.examine(&case, &session.code);
        self.findings.extend(missing_end::check(&case, &session.code, session.handler));
        self.findings.extend(never_settles::check(&case, &session.code));
        if run.terminated() {
            self.findings.extend(late_error::check(&case, &session.code));
            let lost = self.losses.examine(session, &case)?;
            self.findings.extend(stale_state::check(session, &case, &lost)?);
            self.findings.extend(self.raced.check(session, &case)?);
        }
        Ok(())
    }

    pub fn conclude(self, session: &Session) -> Verdict {
        let mut verdict = self.losses.conclude(&session.code);
        let mut findings: Vec<Finding> = Vec::new();
        for finding in verdict.findings.drain(..).chain(self.unsent.conclude()).chain(self.findings) {
            match findings.iter_mut().find(|known| known.rule == finding.rule && known.location == finding.location) {
                Some(known) => known.work.extend(finding.work),
                None => findings.push(Finding { handler: session.handler.id(), ..finding }),
            }
        }
        let broken: Vec<_> =
            findings.iter().filter(|f| f.rule == Rule::BrokenPromise).map(|f| f.location.clone()).collect();
        let is_lost_anyway =
            |at: &Location| broken.iter().any(|b| b.file == at.file && (b.line..=b.end_line).contains(&at.line));
        findings.retain(|finding| finding.rule != Rule::AbandonedOnError || !is_lost_anyway(&finding.location));
        for finding in &mut findings {
            let mut seen = std::collections::BTreeSet::new();
            finding.work.retain(|work| seen.insert(work.clone()));
            if finding.rule == Rule::BrokenPromise {
                finding.message = broken_promise::message(&finding.work, &finding.message);
            }
        }
        findings.sort_by(|a, b| (&a.location, a.rule).cmp(&(&b.location, b.rule)));
        Verdict { findings, ..verdict }
    }
}
