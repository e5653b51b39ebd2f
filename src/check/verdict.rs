//! Explores one handler, shows each run to the rules, and sums up.

use super::Checked;
use super::cache::Inputs;
use super::events::Events;
use super::picture::{PictureChoice, draw};
use super::toolchain;
use crate::analysis::proof::AsyncSite;
use crate::base::handler::Handler;
use crate::base::verdict::{Coverage, HandlerReport, Status};
use crate::explore::{Blockers, Engine, Explorer, Scenario, Session, Stopped};
use crate::graph::Run;
use crate::protocol::{Plan, Problem};
use crate::rewrite::Code;
use crate::rules::{Finding, Judge, Severity, unshown_drop};
use std::collections::BTreeSet;
use std::time::Duration;

/// The least time that a run with made-up values gets. It has a third of the timeout if that is more, so that one
/// endless loop does not use up the handler's time.
const RUN_TIME_LIMIT: Duration = Duration::from_secs(10);
/// A handler that is out of time after so many runs has many paths, rather than an endless loop.
const RUNS_OF_A_LARGE_HANDLER: usize = 20;

/// Sees each run that is explored, with its plan.
pub type Observer<'a> = &'a mut dyn FnMut(&Plan, &Run);

pub struct Examined {
    pub checked: Checked,
    /// What the result depends on, unless it also depends on chance, as a timeout does.
    pub inputs: Option<Inputs>,
}

pub fn not_run(handler: &Handler, reason: String) -> Checked {
    let report = HandlerReport {
        file: crate::base::paths::display(&handler.file),
        export: handler.export.clone(),
        platform: handler.platform,
        status: Status::Error,
        reason: Some(reason),
        cut_short: false,
        unseen: Vec::new(),
        unconfined: Vec::new(),
        coverage: Coverage::default(),
        stand_ins: Vec::new(),
        replaced: Default::default(),
        graph: None,
    };
    Checked { report, findings: Vec::new(), modules: BTreeSet::new(), uses_end: false }
}

fn explain_crash(code: &Code, crash: &Problem) -> String {
    let when = if crash.stage == "load" { "it cannot be loaded" } else { "it crashes" };
    format!("{when}: {}", code.explain(crash))
}

/// What the runs have shown beside findings and coverage.
#[derive(Default)]
struct Tally {
    runs: usize,
    /// Whether any run responded, and whether any did so with no error from the engine.
    answered: bool,
    answered_soundly: bool,
    crash: Option<String>,
    thrown: Option<String>,
    /// The first error from the engine, wherever it went.
    accident: Option<String>,
    limits: BTreeSet<String>,
    stand_ins: BTreeSet<String>,
    uses_end: bool,
    /// Whether the platform waited for an empty event loop, and so loses no promise.
    drains: bool,
    /// The run with the most operations and no failure, if a picture is wanted even with nothing lost.
    fullest: Option<Run>,
    stopped: Option<Stopped>,
    /// Why a run was cut short, if any was.
    cut_short: Option<String>,
    /// Whether it was stopped with nothing chosen, forced or failing.
    stopped_when_plain: bool,
}

impl Tally {
    fn add(&mut self, session: &Session, scenario: &Scenario, run: &Run) {
        let played = &run.played;
        self.runs += 1;
        self.uses_end |= played.uses_end;
        self.limits.extend(played.limits.iter().cloned());
        self.stand_ins.extend(played.stand_ins.iter().map(|stand_in| stand_in.name.clone()));
        // A crash that an injected failure brings on does not say why the handler cannot be run.
        if let Some(crash) = played.crash.as_ref().filter(|_| scenario.failures.is_empty()) {
            self.crash.get_or_insert_with(|| explain_crash(&session.code, crash));
        }
        let mut problems = played.accident.iter().chain(&played.crash);
        let too_new = problems.find(|it| toolchain::is_for_newer_node(it, session.handler, session.options()));
        self.limits.extend(too_new.map(|problem| session.code.explain(problem)));
        self.accident = self.accident.take().or_else(|| Some(session.code.explain(played.accident.as_ref()?)));
        let Some(invocation) = played.invocations.first().filter(|_| played.crash.is_none()) else { return };
        let accident = invocation.thrown.as_ref().filter(|thrown| thrown.accidental);
        self.answered |= invocation.answered;
        self.answered_soundly |= run.is_sound() && scenario.direct.is_none();
        self.drains |= invocation.terminated_by.as_deref() == Some("drain");
        self.thrown = self.thrown.take().or_else(|| accident.map(|thrown| session.code.explain(thrown)));
    }

    fn keep_if_fullest(&mut self, run: Run) {
        let is_fuller = |than: &Run| run.played.operations.len() > than.played.operations.len();
        if !run.played.invocations.is_empty()
            && run.played.crash.is_none()
            && self.fullest.as_ref().is_none_or(is_fuller)
        {
            self.fullest = Some(run);
        }
    }

    /// Why it could not be run at all.
    fn failure(&self, session: &Session) -> Option<String> {
        match &self.stopped {
            Some(stopped) if self.stopped_when_plain || !self.answered => {
                self.crash.clone().or(Some(session.reason(stopped)))
            }
            _ => self.crash.clone().filter(|_| !self.answered),
        }
    }

    /// Every reason why it was not run in full.
    fn shortfalls(&self, session: &Session) -> impl Iterator<Item = String> {
        let unanswered = (!self.answered).then(|| {
            let cause = self.accident.as_ref().map_or(String::new(), |error| format!(" ({error})"));
            format!("no run got a response{cause}, so there was no termination to check")
        });
        let always_throws =
            self.thrown.as_ref().filter(|_| !self.answered_soundly).map(|error| format!("every run throws: {error}"));
        let stopped = self.stopped.as_ref().map(|stopped| self.explain_stop(session, stopped));
        [stopped, unanswered, always_throws].into_iter().flatten().chain(self.limits.iter().cloned())
    }

