//! The short picture: the start, each operation, combinator and `catch`, the response and `end()`.

use super::model::*;
use super::{Landmarks, Lost, Run};
use crate::base::picture::*;
use crate::protocol::{Combinator, SiteId};
use crate::rewrite::{Code, flag};
use petgraph::algo::has_path_connecting;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::rc::Rc;

/// Removing implied edges takes quadratic time, so in a huge picture each node keeps only its latest sources.
const MAX_EDGES: usize = 4000;

/// Whether a person would name work after this call, as they would not after a `then` or a `forEach` around it.
pub fn names_work(code: &Code, site: SiteId) -> bool {
    code.call(site).is_some_and(|call| {
        let is_loop = call.is_mapping() || call.callee == "forEach";
        let is_import = code.node(site).is_some_and(|node| node.is_import());
        !(call.is_reaction() || call.is_timer() || call.is_new_promise() || is_loop || is_import)
    })
}

/// For each operation of the run, the outermost call of the user's that leads to it alone.
pub fn label_frames(run: &Run, code: &Code) -> Vec<FrameId> {
    let graph = &run.graph;
    let mut below = vec![0u32; graph.frames.len()];
    for operation in run.work() {
        below[graph.task(operation.task).frame as usize] += 1;
    }
    (1..below.len()).rev().for_each(|frame| below[graph.frames[frame].parent as usize] += below[frame]);
    let label = |own: FrameId| {
        let alone = graph.stack(own).take_while(|&frame| frame == own || below[frame as usize] <= 1);
        alone.filter(|&frame| names_work(code, graph.site(frame))).last().unwrap_or(own)
    };
    run.played.operations.iter().map(|operation| label(graph.task(operation.task).frame)).collect()
}

/// What makes two things repeats of each other.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Identity {
    Operation { site: u32, place: u32, lost: bool },
    Site(u32),
}

/// The nearest nodes that something follows from.
type Predecessors = Rc<BTreeSet<usize>>;

struct ShortGraph<'a> {
    code: &'a Code,
    nodes: Vec<PictureNode>,
    known: FxHashMap<Identity, usize>,
    /// The nodes whose outcome passes on at a tick.
    passes_at: FxHashMap<TickId, Vec<usize>>,
    /// Each node with a tick that it waits for.
    waits_for: Vec<(usize, TickId)>,
    /// The nodes that take any outcome, and those that have failed.
    settling: FxHashSet<usize>,
    failed: FxHashSet<usize>,
}

pub fn short_picture(run: &Run, code: &Code, lost: &Lost, landmarks: &Landmarks) -> Picture {
    let mut drawing = ShortGraph {
        code,
        nodes: vec![landmarks.start_node()],
        known: FxHashMap::default(),
        passes_at: FxHashMap::default(),
        waits_for: Vec::new(),
        settling: FxHashSet::default(),
        failed: FxHashSet::default(),
    };
    drawing.add_operations(run, lost);
    drawing.add_promises(&run.graph);
    drawing.waits_for.extend(landmarks.add_endings(&mut drawing.nodes, run, code));
    let edges = drawing.edges(&run.graph);
    Picture { version: 1, nodes: drawing.nodes, edges }
}

