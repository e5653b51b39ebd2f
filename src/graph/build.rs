//! Builds the graph from the records of a trace.

use super::model::*;
use crate::protocol::{Combinator, MarkKind, Played, Record, TaskKind, TraceReader};
use anyhow::{Result, ensure};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Builder {
    reader: TraceReader,
    graph: Graph,
    now: TickId,
    at: u32,
    /// The tick that began the current step: all the microtasks since follow from it.
    step: TickId,
    /// For each frame, the latest reaction that ran on it.
    latest_on_frame: Vec<TickId>,
    /// For each `all`, `allSettled` or `any`: how many inputs it has, and the ticks of those that have reacted.
    joins: FxHashMap<u32, (usize, Vec<TickId>)>,
}

impl Builder {
    pub fn begin() -> Self {
        let mut builder = Self { latest_on_frame: vec![0], ..Default::default() };
        let blank = Task { kind: TaskKind::Step, frame: 0, created: 0, at: 0, ran: None, cancelled: false };
        let graph = &mut builder.graph;
        (graph.frames, graph.promises, graph.tasks) = (vec![Frame::default()], vec![Promise::default()], vec![blank]);
        graph.ticks.add_node(Tick::default());
        builder
    }

    /// Takes in the next piece of the trace.
    pub fn feed(&mut self, bytes: &[u8]) -> Result<()> {
        let mut reader = self.reader.clone();
        reader.read(bytes, |record| self.take(record))?;
        self.reader = reader;
        Ok(())
    }

    /// The graph, if it holds all that the run's facts refer to.
    pub fn finish(self, played: &Played) -> Result<Graph> {
        let has_tasks = played.operations.iter().all(|operation| (operation.task as usize) < self.graph.tasks.len());
        let has_frames = played.unsent.iter().all(|request| (request.frame as usize) < self.graph.frames.len());
        ensure!(has_tasks && has_frames, "the trace is cut short");
        Ok(self.graph)
    }

    fn take(&mut self, record: Record) {
        self.at += 1;
        let (graph, now, at) = (&mut self.graph, self.now, self.at);
        match record {
            Record::Frame { site, parent, invocation } => {
                let depth = if site == 0 { 0 } else { graph.frame(parent).depth + 1 };
                graph.frames.push(Frame { site, parent, invocation, depth });
                self.latest_on_frame.push(0);
            }
            Record::Promise { parent, frame, await_site } => {
                graph.promises[parent as usize].has_reaction = true;
                graph.promises.push(Promise { parent, frame, await_site, created: now, ..Default::default() });
            }
            Record::Settled { promise } => self.settle(promise),
            Record::Resume { promise } => self.resume(promise),
            Record::Task { kind, frame } => {
                graph.tasks.push(Task { kind, frame, created: now, at, ran: None, cancelled: false })
            }
            Record::Run { task } => self.run(task),
            Record::Returned { promise, frame } => self.note_return(promise, frame),
            Record::Combine { result, last_input, kind } => self.combine(result, last_input, kind),
            Record::Mark { kind: MarkKind::Follows, detail, .. } => {
                if let Some(ran) = graph.task(detail).ran {
                    self.begin_tick(0, detail, [Some(now), Some(ran)]);
                    self.step = self.now;
                }
            }
            Record::Mark { kind, frame, detail } => {
                if kind == MarkKind::Cancelled {
                    graph.tasks[detail as usize].cancelled = true;
                }
                graph.marks.push(Mark { kind, frame, detail, tick: now, at });
            }
        }
    }

    fn begin_tick(&mut self, promise: u32, root: u32, causes: [Option<TickId>; 2]) {
        let node = self.graph.ticks.add_node(Tick { promise, root, at: self.at });
        self.now = node.index() as TickId;
        let distinct = [causes[0], causes[1].filter(|_| causes[0] != causes[1])];
        for cause in distinct.into_iter().flatten() {
            self.graph.ticks.add_edge(cause.into(), node, ());
        }
    }

    fn run(&mut self, id: u32) {
        let task = *self.graph.task(id);
        let root = if task.kind == TaskKind::Step { self.graph.tick(task.created).root } else { id };
        self.begin_tick(0, root, [Some(task.created), None]);
        self.graph.tasks[id as usize].ran.get_or_insert(self.now);
        self.step = self.now;
    }

