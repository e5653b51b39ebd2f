//! Plays plans for one handler, and answers what its Node process asks meanwhile.

mod ahead;
mod units;

use super::{Engine, entries};
use crate::analysis::outline::outline;
use crate::base::facts::Evidence;
use crate::base::handler::Handler;
use crate::base::options::Options;
use crate::base::paths;
use crate::graph::{Builder, Graph, Run};
use crate::protocol::{Outline, Plan, Played, Question, Rewritten};
use crate::rewrite::Code;
use crate::semantic::ignored;
use crate::semantic::resolve::{Runtime, why_missing};
use crate::worker::{Silence, Worker};
use anyhow::{Context, Result, anyhow};
use serde_json::{Value, json};
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

/// How the frames that are no questions begin.
const TRACE: &[u8] = br#"{"type":"trace"}"#;
const PLAYED: &[u8] = br#"{"type":"played""#;

/// Whether to print each run that is played.
pub fn is_debugging() -> bool {
    std::env::var_os("PGRAPH_DEBUG").is_some()
}

/// Why a plan was not played to its end.
#[derive(Debug)]
pub enum Stopped {
    /// The handler's wall time is spent.
    OutOfTime,
    /// This run went on too long, but another may be tried.
    Stuck,
    /// Node was killed, crashed or could not be started, for this cause.
    Killed(String),
    Failed(String),
}

impl Stopped {
    /// Whether the machine, rather than the code, may have decided it.
    pub fn cuts_short(&self) -> bool {
        !matches!(self, Self::Failed(_))
    }
}

impl From<anyhow::Error> for Stopped {
    fn from(error: anyhow::Error) -> Self {
        Self::Failed(format!("{error:#}"))
    }
}

pub struct Session<'a> {
    engine: &'a Engine<'a>,
    pub handler: &'a Handler,
    pub code: Code,
    /// Every path that a run depended on.
    pub reads: BTreeSet<PathBuf>,
    /// The native modules that ran where the operating system did not enforce the sandbox.
    pub unconfined: BTreeSet<String>,
    pub runs: usize,
    /// Facts of the code that are taken before any run, so that no run depends on an earlier one.
    uses_end: bool,
    outline: Outline,
    runtime: Runtime,
    worker: Option<Worker>,
    ahead: ahead::PlayedAhead,
    deadline: Instant,
}

impl Drop for Session<'_> {
    fn drop(&mut self) {
        self.engine.sessions.fetch_sub(1, Ordering::Relaxed);
        self.worker.take().into_iter().for_each(|worker| self.engine.pool.release(worker));
    }
}

impl<'a> Session<'a> {
    pub fn new(engine: &'a Engine<'a>, handler: &'a Handler) -> Self {
        let deadline = Instant::now() + engine.options.timeout;
        let calls = entries::call_graph(handler, &engine.options.edited);
        engine.sessions.fetch_add(1, Ordering::Relaxed);
        Self {
            engine,
            handler,
            uses_end: calls.mention_of_end().is_some(),
            outline: outline(&calls),
            code: Code::new(calls),
            reads: BTreeSet::new(),
            unconfined: BTreeSet::new(),
            runs: 0,
            runtime: Runtime::of(handler),
            worker: None,
            ahead: Default::default(),
            deadline,
        }
    }

