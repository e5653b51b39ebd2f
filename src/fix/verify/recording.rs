//! What is kept of a handler's runs, so that they can be played again on edited code.

use crate::explore::confirm::suspects;
use crate::graph::Run;
use crate::protocol::{FailureKind, Key, MarkKind, Plan, SiteId};
use crate::rules::{Finding, Witness};
use regex::Regex;
use rustc_hash::FxHashSet;
use serde_json::Value;
use std::collections::BTreeSet;
use std::sync::LazyLock;

/// How the key of a choice names a line.
pub static LINE: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\bline (\d+)").expect("the pattern is valid"));

/// The first operation of a run from one place.
pub struct Started {
    pub key: Key,
    pub label: String,
    /// The user's calls that led to it.
    pub stack: Vec<SiteId>,
    /// Whether the response waited for it.
    pub is_awaited: bool,
    /// Whether nothing shows that termination waited for it.
    pub is_lost: bool,
    pub failed: bool,
    /// The plainest way to make it fail.
    pub failure: Option<FailureKind>,
}

pub struct Recording {
    pub plan: Plan,
    /// `{ result }` or `{ error }`; null if there was none.
    pub response: Value,
    /// The virtual time until it terminated, if it did.
    pub duration_ms: Option<u32>,
    /// Whether the engine threw an error, as it may over a made-up value.
    pub had_accident: bool,
    /// Whether it was ended for going on too long.
    pub is_cut_short: bool,
    /// The value that each choice was given, by its key without line numbers.
    inputs: BTreeSet<(String, String)>,
    pub hits: Vec<(SiteId, u8)>,
    pub operations: Vec<Started>,
}

impl Recording {
    pub fn new(plan: &Plan, run: &Run) -> Self {
        let (played, graph) = (&run.played, &run.graph);
        let invocation = played.invocations.first().filter(|_| played.crash.is_none());
        let (awaited, needed) = (graph.awaited_by(&[MarkKind::Reply, MarkKind::Response]), graph.needed());
        let lost: FxHashSet<_> = suspects(run, &needed).map(|operation| operation.key.place).collect();
        let mut places = FxHashSet::default();
        let operations = run.work().filter(|operation| places.insert(operation.key.place)).map(|operation| {
            let task = graph.task(operation.task);
            Started {
                key: operation.key,
                label: operation.label.clone(),
                stack: graph.stack(task.frame).map(|frame| graph.site(frame)).collect(),
                is_awaited: awaited.has(task.ran),
                is_lost: lost.contains(&operation.key.place),
                failed: operation.failed,
                failure: operation.failures.first().copied(),
            }
        });
        let inputs = played.choices.iter().filter_map(|choice| {
            let value = choice.options.get(plan.choices.get(&choice.key).copied().unwrap_or(0))?;
            Some((LINE.replace_all(&choice.key, "line").into_owned(), value.clone()))
        });
        Self {
            plan: plan.clone(),
            response: invocation.map_or(Value::Null, |invocation| invocation.response()),
            duration_ms: invocation.filter(|it| it.terminated()).map(|it| it.duration_ms),
            had_accident: played.accident.is_some(),
            is_cut_short: played.cut_short,
            inputs: inputs.collect(),
            hits: played.hits.iter().map(|hit| (hit.site, hit.bits)).collect(),
            operations: operations.collect(),
        }
    }

    /// Made-up values follow the shape of the code, so after an edit the same plan may give another input.
    pub fn has_inputs_of(&self, other: &Self) -> bool {
        let is_asked = |key: &String| self.inputs.iter().any(|(own, _)| own == key);
        !other.inputs.difference(&self.inputs).any(|(key, _)| is_asked(key))
    }

    pub fn starts(&self, label: &str) -> bool {
        self.operations.iter().any(|operation| operation.label == label)
    }

    pub fn lost(&self) -> impl Iterator<Item = &Started> {
        self.operations.iter().filter(|operation| operation.is_lost)
    }

    /// Whether a repair must leave its response as it is. If work fails that the response did not wait for, awaiting
    /// that work is meant to make a difference.
    pub fn is_comparable(&self) -> bool {
        !self.response.is_null() && self.operations.iter().all(|it| it.is_awaited || !it.failed)
    }

    /// Whether this is the run that showed a finding.
    pub fn shows(&self, finding: &Finding) -> bool {
        let events = |plan: &Plan| plan.events.iter().map(|event| event.value.clone()).collect::<Vec<_>>();
        finding.witness.as_ref().is_some_and(|Witness { plan, .. }| {
            let own = &self.plan;
            (&own.choices, &own.forced, &own.overrides) == (&plan.choices, &plan.forced, &plan.overrides)
                && (&own.direct, &own.failures) == (&plan.direct, &plan.failures)
                && events(own) == events(plan)
        })
    }
}
