//! From a run to what each of its invocations did.

use super::{Pending, ShownInvocation, Step};
use crate::base::verdict::Location;
use crate::graph::{Mark, Run, Task, label_frames, names_work};
use crate::protocol::{MarkKind, Operation, SiteId, TaskKind};
use crate::rewrite::Code;
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};

const MAX_PENDING_NAMED: usize = 3;

enum Moment<'a> {
    /// Of the operation with this index.
    Start(usize),
    Completion(usize),
    Mark(&'a Mark),
}

struct TimelineBuilder<'a> {
    run: &'a Run,
    code: &'a Code,
    /// The site that names each operation.
    sites: Vec<SiteId>,
    pending: BTreeMap<usize, Pending>,
    finished: Vec<ShownInvocation>,
    /// The invocation being built; the first also takes what happens while modules load.
    current: ShownInvocation,
}

/// Work that is started within `focus`, the place of a finding, is named after the call that stands there.
pub fn invocations(run: &Run, code: &Code, focus: Option<&Location>) -> Vec<ShownInvocation> {
    let graph = &run.graph;
    let mut moments: Vec<_> = graph.marks.iter().map(|mark| (mark.at, Moment::Mark(mark))).collect();
    for (index, operation) in run.played.operations.iter().enumerate().filter(|(_, operation)| !operation.setup) {
        let task = graph.task(operation.task);
        moments.push((task.at, Moment::Start(index)));
        moments.extend(task.ran.map(|ran| (graph.tick(ran).at, Moment::Completion(index))));
    }
    moments.sort_by_key(|(at, _)| *at);

    let is_in_focus = |&site: &SiteId| {
        let place = code.place(site).zip(focus).filter(|_| names_work(code, site));
        place.is_some_and(|((file, line), at)| file == at.file && (at.line..=at.end_line).contains(&line))
    };
    let in_focus = |frame| graph.stack(frame).map(|it| graph.site(it)).find(is_in_focus);
    let site_of = |(named, operation): (_, &Operation)| {
        in_focus(named).or_else(|| in_focus(graph.task(operation.task).frame)).unwrap_or(graph.site(named))
    };
    let sites = label_frames(run, code).into_iter().zip(&run.played.operations).map(site_of).collect();
    let mut builder = TimelineBuilder {
        run,
        code,
        sites,
        pending: BTreeMap::new(),
        finished: Vec::new(),
        current: ShownInvocation::default(),
    };
    for (_, moment) in moments {
        if builder.finished.len() < run.played.invocations.len() {
            builder.take(moment);
        }
    }
    builder.finished
}

impl<'a> TimelineBuilder<'a> {
    fn operation(&self, index: usize) -> &'a Operation {
        &self.run.played.operations[index]
    }

    fn describe(&self, site: SiteId, otherwise: &str) -> Pending {
        let (file, line) = self.code.place(site).unzip();
        Pending {
            file,
            line,
            label: self.code.call(site).map_or(otherwise, |call| &call.label).into(),
            crossed_from: None,
        }
    }

    /// `invocation`, if it is over already.
    fn earlier(&self, invocation: u32) -> Option<u32> {
        Some(invocation).filter(|from| (1..=self.finished.len() as u32).contains(from))
    }

    fn step(&mut self, site: SiteId, what: String, invocation: u32) -> &mut Step {
        let (file, line) = self.code.place(site).unzip();
        let crossed_from = self.earlier(invocation);
        let pending = self.pending.values().take(MAX_PENDING_NAMED).map(|work| work.label.clone()).collect();
        let step =
            Step { file, line, what, milestone: false, crossed_from, pending_count: self.pending.len(), pending };
        self.current.steps.push_mut(step)
    }

    /// A step with no place in the code.
    fn platform_step(&mut self, what: String) -> &mut Step {
        self.step(0, what, 0)
    }

    fn take(&mut self, moment: Moment) {
        match moment {
            Moment::Start(index) => {
                let (operation, site) = (self.operation(index), self.sites[index]);
                let work = self.describe(site, &operation.label);
                let what = format!("{} starts {}", self.describe(site, "a package").label, operation.label);
                self.pending.insert(index, work);
                self.current.requests.extend(operation.request.clone());
                self.step(site, what, operation.key.invocation);
            }
            Moment::Completion(index) => self.finish(index, "completes"),
            Moment::Mark(mark) => self.take_mark(mark),
        }
    }

    fn finish(&mut self, index: usize, how: &str) {
        let operation = self.operation(index);
        self.pending.remove(&index);
        self.step(self.sites[index], format!("{} {how}", operation.label), operation.key.invocation);
    }

    fn take_mark(&mut self, mark: &Mark) {
        let (graph, played) = (&self.run.graph, &self.run.played.invocations[self.finished.len()]);
        match mark.kind {
            MarkKind::Invoke => {
                self.platform_step("the handler is called".into());
            }
            MarkKind::End => {
                self.step(graph.site(mark.frame), "end() is called".into(), graph.frame(mark.frame).invocation);
            }
            MarkKind::Cancelled => {
                let cancelled = self.pending.keys().copied().find(|&index| self.operation(index).task == mark.detail);
                cancelled.into_iter().for_each(|index| self.finish(index, "is cancelled"));
            }
            MarkKind::Response => {
                self.current.response = match played.response() {
                    Value::Object(mut outcome) if outcome.contains_key("result") => outcome["result"].take(),
                    failure => failure,
                };
                self.platform_step("response".into()).milestone = true;
            }
            MarkKind::Terminated => {
                self.current.event_name = played.event.clone();
                self.current.terminated_by = played.terminated_by.clone().unwrap_or_default();
                let left = self.pending.iter().map(|(&index, work)| Pending {
                    crossed_from: self.earlier(self.operation(index).key.invocation),
                    ..work.clone()
                });
                self.current.residual = left.chain(self.timers_with_work(mark.at)).collect();
                let unsent = self.run.played.unsent.iter();
                let own =
                    unsent.filter(|it| graph.frame(it.frame).invocation.max(1) as usize == self.finished.len() + 1);
                self.current.unsent = own.map(|it| self.describe(graph.site(it.frame), &it.label)).collect();
                self.platform_step(format!("terminated by {}", self.current.terminated_by)).milestone = true;
                self.finished.push(std::mem::take(&mut self.current));
            }
            _ => {}
        }
    }

    /// The timers that are pending at record `at` and later start an operation.
    fn timers_with_work(&self, at: u32) -> Vec<Pending> {
        let graph = &self.run.graph;
        let started = self.run.work().filter(|operation| graph.task(operation.task).at > at);
        let starters: BTreeSet<u32> =
            started.filter_map(|operation| graph.starters(operation.task).find(|&id| graph.task(id).at < at)).collect();
        let is_pending =
            |task: &&Task| task.kind == TaskKind::Timer && task.ran.is_some_and(|ran| graph.tick(ran).at > at);
        let timers = starters.into_iter().map(|id| graph.task(id)).filter(is_pending);
        timers.map(|timer| self.describe(graph.site(timer.frame), "a timer")).collect()
    }
}