impl ShortGraph<'_> {
    fn node(&mut self, identity: Identity, kind: NodeKind, label: &str, site: u32) -> usize {
        let id = *self.known.entry(identity).or_insert(self.nodes.len());
        if id == self.nodes.len() {
            self.nodes.push(PictureNode { count: 0, ..PictureNode::new(id, kind, label, self.code.place(site)) });
        }
        self.nodes[id].count += 1;
        id
    }

    fn add_operations(&mut self, run: &Run, lost: &Lost) {
        for (operation, frame) in run.played.operations.iter().zip(label_frames(run, self.code)) {
            if operation.setup {
                continue;
            }
            let task = run.graph.task(operation.task);
            let (loser, lost) = (lost.get(&operation.key), lost.contains_key(&operation.key));
            // A call that is awaited must not be marked for what is dropped inside it.
            let inside = run.graph.stack(task.frame).take_while(|&it| run.graph.is_within(it, frame));
            let is_drop = |site: &SiteId| lost && self.code.is(*site, flag::DISCARDED) && names_work(self.code, *site);
            let site = inside.map(|it| run.graph.site(it)).filter(is_drop).last().unwrap_or(run.graph.site(frame));
            let label = self.code.call(site).map_or(&operation.label, |call| &call.label);
            let identity = Identity::Operation { site, place: operation.key.place, lost };
            let id = self.node(identity, NodeKind::Operation, label, site);
            self.nodes[id].lost = lost;
            self.nodes[id].findings = loser.cloned().into_iter().collect();
            self.nodes[id].request.get_or_insert_with(|| operation.label.clone());
            self.failed.extend(operation.failed.then_some(id));
            self.waits_for.push((id, task.created));
            task.ran.into_iter().for_each(|ran| self.passes_at.entry(ran).or_default().push(id));
        }
    }

    fn add_promises(&mut self, graph: &Graph) {
        for promise in &graph.promises {
            let site = graph.site(promise.frame);
            let Some(call) = self.code.call(site) else { continue };
            if let Some(kind) = promise.combinator.filter(|_| call.is_combinator()) {
                let id = self.node(Identity::Site(site), NodeKind::Combinator, &call.label, site);
                self.settling.extend(matches!(kind, Combinator::AllSettled | Combinator::Race).then_some(id));
                if let Some(settled) = promise.settled {
                    self.waits_for.push((id, settled));
                    self.passes_at.entry(settled).or_default().push(id);
                }
            } else if call.callee == "catch" && promise.parent != 0 {
                let is_own = graph.promise(promise.parent).frame != promise.frame;
                if let Some(resumed) = promise.resumed.filter(|_| is_own) {
                    let id = self.node(Identity::Site(site), NodeKind::Reaction, "catch", site);
                    self.waits_for.push((id, resumed));
                    self.passes_at.entry(resumed).or_default().push(id);
                }
            }
        }
    }

    /// For each tick, the nearest nodes that it follows from: as it begins, and as it ends.
    fn sources(&self, graph: &Graph) -> Vec<(Predecessors, Predecessors)> {
        let mut all: Vec<(Predecessors, Predecessors)> = Vec::with_capacity(graph.ticks.node_count());
        let start = Rc::new(BTreeSet::from([0]));
        for tick in 0..graph.ticks.node_count() as TickId {
            let incoming = graph.causes(tick).map(|cause| all[cause as usize].1.clone());
            let join = |a: Predecessors, b: Predecessors| if b.is_subset(&a) { a } else { Rc::new(&*a | &*b) };
            let before = incoming.reduce(join).unwrap_or_else(|| start.clone());
            let after = self.passes_at.get(&tick).map_or(before.clone(), |nodes| {
                // A value passes a `catch` by, unless something has failed.
                let passes_by = nodes.iter().all(|&node| self.is_catch(node))
                    && !before.iter().any(|node| self.failed.contains(node));
                Rc::new(nodes.iter().chain(before.iter().filter(|_| passes_by)).copied().collect())
            });
            all.push((before, after));
        }
        all
    }

    fn is_catch(&self, node: usize) -> bool {
        self.nodes[node].kind == NodeKind::Reaction
    }

    fn edges(&mut self, graph: &Graph) -> Vec<PictureEdge> {
        let sources = self.sources(graph);
        let mut pairs = BTreeSet::new();
        let most_sources = (MAX_EDGES / self.waits_for.len().max(1)).max(1);
        for &(to, tick) in &self.waits_for {
            let (before, after) = &sources[tick as usize];
            let is_own_tick = matches!(self.nodes[to].kind, NodeKind::Combinator | NodeKind::Reaction);
            let nearest = if is_own_tick { before } else { after };
            pairs.extend(nearest.iter().rev().filter(|&&from| from != to).take(most_sources).map(|&from| (from, to)));
        }
        // An edge that a longer path implies says nothing. A path through a `catch` is only taken on failure.
        let mut certain: DiGraphMap<usize, ()> = pairs.iter().filter(|(from, _)| !self.is_catch(*from)).collect();
        pairs.retain(|&(from, to)| {
            let implied = certain.remove_edge(from, to).is_some() && has_path_connecting(&certain, from, to, None);
            if !implied && !self.is_catch(from) {
                certain.add_edge(from, to, ());
            }
            !implied
        });
        self.mark_lost_followers(&pairs);
        pairs.into_iter().map(|(from, to)| PictureEdge { from, to, kind: self.edge_kind(from, to) }).collect()
    }

    /// A `catch` or combinator that follows lost work and leads to no termination is lost with it.
    fn mark_lost_followers(&mut self, pairs: &BTreeSet<(usize, usize)>) {
        let all: DiGraphMap<usize, ()> = pairs.iter().collect();
        let ends: Vec<_> = self
            .nodes
            .iter()
            .filter(|node| matches!(node.kind, NodeKind::Response | NodeKind::End))
            .map(|node| node.id)
            .collect();
        for &(from, to) in pairs {
            let leads_on =
                || ends.iter().any(|&end| all.contains_node(end) && has_path_connecting(&all, to, end, None));
            if self.nodes[from].lost && self.nodes[to].kind != NodeKind::Operation && !leads_on() {
                self.nodes[to].lost = true;
            }
        }
    }

    fn edge_kind(&self, from: usize, to: usize) -> EdgeKind {
        match () {
            () if from == 0 => EdgeKind::Starts,
            () if self.is_catch(to) || self.failed.contains(&from) => EdgeKind::Rejected,
            () if self.settling.contains(&to) || self.settling.contains(&from) => EdgeKind::Settled,
            () => EdgeKind::Fulfilled,
        }
    }
}