    fn explain_stop(&self, session: &Session, stopped: &Stopped) -> String {
        match stopped {
            Stopped::OutOfTime if self.runs > RUNS_OF_A_LARGE_HANDLER => {
                let seconds = session.options().timeout.as_secs();
                format!("there was more to explore at the timeout of {seconds} s; raise --timeout")
            }
            other => session.reason(other),
        }
    }
}

/// Plays the explorer's scenarios until it has no more, or the handler cannot go on.
fn play_all(
    session: &mut Session,
    explorer: &mut Explorer,
    judge: &mut Judge,
    drawing: PictureChoice,
    observer: Observer,
) -> Tally {
    let mut tally = Tally::default();
    let time_limit = RUN_TIME_LIMIT.max(session.options().timeout / 3);
    let facts = &session.options().facts;
    while let Some(scenario) = explorer.next(&mut session.code, facts) {
        let (plan, is_plain) = (scenario.plan(), scenario.is_plain());
        session.play_ahead(&plan, time_limit, |code, count| explorer.upcoming(code, count));
        let judged = session.play_within(&plan, (!is_plain).then_some(time_limit)).and_then(|run| {
            tally.add(session, &scenario, &run);
            observer(&plan, &run);
            judge.examine(session, &scenario, &plan, &run).map(|()| run)
        });
        match judged {
            Ok(run) => {
                explorer.observe(scenario, &run, &mut session.code, &|operation| judge.is_lost(operation));
                if drawing != PictureChoice::OfFindings && plan.failures.is_empty() {
                    tally.keep_if_fullest(run);
                }
            }
            Err(stopped) => {
                let gives_up = is_plain || matches!(stopped, Stopped::OutOfTime);
                if stopped.cuts_short() {
                    tally.cut_short = Some(tally.explain_stop(session, &stopped));
                }
                (tally.stopped, tally.stopped_when_plain) = (Some(stopped), is_plain);
                if gives_up {
                    break;
                }
            }
        }
    }
    explorer.survey.refresh(&mut session.code, facts);
    tally
}

/// A warning for each promise of the user's that is dropped where no run saw its work, as a static linter would give.
fn unshown_drops(session: &Session, explorer: &Explorer, blockers: &Blockers, findings: &[Finding]) -> Vec<Finding> {
    let warning = |site: &AsyncSite| {
        let has_run = explorer.survey.observed.ran.contains(&site.links[0]);
        unshown_drop(session.handler, site.node, (!has_run).then(|| blockers.of(site.node)))
    };
    let is_new = |warning: &Finding| {
        !findings
            .iter()
            .any(|it| it.location.file == warning.location.file && it.location.line == warning.location.line)
    };
    explorer.survey.unshown_drops(&session.code).map(warning).filter(is_new).collect()
}

pub fn examine(engine: &Engine, handler: &Handler, events: &Events, drawing: PictureChoice) -> Examined {
    let mut session = Session::new(engine, handler);
    let (mut checked, is_repeatable) = examine_in(&mut session, events, drawing, &mut |_, _| ());
    // They hold whole runs, and are of no use once the session is over.
    checked.findings.iter_mut().for_each(|finding| finding.witness = None);
    Examined { checked, inputs: is_repeatable.then(|| Inputs::of(&session)) }
}

/// Also returns whether the same inputs would give the same result.
pub fn examine_in(
    session: &mut Session,
    events: &Events,
    drawing: PictureChoice,
    observer: Observer,
) -> (Checked, bool) {
    let handler = session.handler;
    if let Some(problem) = &handler.problem {
        return (not_run(handler, problem.clone()), false);
    }
    let mut explorer = Explorer::new(&events.given, events.generate);
    let mut judge = Judge::new(handler);
    let mut tally = play_all(session, &mut explorer, &mut judge, drawing, observer);

    let mut verdict = judge.conclude();
    let blockers = Blockers::new(&explorer, &session.code);
    if tally.answered && !tally.drains && !tally.uses_end {
        verdict.findings.extend(unshown_drops(session, &explorer, &blockers, &verdict.findings));
    }
    let coverage = blockers.coverage();
    let graph = draw(session, &verdict.findings, tally.fullest.take().as_ref(), drawing);
    let has_errors = verdict.findings.iter().any(|finding| finding.severity == Severity::Error);
    let failure = tally.failure(session).filter(|_| !has_errors);
    let left_out = events.unreadable.as_ref().map(|cause| format!("an event was left out: {cause}"));
    let unseen: Vec<_> = tally.shortfalls(session).chain(left_out).chain(verdict.doubts).collect();
    let mut report = HandlerReport {
        reason: tally.cut_short.clone().or(failure.clone()).or(unseen.first().cloned()),
        cut_short: tally.cut_short.is_some(),
        unseen,
        unconfined: session.unconfined.iter().cloned().collect(),
        coverage,
        replaced: session.options().facts.replaced(&tally.stand_ins, &handler.file),
        stand_ins: tally.stand_ins.into_iter().collect(),
        graph,
        ..not_run(handler, String::new()).report
    };
    if failure.is_none() {
        report.status = report.verdict(has_errors);
    }
    let modules = session.code.modules.iter().map(|(_, module)| module.path.clone()).collect();
    (Checked { report, findings: verdict.findings, modules, uses_end: tally.uses_end }, tally.stopped.is_none())
}
