//! Plays events under one termination rule, and tells what happens step by step.

mod text;
mod timeline;

pub use text::render;

use crate::base::handler::Handler;
use crate::base::options::Options;
use crate::base::verdict::{FileLine, Location};
use crate::check::{Events, events_for, with_finding};
use crate::explore::{Engine, Scenario, Session, Stopped, confirm};
use crate::graph::Run;
use crate::protocol::{self, Key, Plan, Release, Request};
use crate::rules::Finding;
use anyhow::{Result, anyhow, bail};
use serde::Serialize;
use serde_json::{Value, json};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum InvokeSemantics {
    /// Terminate at the response, and discard what is pending with the process
    Single,
    /// Terminate at the response, and resume what is pending inside the next invocation
    Reuse,
    /// Respond and terminate once nothing is pending
    Drain,
    /// Respond when the handler returns, and terminate after end()
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Schedule {
    /// The work that the response does not need finishes after it
    Worst,
    /// That work finishes first
    Best,
}

/// Work that is pending.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Pending {
    pub file: Option<String>,
    pub line: Option<u32>,
    pub label: String,
    /// The earlier invocation, from 1, whose work this is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub crossed_from: Option<u32>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Step {
    pub file: Option<String>,
    pub line: Option<u32>,
    pub what: String,
    /// Whether it is the response or the termination.
    pub milestone: bool,
    /// The earlier invocation, from 1, whose work this is.
    pub crossed_from: Option<u32>,
    /// How many operations are pending after it, and the first few of them.
    pub pending_count: usize,
    pub pending: Vec<String>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct ShownInvocation {
    /// As `--event` takes it.
    pub event: Value,
    /// The event's file, or what kind of event was generated.
    pub event_name: String,
    /// The result, or `{ "error": … }`.
    pub response: Value,
    pub terminated_by: String,
    /// Those sent while it ran, whichever invocation began the chain.
    pub requests: Vec<Request>,
    /// What was pending at termination.
    pub residual: Vec<Pending>,
    /// The requests that were built and never sent.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unsent: Vec<Pending>,
    pub steps: Vec<Step>,
}

#[derive(Serialize)]
pub struct Timeline {
    pub version: u32,
    /// The finding whose run this is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub finding: Option<Finding>,
    pub invocations: Vec<ShownInvocation>,
}

pub fn invoke(
    handler: &Handler,
    options: &Options,
    semantics: InvokeSemantics,
    schedule: Schedule,
) -> Result<Timeline> {
    if let Some(problem) = &handler.problem {
        bail!("{} cannot be run: {problem}", handler.id());
    }
    let Events { given, unreadable, .. } = events_for(handler, options)?;
    // A timeline has no status that could say that it is incomplete.
    if let Some(reason) = unreadable {
        bail!("{reason}; mend it, or name the events with --event");
    }
    let events: Vec<_> = if given.is_empty() { vec![None] } else { given.iter().map(Some).collect() };
    let engine = Engine::new(options)?;
    let mut session = Session::new(&engine, handler);
    let mut invocations = Vec::new();
    // Under `single`, each event gets modules that have just been loaded.
    for batch in events.chunks(if semantics == InvokeSemantics::Single { 1 } else { events.len() }) {
        let planned = batch.iter().flat_map(|&event| Scenario::new(event).plan().events).collect();
        let plan = Plan { events: planned, ..Plan::default() };
        let played = play(&mut session, plan.clone(), semantics, schedule);
        for (mut invocation, event) in shown_invocations(&session, &plan, played, None)?.into_iter().zip(batch) {
            invocation.event_name = event.map_or(invocation.event_name, |event| event.name.clone());
            invocations.push(invocation);
        }
    }
    Ok(Timeline { version: 1, finding: None, invocations })
}

/// Plays the run that shows the finding at `place`. With no `semantics`, the platform's own rules apply, as they did.
pub fn invoke_at(
    handlers: &[Handler],
    options: &Options,
    place: &FileLine,
    semantics: Option<InvokeSemantics>,
    schedule: Schedule,
) -> Result<Timeline> {
    with_finding(handlers, options, place, |session, finding, witness| {
        let plan = Plan { keep_bodies: true, ..Plan::clone(&witness.plan) };
        let unheld = Plan { hold: Vec::new(), ..plan.clone() };
        let played = match (semantics, schedule) {
            (Some(semantics), _) => play(session, unheld, semantics, schedule),
            (None, Schedule::Worst) => session.play(&plan),
            (None, Schedule::Best) => session.play(&Plan { hasten: plan.hold.clone(), ..unheld }),
        };
        let mut invocations = shown_invocations(session, &plan, played, Some(&finding.location))?;
        invocations.iter_mut().for_each(|invocation| invocation.event_name = finding.reached_by.event.clone());
        Ok(Timeline { version: 1, finding: Some(finding.clone()), invocations })
    })
}

fn shown_invocations(
    session: &Session,
    plan: &Plan,
    played: Result<Run, Stopped>,
    focus: Option<&Location>,
) -> Result<Vec<ShownInvocation>> {
    let id = session.handler.id();
    let run = played.map_err(|stopped| anyhow!("{id} cannot be run: {}", session.reason(&stopped)))?;
    if let Some(crash) = &run.played.crash {
        bail!("{id} cannot be run: {}", session.code.explain(crash));
    }
    let mut invocations = timeline::invocations(&run, &session.code, focus);
    for ((shown, planned), played) in invocations.iter_mut().zip(&plan.events).zip(&run.played.invocations) {
        let generated = || serde_json::from_str(played.generated.as_ref()?).ok();
        shown.event = planned.value.as_deref().cloned().or_else(generated).unwrap_or_else(|| json!({}));
    }
    Ok(invocations)
}

fn play(session: &mut Session, plan: Plan, semantics: InvokeSemantics, schedule: Schedule) -> Result<Run, Stopped> {
    let spare = spare_work(session, &Plan { semantics: protocol::Semantics::Reuse, ..plan.clone() })?;
    let (semantics, release) = match semantics {
        InvokeSemantics::Single | InvokeSemantics::Reuse => (protocol::Semantics::Reuse, Release::NextInvocation),
        InvokeSemantics::Drain => (protocol::Semantics::Drain, Release::Response),
        InvokeSemantics::End => (protocol::Semantics::End, Release::Response),
    };
    let plan = Plan { semantics, release, keep_bodies: true, ..plan };
    session.play(&match schedule {
        Schedule::Best => Plan { hasten: spare, ..plan },
        // Under `drain` the response needs everything.
        Schedule::Worst if semantics == protocol::Semantics::Drain => plan,
        Schedule::Worst => Plan { hold: spare, ..plan },
    })
}

/// The operations that no response needs.
fn spare_work(session: &mut Session, plan: &Plan) -> Result<Vec<Key>, Stopped> {
    let run = session.play(plan)?;
    Ok(confirm::confirm(session, plan, &run, &run.graph.needed())?.into_iter().flat_map(|proof| proof.held).collect())
}
