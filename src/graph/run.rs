//! A plan that has been played.

use super::Graph;
use crate::protocol::{Invocation, Operation, Played};

pub struct Run {
    pub played: Played,
    pub graph: Graph,
}

impl Run {
    /// Its operations, but for connecting, heartbeats and closing.
    pub fn work(&self) -> impl Iterator<Item = &Operation> {
        self.played.operations.iter().filter(|operation| !operation.setup)
    }

    /// The work that the outcome of `operation` leads to.
    pub fn work_after(&self, operation: &Operation) -> impl Iterator<Item = &Operation> {
        let after = self.graph.after(self.graph.task(operation.task).ran);
        self.work().filter(move |later| after.has(self.graph.task(later.task).created))
    }

    /// Whether it responded, with nothing failing and no error from the engine in place of the response.
    pub fn is_sound(&self) -> bool {
        let answers = |it: &Invocation| it.answered && !it.thrown.as_ref().is_some_and(|thrown| thrown.accidental);
        self.played.crash.is_none()
            && self.played.invocations.first().is_some_and(answers)
            && !self.played.operations.iter().any(|operation| operation.failed)
    }

    /// Whether every invocation got to its termination.
    pub fn terminated(&self) -> bool {
        let all = &self.played.invocations;
        !all.is_empty() && all.iter().all(|invocation| invocation.terminated())
    }
}