    fn resume(&mut self, id: u32) {
        let promise = *self.graph.promise(id);
        let trigger =
            self.graph.promise(promise.parent).settled.filter(|_| promise.parent != 0 && promise.resumed.is_none());
        // Otherwise the promise adopts a thenable. No hook says who handed it one: that is the reaction that has
        // just run on its frame, if there is one.
        let adopter = || self.latest_on_frame[promise.frame as usize].max(self.step);
        let cause = trigger.unwrap_or_else(adopter);
        self.begin_tick(id, self.graph.tick(cause.max(promise.created)).root, [Some(promise.created), Some(cause)]);
        if trigger.is_some() {
            self.graph.promises[id as usize].resumed = Some(self.now);
            self.latest_on_frame[promise.frame as usize] = self.now;
            if let Some((_, reacted)) = self.joins.get_mut(&promise.joins) {
                reacted.push(self.now);
            }
        }
    }

    fn settle(&mut self, id: u32) {
        self.graph.promises[id as usize].settled.get_or_insert(self.now);
        if self.graph.promise(id).combinator.is_none() {
            return;
        }
        // A join that ends early, as `all` does on a rejection, waited for that one input alone.
        if let Some((_, reacted)) = self.joins.remove(&id).filter(|(inputs, reacted)| *inputs == reacted.len()) {
            for input in reacted.into_iter().filter(|&input| input != self.now) {
                self.graph.ticks.add_edge(input.into(), self.now.into(), ());
            }
        }
    }

    /// A promise that comes back from a call of another chain, such as a cache's getter, stays with its maker.
    fn note_return(&mut self, id: u32, frame: FrameId) {
        let promise = *self.graph.promise(id);
        let holder = if promise.returned_by == 0 { promise.frame } else { promise.returned_by };
        if promise.returned_by == 0 || self.graph.is_within(holder, frame) {
            self.graph.promises[id as usize].returned_by = frame;
        }
    }

    fn combine(&mut self, result: u32, last_input: u32, kind: Combinator) {
        let frame = self.graph.promise(result).frame;
        self.graph.promises[result as usize].combinator = Some(kind);
        let made = self.graph.promises.get_mut(result as usize + 1..=last_input as usize).unwrap_or_default();
        let inputs = made.iter_mut().filter(|promise| promise.parent != 0 && promise.frame == frame);
        let mut count = 0;
        for input in inputs {
            input.joins = result;
            count += 1;
        }
        if kind != Combinator::Race {
            self.joins.insert(result, (count, Vec::new()));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::blame;
    use crate::rewrite::Code;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    fn encode(record: &[u32; 4]) -> Vec<u8> {
        [record[0] | record[1] << 4, record[2], record[3]].into_iter().flat_map(u32::to_ne_bytes).collect()
    }

    /// Random records, without those that the reader refuses, so that long traces get through to the graph.
    fn accepted_trace() -> impl Strategy<Value = Vec<u8>> {
        prop::collection::vec([0..9u32, 0..15, 0..6, 0..4], 0..150).prop_map(|all| {
            all.iter().map(encode).fold(Vec::new(), |trace, record| {
                let longer = [&trace[..], &record].concat();
                if TraceReader::default().read(&longer, drop).is_ok() { longer } else { trace }
            })
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(7), cases: 500, ..Default::default() })]

        #[test]
        fn any_bytes_give_a_graph_or_an_error(bytes: Vec<u8>) {
            let built = Builder::begin().feed(&bytes);
            prop_assert!(built.is_err() || bytes.len().is_multiple_of(12));
        }

        #[test]
        fn any_accepted_trace_gives_causes_that_come_first(trace in accepted_trace()) {
            let mut builder = Builder::begin();
            builder.feed(&trace).unwrap();
            let graph = builder.graph;
            for tick in 0..graph.ticks.node_count() as TickId {
                prop_assert!(graph.causes(tick).all(|cause| cause < tick));
            }
            for task in 1..graph.tasks.len() as u32 {
                let found = blame(&graph, &Code::default(), &graph.needed(), task);
                prop_assert!(found.is_none_or(|found| found.site != 0));
            }
        }
    }
}