    pub fn options(&self) -> &'a Options {
        self.engine.options
    }

    /// Why the handler was stopped, for its report.
    pub fn reason(&self, stopped: &Stopped) -> String {
        match stopped {
            Stopped::OutOfTime => format!(
                "it was still running at the timeout of {} s; look for an endless loop, or raise --timeout",
                self.options().timeout.as_secs()
            ),
            Stopped::Stuck => "a run with generated values did not stop; look for an endless loop".into(),
            Stopped::Killed(cause) | Stopped::Failed(cause) => cause.clone(),
        }
    }

    pub fn play(&mut self, plan: &Plan) -> Result<Run, Stopped> {
        self.play_within(plan, None)
    }

    /// As `play`, giving up on this run alone after `time_limit`.
    pub fn play_within(&mut self, plan: &Plan, time_limit: Option<Duration>) -> Result<Run, Stopped> {
        if Instant::now() >= self.deadline {
            return Err(Stopped::OutOfTime);
        }
        self.runs += 1;
        let mut run =
            self.ahead.take(plan).map_or_else(|| self.exchange(plan, time_limit), Ok).inspect_err(|stopped| {
                if is_debugging() {
                    eprintln!("run {} of {}: stopped ({stopped:?}) in {plan:?}", self.runs, self.handler.id());
                }
            })?;
        self.mark_buffered(&mut run.played, &run.graph);
        if is_debugging() {
            self.log(plan, &run.played);
        }
        Ok(run)
    }

    /// Sends the plan to a Node process, and answers that until it has played it.
    fn exchange(&mut self, plan: &Plan, time_limit: Option<Duration>) -> Result<Run, Stopped> {
        let deadline = time_limit.map_or(self.deadline, |time_limit| self.deadline.min(Instant::now() + time_limit));
        let worker = self.worker.take().map_or_else(|| self.engine.pool.acquire(self.handler), Ok);
        let mut worker = worker.map_err(|error| Stopped::Killed(format!("{error:#}")))?;
        let node = &mut worker.node;
        node.send(plan)?;
        let mut builder = Builder::begin();
        let frame = loop {
            match node.receive(deadline) {
                Ok(frame) if frame.json.starts_with(PLAYED) => break frame,
                Ok(frame) if frame.json == TRACE => builder.feed(&frame.attachment)?,
                Ok(frame) => node.send(&self.answer(&frame.json)?)?,
                Err(Silence::TimedOut) if deadline == self.deadline => return Err(Stopped::OutOfTime),
                Err(Silence::TimedOut) => return Err(Stopped::Stuck),
                Err(Silence::Exited(cause)) => return Err(Stopped::Killed(cause)),
            }
        };
        let mut played: Played = serde_json::from_slice(&frame.json).context("Node's result cannot be read")?;
        builder.feed(&frame.attachment)?;
        let graph = builder.finish(&played)?;
        played.limits.extend(node.confinement.refusals());
        if !node.confinement.is_enforced() {
            let addons = played.reads.iter().filter(|file| paths::extension(file) == "node" && file.is_file());
            self.unconfined.extend(addons.map(|file| paths::display(file)).chain(played.native_built_ins.drain(..)));
        }
        self.reads.extend(played.reads.drain(..));
        self.worker = played.reusable.then_some(worker);
        if played.needs_loading_ahead && !plan.loads_ahead {
            return self.exchange(&Plan { loads_ahead: true, ..plan.clone() }, time_limit);
        }
        Ok(Run { played, graph })
    }

    /// An installed package does not say which of its requests waited in a queue, but the table of facts does.
    fn mark_buffered(&self, played: &mut Played, graph: &Graph) {
        for operation in played.operations.iter_mut().filter(|operation| operation.evidence == Evidence::Observed) {
            let site = graph.site(graph.task(operation.task).frame);
            let Some(call) = self.code.call(site) else { continue };
            // The timer that sends the queue may have been set when the client was set up.
            let buffers = |name: &String| {
                let package = self.options().facts.package(name);
                package.is_some_and(|package| package.buffers() && !package.sends(&call.callee))
            };
            operation.buffered_by = self.code.package(site).filter(buffers);
        }
    }

    fn log(&self, plan: &Plan, played: &Played) {
        let forced: Vec<_> = plan.forced.iter().map(|forced| (self.code.quote(forced.site), forced.arm)).collect();
        eprintln!("run {} of {}: choices {:?}, forced {forced:?}", self.runs, self.handler.id(), plan.choices);
        plan.overrides.iter().for_each(|it| eprintln!("  override: {} {:?}", it.label, it.outcome));
        plan.direct.iter().for_each(|it| eprintln!("  direct call: {}", self.code.quote(it.site)));
        for operation in &played.operations {
            let notes = [
                (operation.setup, " (setup)"),
                (operation.failed, " (fails)"),
                (plan.hold.contains(&operation.key), " (held)"),
            ];
            eprintln!("  {}{}", operation.label, notes.map(|(holds, note)| if holds { note } else { "" }).concat());
        }
        for invocation in &played.invocations {
            let response = invocation.response.as_deref().unwrap_or("no response");
            eprintln!("  {}: {response:.200}, terminated by {:?}", invocation.event, invocation.terminated_by);
        }
        for (what, problem) in [("accident", &played.accident), ("crash", &played.crash)] {
            if let Some(problem) = problem {
                eprintln!("  {what}: {}\n{:.600}", self.code.explain(problem), problem.stack);
            }
        }
    }

    fn answer(&mut self, question: &[u8]) -> Result<Value> {
        Ok(match serde_json::from_slice(question).context("Node's question cannot be read")? {
            Question::Rewrite { file, kept } => {
                let loaded = self.load(&file, kept.as_deref());
                loaded.unwrap_or_else(|error| json!(Rewritten::Unreadable { error: format!("{error:#}") }))
            }
            Question::Resolve(lookup) => self.resolve(lookup).into(),
            Question::WhyMissing(lookup) => why_missing(&lookup).into(),
            Question::IsIgnored { module } => {
                self.reads.extend(ignored::lists_above(&module));
                ignored::is_ignored(&module).into()
            }
            Question::Facts { specifier } => json!(self.options().facts.package(&specifier)),
            Question::UsesEnd => self.uses_end.into(),
            Question::Outline => json!(self.outline),
            Question::Refused { reason } => return Err(anyhow!(reason)),
        })
    }
}
