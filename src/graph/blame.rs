//! Finds the place in the user's code at which the handle on a lost operation is dropped.

use super::model::*;
use crate::protocol::{MarkKind, SiteId};
use crate::rewrite::{Call, Code, flag};

#[derive(Clone, Copy, Debug)]
pub struct Blame {
    /// The call or `await` whose work is dropped.
    pub site: SiteId,
    /// That call's frame, or the frame in which the `await` stands.
    pub frame: FrameId,
    /// Whether it is a combinator that had settled before the operation completed.
    pub left_by_combinator: bool,
    /// Whether the user's code has a promise for the work, not just a callback.
    pub is_promise: bool,
    /// Whether it is awaited, but by a function that has already answered.
    pub after_reply: bool,
    /// How far out in the user's stack it is; an `await` counts as one deeper than its function's call.
    depth: u32,
    /// When the operation's outcome got here.
    reached: TickId,
}

/// `task` is an operation that completed after termination, in a run that went on to see what follows from it.
pub fn blame(graph: &Graph, code: &Code, needed: &Ticks, task: u32) -> Option<Blame> {
    let finder = Finder { graph, code, reply: graph.marks(MarkKind::Reply).next().map(|mark| mark.frame) };
    let mut found = finder.own_handle(task);
    // Work that a lost timer or callback starts is lost with it, whatever becomes of its own handle.
    let mut last_site = None;
    for starter in graph.starters(task) {
        let Task { frame, ran, .. } = *graph.task(starter);
        // A chain of like steps, as a long poll makes, has the same handle throughout.
        if last_site.replace(graph.site(frame)) == Some(graph.site(frame)) {
            continue;
        }
        if needed.has(ran) {
            break;
        }
        if found.is_none_or(|found| graph.is_within(found.frame, frame)) {
            let outer = finder.own_handle(starter).filter(|outer| found.is_none_or(|found| outer.depth <= found.depth));
            found = outer.or(found);
        }
    }
    found
}

struct Finder<'a> {
    graph: &'a Graph,
    code: &'a Code,
    /// The frame in which the user's code gave its answer.
    reply: Option<FrameId>,
}

impl Finder<'_> {
    fn at_frame(&self, frame: FrameId, reached: TickId) -> Blame {
        let Frame { site, depth, .. } = *self.graph.frame(frame);
        Blame { site, frame, left_by_combinator: false, is_promise: true, after_reply: false, depth, reached }
    }

    /// Whether the user's code gave its answer inside this call.
    fn answers(&self, frame: FrameId) -> bool {
        self.reply.is_some_and(|reply| self.graph.is_within(reply, frame))
    }

    fn call(&self, frame: FrameId) -> Option<&Call> {
        self.code.call(self.graph.site(frame))
    }

    /// The outermost of the handles that wait for the task.
    fn own_handle(&self, task: u32) -> Option<Blame> {
        let Task { frame, ran, .. } = *self.graph.task(task);
        let mut handles = ran.map(|ran| self.handles(ran)).unwrap_or_default();
        // A function that answers and then works on is not dropped by its caller: the work comes too late.
        handles.retain(|handle| {
            let is_await = handle.site != self.graph.site(handle.frame);
            handle.site != 0 && (is_await || !self.answers(handle.frame))
        });
        let outermost = handles.iter().map(|handle| handle.depth).min();
        handles.retain(|handle| Some(handle.depth) == outermost);
        handles.sort_by_key(|handle| (handle.reached, handle.frame));
        self.choose(&handles).or_else(|| self.callback_owner(frame))
    }

    /// Of handles at one depth, in the order in which the outcome got to them, the one that lets the work go.
    fn choose(&self, handles: &[Blame]) -> Option<Blame> {
        // `promise.catch(log)` only watches a promise that is held under a name.
        let is_watcher = |handle: &&Blame| {
            let call = self.code.call(handle.site);
            call.is_some_and(|call| matches!(&*call.callee, "catch" | "finally") && call.is(flag::ON_VARIABLE))
        };
        let holders = || handles.iter().filter(|handle| !is_watcher(handle));
        let calls = || holders().filter(|handle| self.code.call(handle.site).is_some());
        // A promise that stays inside a package is no handle of the user's.
        let is_promise = |site| holders().any(|handle| handle.site == site && handle.is_promise);
        let after_reply = holders().any(|handle| self.code.call(handle.site).is_none());
        let chosen = holders()
            .find(|handle| handle.left_by_combinator)
            .or_else(|| holders().find(|handle| self.code.is(handle.site, flag::DISCARDED)))
            .or_else(|| calls().next_back())
            .or_else(|| holders().next_back())
            .or(handles.first())?;
        Some(Blame { is_promise: is_promise(chosen.site), after_reply, ..*chosen })
    }

    /// Where the user's code holds each promise that was waiting when the tick `completed` began.
    fn handles(&self, completed: TickId) -> Vec<Blame> {
        let graph = self.graph;
        let after = graph.after([completed]);
        let mut handles = Vec::new();
        for promise in graph.promises.iter().skip(1).take_while(|promise| promise.created < completed) {
            let Some(reached) = [promise.resumed, promise.settled].into_iter().flatten().find(|&tick| after.has(tick))
            else {
                continue;
            };
            if promise.await_site != 0 {
                let function = self.at_frame(promise.frame, reached);
                handles.extend([function, Blame { site: promise.await_site, depth: function.depth + 1, ..function }]);
            } else if promise.joins != 0 {
                if graph.promise(promise.joins).settled.is_some_and(|settled| !after.has(settled)) {
                    let is_users = self.call(promise.frame).is_some();
                    handles.push(Blame { left_by_combinator: is_users, ..self.at_frame(promise.frame, reached) });
                }
            } else if promise.returned_by != 0 {
                handles.push(self.at_frame(self.receiver(promise.returned_by), reached));
            } else {
                handles.push(Blame { is_promise: false, ..self.at_frame(self.collector(promise.frame), reached) });
            }
        }
        handles
    }

    /// A callback returns its promise to whatever called it, which no probe sees.
    fn receiver(&self, frame: FrameId) -> FrameId {
        let caller = self.graph.frame(frame).parent;
        let leaves = self.code.is(self.graph.site(frame), flag::RETURNED) && self.graph.site(caller) != 0;
        if leaves && !self.answers(caller) { self.collector(caller) } else { frame }
    }

    /// `return list.map(…)` hands the promises on in a list.
    fn collector(&self, frame: FrameId) -> FrameId {
        if self.call(frame).is_some_and(Call::is_mapping) { self.receiver(frame) } else { frame }
    }

    /// With no promise, the handle is the callback: the call that supplies it drops the work.
    fn callback_owner(&self, frame: FrameId) -> Option<Blame> {
        let is = |frame: FrameId, flags| self.code.is(self.graph.site(frame), flags);
        let hands_on = |frame: FrameId| {
            let caller = self.graph.frame(frame).parent;
            is(frame, flag::PASSES_CALLBACK)
                && is(caller, flag::TAKES_FUNCTION | flag::PASSES_CALLBACK)
                && !self.answers(caller)
                && !self.call(caller).is_some_and(|call| call.is_new_promise() || call.is_reaction())
        };
        self.graph
            .stack(frame)
            .find(|&frame| !hands_on(frame))
            .map(|frame| Blame { is_promise: false, ..self.at_frame(frame, 0) })
    }
}
