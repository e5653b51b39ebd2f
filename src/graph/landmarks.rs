//! The nodes that both pictures have: the start, the response and `end()`.

use super::Run;
use super::model::TickId;
use crate::base::picture::{NodeKind, PictureNode};
use crate::base::verdict::Location;
use crate::protocol::MarkKind;
use crate::rewrite::Code;

/// Where the handler begins and where it answers, which no site of the trace stands for.
pub struct Landmarks {
    pub start: Option<Location>,
    pub response: Option<Location>,
}

fn place(location: &Option<Location>) -> Option<(String, u32)> {
    location.as_ref().map(|location| (location.file.clone(), location.line))
}

impl Landmarks {
    pub(super) fn start_node(&self) -> PictureNode {
        PictureNode::new(0, NodeKind::Init, "start", place(&self.start))
    }

    /// Adds the response and `end()`, if the run has them, and returns each with every tick that it waits for.
    pub(super) fn add_endings(&self, nodes: &mut Vec<PictureNode>, run: &Run, code: &Code) -> Vec<(usize, TickId)> {
        let graph = &run.graph;
        let mut waits_for = Vec::new();
        for mark in [MarkKind::Response, MarkKind::End].into_iter().filter_map(|kind| graph.marks(kind).next()) {
            let id = nodes.len();
            nodes.push(match mark.kind {
                MarkKind::End => PictureNode::new(id, NodeKind::End, "end()", code.place(graph.site(mark.frame))),
                _ => PictureNode::new(id, NodeKind::Response, "response", place(&self.response)),
            });
            // An empty event loop has waited for everything.
            if graph.marks(MarkKind::Drained).any(|drained| drained.tick == mark.tick) {
                let done = run.played.operations.iter().filter_map(|operation| graph.task(operation.task).ran);
                waits_for.extend(done.filter(|&ran| ran < mark.tick).map(|ran| (id, ran)));
            }
            waits_for.push((id, mark.tick));
        }
        waits_for
    }
}
