//! The happens-before graph of one run.
//!
//! Its nodes are *ticks*: one callback or one reaction, run to its end. An edge says that a tick could not have run
//! without an earlier one. Frames, promises and tasks are indexed by their numbers in the trace; entry 0 is a blank.

use crate::protocol::{Combinator, MarkKind, SiteId, TaskKind};
use petgraph::Direction;
use petgraph::graph::{DiGraph, NodeIndex};

pub type TickId = u32;
pub type FrameId = u32;

/// A call of the user's that was running. A callback runs on top of the frame that registered it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Frame {
    /// 0 for the root of the load or of an invocation.
    pub site: SiteId,
    pub parent: FrameId,
    pub invocation: u32,
    pub depth: u32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Promise {
    /// The promise that this one is a reaction to.
    pub parent: u32,
    pub frame: FrameId,
    /// The user's `await` that made it.
    pub await_site: SiteId,
    /// The outermost call of the user's that gave it back.
    pub returned_by: FrameId,
    /// The combinator's result, if this is its reaction to an input.
    pub joins: u32,
    pub combinator: Option<Combinator>,
    pub has_reaction: bool,
    pub created: TickId,
    pub resumed: Option<TickId>,
    pub settled: Option<TickId>,
}

#[derive(Clone, Copy, Debug)]
pub struct Task {
    pub kind: TaskKind,
    pub frame: FrameId,
    pub created: TickId,
    /// The number of its record, which orders it against marks of the same tick.
    pub at: u32,
    pub ran: Option<TickId>,
    pub cancelled: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub kind: MarkKind,
    pub frame: FrameId,
    pub detail: u32,
    pub tick: TickId,
    pub at: u32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Tick {
    /// The promise whose reaction it is, or 0.
    pub promise: u32,
    /// The timer or operation whose step it belongs to, or 0.
    pub root: u32,
    pub at: u32,
}

#[derive(Default)]
pub struct Graph {
    pub frames: Vec<Frame>,
    pub promises: Vec<Promise>,
    pub tasks: Vec<Task>,
    pub marks: Vec<Mark>,
    pub ticks: DiGraph<Tick, ()>,
}

/// A set of ticks.
pub struct Ticks(Vec<bool>);

impl Ticks {
    pub fn has(&self, tick: impl Into<Option<TickId>>) -> bool {
        tick.into().is_some_and(|tick| self.0[tick as usize])
    }
}

impl Graph {
    pub fn frame(&self, id: FrameId) -> &Frame {
        &self.frames[id as usize]
    }

    pub fn promise(&self, id: u32) -> &Promise {
        &self.promises[id as usize]
    }

    pub fn task(&self, id: u32) -> &Task {
        &self.tasks[id as usize]
    }

    pub fn tick(&self, id: TickId) -> &Tick {
        &self.ticks[NodeIndex::from(id)]
    }

    pub fn site(&self, frame: FrameId) -> SiteId {
        self.frame(frame).site
    }

    pub fn marks(&self, kind: MarkKind) -> impl DoubleEndedIterator<Item = &Mark> {
        self.marks.iter().filter(move |mark| mark.kind == kind)
    }

    /// `frame` and its callers, innermost first, without the root.
    pub fn stack(&self, frame: FrameId) -> impl Iterator<Item = FrameId> {
        std::iter::successors(Some(frame), |&frame| Some(self.frame(frame).parent))
            .take_while(|&frame| self.site(frame) != 0)
    }

    /// Whether `inner` is `outer` or runs on top of it.
    pub fn is_within(&self, inner: FrameId, outer: FrameId) -> bool {
        let below = self.frame(inner).depth.checked_sub(self.frame(outer).depth);
        below.and_then(|below| self.stack(inner).nth(below as usize)) == Some(outer)
    }

    /// The timer or operation in whose step `task` was made, the one that made that, and so on.
    pub fn starters(&self, task: u32) -> impl Iterator<Item = u32> {
        let starter = |&task: &u32| Some(self.tick(self.task(task).created).root).filter(|&starter| starter != 0);
        std::iter::successors(starter(&task), starter)
    }

    pub fn causes(&self, tick: TickId) -> impl Iterator<Item = TickId> {
        self.ticks.neighbors_directed(tick.into(), Direction::Incoming).map(|node| node.index() as TickId)
    }

    fn reach(&self, from: impl IntoIterator<Item = TickId>, direction: Direction) -> Ticks {
        let mut found = vec![false; self.ticks.node_count()];
        let mut open: Vec<NodeIndex> = from.into_iter().map(NodeIndex::from).collect();
        while let Some(node) = open.pop() {
            if !std::mem::replace(&mut found[node.index()], true) {
                open.extend(self.ticks.neighbors_directed(node, direction));
            }
        }
        Ticks(found)
    }

    /// These ticks and all that they waited for.
    pub fn before(&self, ticks: impl IntoIterator<Item = TickId>) -> Ticks {
        self.reach(ticks, Direction::Incoming)
    }

    /// These ticks and all that followed from them.
    pub fn after(&self, ticks: impl IntoIterator<Item = TickId>) -> Ticks {
        self.reach(ticks, Direction::Outgoing)
    }

    /// What the marks of these kinds waited for, leaving out marks that came after their invocation had terminated.
    pub fn awaited_by(&self, kinds: &[MarkKind]) -> Ticks {
        let (mut ticks, mut running) = (Vec::new(), false);
        for mark in &self.marks {
            match mark.kind {
                MarkKind::Invoke | MarkKind::Terminated => running = mark.kind == MarkKind::Invoke,
                // An empty event loop has waited for everything.
                MarkKind::Drained if running => {
                    let done =
                        self.tasks.iter().filter(|task| task.kind == TaskKind::Operation).filter_map(|task| task.ran);
                    ticks.extend(done.filter(|&ran| ran < mark.tick));
                }
                kind if running && kinds.contains(&kind) => ticks.push(mark.tick),
                _ => {}
            }
        }
        self.before(ticks)
    }

    /// What termination waited for.
    pub fn needed(&self) -> Ticks {
        self.awaited_by(&[MarkKind::Reply, MarkKind::Response, MarkKind::End, MarkKind::KeptAlive])
    }
}
