//! The report of a whole run, and how the reports of shards are joined.

use crate::base::handler::Handler;
use crate::base::paths;
use crate::base::verdict::{HandlerReport, Location, Status};
use crate::base::words::some_of;
use crate::rules::{Finding, Rule, Severity};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

pub const REPORT_VERSION: u32 = 1;

/// One of `count` parts of the handlers; `index` starts at 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

/// What kept a finding out of `findings`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Silencer {
    Comment,
    Config,
    Baseline,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Silenced {
    #[serde(flatten)]
    pub location: Location,
    pub rule: Rule,
    pub by: Silencer,
}

impl Silenced {
    pub fn new(finding: &Finding, by: Silencer) -> Self {
        Self { location: finding.location.clone(), rule: finding.rule, by }
    }
}

/// An entry point that was found and not checked, such as one of a long-running server.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Skipped {
    pub file: String,
    pub reason: String,
}

impl Skipped {
    pub fn of(handler: &Handler) -> Option<Self> {
        Some(Self { reason: handler.skipped.clone()?, file: paths::display(&handler.file) })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Report {
    pub version: u32,
    pub handlers: Vec<HandlerReport>,
    pub findings: Vec<Finding>,
    #[serde(default)]
    pub skipped: BTreeSet<Skipped>,
    #[serde(default)]
    pub silenced: BTreeSet<Silenced>,
    /// The `error` and `partial` handlers that the baseline accepts as such.
    #[serde(default)]
    pub baselined_handlers: BTreeSet<String>,
    /// How many entries of the baseline are no longer needed.
    #[serde(default)]
    pub stale_baseline_entries: usize,
    /// Whether warnings and `partial` handlers fail the run.
    #[serde(default)]
    pub strict: bool,
    #[serde(default)]
    pub shard: Option<Shard>,
    /// Which of the handlers it covers, where `shard` does not say it all: `changed`, `shard-1-3-of-4`.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub subset: BTreeSet<String>,
}

impl Report {
    /// Puts both lists in their fixed order, and makes one finding of a place that several handlers reach.
    pub fn new(mut handlers: Vec<HandlerReport>, findings: Vec<Finding>) -> Self {
        handlers.sort_by(|a, b| (&a.file, &a.export).cmp(&(&b.file, &b.export)));
        handlers.dedup_by(|a, b| (&a.file, &a.export) == (&b.file, &b.export));
        Self {
            version: REPORT_VERSION,
            handlers,
            findings: one_for_each_place(findings),
            skipped: BTreeSet::new(),
            silenced: BTreeSet::new(),
            baselined_handlers: BTreeSet::new(),
            stale_baseline_entries: 0,
            strict: false,
            shard: None,
            subset: BTreeSet::new(),
        }
    }

    /// The report that one run over the handlers of all `parts` would have given.
    pub fn join(parts: &[Self]) -> Self {
        let handlers = parts.iter().flat_map(|part| part.handlers.clone()).collect();
        let mut joined = Self {
            skipped: parts.iter().flat_map(|part| part.skipped.clone()).collect(),
            baselined_handlers: parts.iter().flat_map(|part| part.baselined_handlers.clone()).collect(),
            stale_baseline_entries: parts.iter().map(|part| part.stale_baseline_entries).sum(),
            strict: parts.iter().any(|part| part.strict),
            subset: (parts.iter().flat_map(|part| part.subset.clone()))
                .chain(name_if_incomplete(parts.iter().filter_map(|part| part.shard)))
                .collect(),
            ..Self::new(handlers, parts.iter().flat_map(|part| part.findings.clone()).collect())
        };
        joined.add_silenced(parts.iter().flat_map(|part| part.silenced.clone()));
        joined
    }

    /// If the baseline accepts a place for one handler and it is reported for another, it does not count as silenced.
    pub fn add_silenced(&mut self, silenced: impl IntoIterator<Item = Silenced>) {
        let reported: BTreeSet<_> = self.findings.iter().map(|finding| (&finding.location, finding.rule)).collect();
        let stands = |it: &Silenced| it.by != Silencer::Baseline || !reported.contains(&(&it.location, it.rule));
        self.silenced.extend(silenced.into_iter().filter(stands));
    }

    /// One sentence for each reason for which entry points were skipped, with the first file that it applies to.
    pub fn skipped_in_words(&self) -> Vec<(&str, String)> {
        let mut by_reason: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        self.skipped.iter().for_each(|it| by_reason.entry(&it.reason).or_default().push(&it.file));
        by_reason.into_iter().map(|(reason, files)| (files[0], format!("{}: {reason}", some_of(&files, 8)))).collect()
    }

    pub fn with_status(&self, status: Status) -> impl Iterator<Item = &HandlerReport> {
        self.handlers.iter().filter(move |handler| handler.status == status)
    }

    pub fn with_severity(&self, severity: Severity) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(move |finding| finding.severity == severity)
    }

    pub fn errors_then_warnings(&self) -> impl Iterator<Item = &Finding> {
        self.with_severity(Severity::Error).chain(self.with_severity(Severity::Warning))
    }

    pub fn is_baselined(&self, handler: &HandlerReport) -> bool {
        self.baselined_handlers.contains(&handler.id())
    }

    /// The handlers with this status that were not cut short, and that the baseline does not accept.
    pub fn unaccepted(&self, status: Status) -> impl Iterator<Item = &HandlerReport> {
        self.with_status(status).filter(|handler| !handler.cut_short && !self.is_baselined(handler))
    }

    /// The handlers that were cut short, whatever their status.
    pub fn cut_short(&self) -> impl Iterator<Item = &HandlerReport> {
        self.handlers.iter().filter(|handler| handler.cut_short)
    }

    /// The handlers for which a run with no error exits 2: those that were cut short or could not be run.
    pub fn unfinished(&self) -> impl Iterator<Item = &HandlerReport> {
        self.cut_short().chain(self.unaccepted(Status::Error))
    }

    /// The `partial` handlers that the baseline does not accept, then those that would be `partial` but for an error.
    pub fn checked_in_part(&self) -> impl Iterator<Item = &HandlerReport> {
        let with_errors = self.unaccepted(Status::Findings).filter(|handler| handler.verdict(false) != Status::Clean);
        self.unaccepted(Status::Partial).chain(with_errors)
    }

    /// The unfinished handlers, then those that were checked in part.
    pub fn incomplete(&self) -> impl Iterator<Item = &HandlerReport> {
        self.unfinished().chain(self.checked_in_part())
    }

    /// A name for the part of the project that it covers, or `None` for all that was asked for.
    pub fn part(&self) -> Option<String> {
        let names: Vec<_> = self.subset.iter().cloned().chain(name_if_incomplete(self.shard)).collect();
        (!names.is_empty()).then(|| names.join("-"))
    }

    /// Whether what was found fails the run.
    pub fn fails(&self) -> bool {
        let doubts = !self.findings.is_empty() || self.unaccepted(Status::Partial).next().is_some();
        self.with_severity(Severity::Error).next().is_some() || (self.strict && doubts)
    }
}

/// `shard-1-3-of-4`, unless the shards make up the whole.
fn name_if_incomplete(shards: impl IntoIterator<Item = Shard>) -> Option<String> {
    let (indices, counts): (BTreeSet<_>, BTreeSet<_>) = shards.into_iter().map(|it| (it.index, it.count)).unzip();
    let count = counts.last().filter(|&&count| indices.len() < count)?;
    Some(format!("shard-{}-of-{count}", indices.iter().map(usize::to_string).collect::<Vec<_>>().join("-")))
}

fn one_for_each_place(findings: Vec<Finding>) -> Vec<Finding> {
    let mut places: BTreeMap<(Location, Rule), Vec<Finding>> = BTreeMap::new();
    for finding in findings {
        places.entry((finding.location.clone(), finding.rule)).or_default().push(finding);
    }
    places.into_values().filter_map(fold).collect()
}

/// The most severe of the findings, under the first of its handlers. The others go in `also_in`.
fn fold(same_place: Vec<Finding>) -> Option<Finding> {
    let mut handlers: BTreeSet<String> = same_place.iter().flat_map(Finding::handlers).cloned().collect();
    let mut first = same_place.into_iter().min_by(|a, b| (a.severity, &a.handler).cmp(&(b.severity, &b.handler)))?;
    handlers.remove(&first.handler);
    first.also_in = handlers.into_iter().collect();
    Some(first)
}
