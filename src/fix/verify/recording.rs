//! What is kept of a handler's runs, so that they can be played again on edited code.

use crate::fix::draft::Regions;
use crate::graph::Run;
use crate::protocol::{FailureKind, Key, MarkKind, Plan, SiteId};
use crate::rewrite::Code;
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
    /// The value that each choice was given, by its key without line numbers.
    inputs: BTreeSet<(String, String)>,
    pub hits: Vec<(SiteId, u8)>,
    pub operations: Vec<Started>,
}

impl Recording {
    pub fn new(plan: &Plan, run: &Run) -> Self {
        let (played, graph) = (&run.played, &run.graph);
        let invocation = played.invocations.first().filter(|_| played.crash.is_none());
        let awaited = graph.awaited_by(&[MarkKind::Reply, MarkKind::Response]);
        let mut places = FxHashSet::default();
        let operations = run.work().filter(|operation| places.insert(operation.key.place)).map(|operation| {
            let task = graph.task(operation.task);
            Started {
                key: operation.key,
                label: operation.label.clone(),
                stack: graph.stack(task.frame).map(|frame| graph.site(frame)).collect(),
                is_awaited: awaited.has(task.ran),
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
}

/// The runs of a handler before any repair.
pub struct OriginalRuns {
    pub code: Code,
    pub runs: Vec<Recording>,
}

impl OriginalRuns {
    fn sites_in(&self, regions: &Regions) -> FxHashSet<SiteId> {
        let mut found = FxHashSet::default();
        for (module, ranges) in regions.iter().filter_map(|(path, it)| Some((self.code.index_of(path)?, it))) {
            let is_inside = |offset: u32| ranges.iter().any(|range| range.contains(&(offset as usize)));
            found.extend(self.code.sites_of(module).filter(|(_, site)| is_inside(site.extent.start)).map(|(id, _)| id));
        }
        found
    }

    pub fn reach(&self, regions: &Regions) -> bool {
        let sites = self.sites_in(regions);
        self.runs.iter().flat_map(|run| &run.hits).any(|(site, _)| sites.contains(site))
    }

    /// The runs that an edit of these regions can affect, without those that show nothing more than the others.
    pub fn affected_by(&self, regions: &Regions) -> Vec<&Recording> {
        let sites = self.sites_in(regions);
        let mut hits: FxHashSet<&(SiteId, u8)> = FxHashSet::default();
        let (mut places, mut responses) = (FxHashSet::default(), FxHashSet::default());
        // If work fails that the response did not wait for, awaiting it is meant to make a difference.
        let is_comparable =
            |run: &&Recording| !run.response.is_null() && run.operations.iter().all(|it| it.is_awaited || !it.failed);
        let mut runs: Vec<_> = self.runs.iter().filter(is_comparable).collect();
        runs.sort_by_key(|run| (run.had_accident, run.plan.failures.len(), run.plan.forced.len()));
        runs.retain(|run| {
            let inside: Vec<_> = run.hits.iter().filter(|(site, _)| sites.contains(site)).collect();
            if inside.is_empty() {
                return false;
            }
            let known = (hits.len(), places.len(), responses.len());
            hits.extend(inside);
            places.extend(run.operations.iter().filter(|it| !it.is_awaited).map(|it| it.key.place));
            responses.insert(&run.response);
            known != (hits.len(), places.len(), responses.len())
        });
        runs
    }
}
