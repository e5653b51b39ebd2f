//! Writes the trace of a run by hand, as Node would have recorded it.

use crate::base::facts::Facts;
use crate::base::handler::{Handler, Platform};
use crate::explore::{Replayer, Scenario, Stopped};
use crate::graph::{Builder, Run};
use crate::protocol::{Invocation, Key, MarkKind, Operation, Plan, Played, SiteId, TaskKind};
use crate::rewrite::{Author, Code, rewrite};
use crate::rules::Judge;
use crate::semantic::{CallGraph, Module};
use std::sync::Arc;

/// The types of record, as instrument/kernel/trace.js numbers them.
const FRAME: u32 = 0;
const PROMISE: u32 = 1;
const SETTLED: u32 = 2;
const TASK: u32 = 4;
const RUN: u32 = 5;
const RETURNED: u32 = 6;
const MARK: u32 = 8;

pub struct Script<'a> {
    code: &'a Code,
    pub plan: &'a Plan,
    pub played: Played,
    records: Vec<[u32; 4]>,
    /// The frame of the running invocation.
    root: u32,
}

impl Script<'_> {
    /// Returns the number of what the record makes.
    fn record(&mut self, kind: u32, fields: [u32; 3]) -> u32 {
        self.records.push([kind, fields[0], fields[1], fields[2]]);
        self.records.iter().filter(|record| record[0] == kind).count() as u32
    }

    fn site(&self, text: &str) -> SiteId {
        (1..self.code.site_count()).find(|&site| self.code.quote(site) == text).expect(text)
    }

    pub fn invoke(&mut self) {
        self.played.invocations.push(Invocation::default());
        self.root = self.record(FRAME, [0, 0, self.played.invocations.len() as u32]);
        let step = self.record(TASK, [TaskKind::Step as u32, self.root, 0]);
        self.run(step);
        self.mark(MarkKind::Invoke, 0);
    }

    /// A frame of the running invocation, for the first site that reads as `text`.
    pub fn frame(&mut self, text: &str) -> u32 {
        self.record(FRAME, [self.site(text), self.root, self.played.invocations.len() as u32])
    }

    /// Starts an operation at a call, and returns its task.
    pub fn start(&mut self, call: &str, label: &str) -> u32 {
        let frame = self.frame(call);
        let task = self.record(TASK, [TaskKind::Operation as u32, frame, 0]);
        let key = Key { invocation: self.played.invocations.len() as u32, place: self.site(call), ordinal: 0 };
        self.played.operations.push(Operation { task, key, label: label.into(), ..Operation::default() });
        task
    }

    /// A promise that a call gives back, and that something waits for.
    pub fn promise(&mut self, call: &str) -> u32 {
        let frame = self.frame(call);
        let promise = self.record(PROMISE, [0, frame, 0]);
        self.record(RETURNED, [promise, frame, 0]);
        self.record(PROMISE, [promise, self.root, 0]);
        promise
    }

    pub fn settle(&mut self, promise: u32) {
        self.record(SETTLED, [promise, 0, 0]);
    }

    /// Completes an operation. What comes next follows from it.
    pub fn run(&mut self, task: u32) {
        self.record(RUN, [task, 0, 0]);
    }

    pub fn fail(&mut self, task: u32) {
        self.played.operations.iter_mut().for_each(|operation| operation.failed |= operation.task == task);
        self.run(task);
    }

    pub fn mark(&mut self, kind: MarkKind, detail: u32) {
        self.mark_at(kind, self.root, detail);
    }

    pub fn mark_at(&mut self, kind: MarkKind, frame: u32, detail: u32) {
        self.record(MARK, [kind as u32, frame, detail]);
    }

    pub fn respond(&mut self) {
        self.mark(MarkKind::Response, 0);
        self.played.invocations.last_mut().unwrap().answered = true;
    }

    pub fn terminate(&mut self, reason: &str) {
        self.mark(MarkKind::Terminated, 0);
        self.played.invocations.last_mut().unwrap().terminated_by = Some(reason.into());
    }

    pub fn respond_and_terminate(&mut self) {
        self.respond();
        self.terminate("response");
    }
}

/// Plays each plan by a function of the test's.
struct Stage<'a> {
    code: Code,
    facts: Facts,
    play: &'a dyn Fn(&mut Script),
}

impl Replayer for Stage<'_> {
    fn code(&self) -> &Code {
        &self.code
    }

    fn facts(&self) -> &Facts {
        &self.facts
    }

    fn replay(&mut self, plan: &Plan) -> Result<Run, Stopped> {
        let mut script = Script { code: &self.code, plan, played: Played::default(), records: Vec::new(), root: 0 };
        script.invoke();
        (self.play)(&mut script);
        let words = script.records.iter().flat_map(|&[kind, a, b, c]| [kind | a << 4, b, c]);
        let mut builder = Builder::begin();
        builder.feed(&words.flat_map(u32::to_ne_bytes).collect::<Vec<_>>())?;
        Ok(Run { graph: builder.finish(&script.played)?, played: script.played })
    }
}

/// The rule and the line of each finding in a handler with this source, whose invocation goes as `play` says.
pub fn judge(source: &str, play: impl Fn(&mut Script)) -> Vec<(&'static str, u32)> {
    let handler = Handler::new("/handler.js".into(), "handler", Platform::Lambda);
    let mut code = Code::new(CallGraph::new(Default::default()));
    code.calls.add_entry(Module::of_text(&handler.file, source).unwrap(), "handler");
    code.calls.update(&|_| false);
    code.add(&Arc::new(rewrite(&handler.file, source.into(), Author::User).unwrap()));
    let (mut stage, scenario, mut judge) =
        (Stage { code, facts: Facts::default(), play: &play }, Scenario::new(None), Judge::new(&handler));
    let run = stage.replay(&scenario.plan()).unwrap();
    judge.examine(&mut stage, &scenario, &scenario.plan(), &run).unwrap();
    judge.conclude().findings.iter().map(|finding| (finding.rule.name(), finding.location.line)).collect()
}
