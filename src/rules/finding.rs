//! A finding, as `--format json` prints it.

use super::{Replayed, Rule, Severity};
use crate::base::facts::Evidence;
use crate::base::picture::FindingMark;
use crate::base::verdict::{Location, ReachedBy};
use crate::protocol::Plan;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

/// The part that another place plays in a finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    /// The call or `await` inside the finding's statement whose work is dropped.
    Handle,
    /// A call on the way from the dropped handle to the operation; these are in order.
    Starts,
    /// Where the function terminates.
    Terminates,
    /// The operation that fails, or the write that changes a variable.
    Cause,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Related {
    pub role: Role,
    pub message: String,
    #[serde(flatten)]
    pub location: Location,
}

/// One kind of operation that a finding is about.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct LostWork {
    /// In plain words: `POST /write`, `DynamoDB PutItem`.
    pub label: String,
    pub host: Option<String>,
    /// The package that the user's code called to start it.
    pub package: Option<String>,
    #[serde(default)]
    pub evidence: Evidence,
}

/// The run that shows a finding. Its plan means something only in the session that found it.
#[derive(Clone)]
pub struct Witness {
    pub plan: Arc<Plan>,
    /// What came of that plan, if it proves work lost.
    pub proof: Option<Arc<Replayed>>,
    /// The `Key::place` of each operation that the finding is the loss of.
    pub lost_places: Vec<u32>,
}

impl Witness {
    pub(super) fn of(plan: &Plan) -> Self {
        Self { plan: Arc::new(plan.clone()), proof: None, lost_places: Vec::new() }
    }
}

impl fmt::Debug for Witness {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.plan.fmt(out)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Finding {
    pub rule: Rule,
    pub severity: Severity,
    pub message: String,
    /// `FILE#export`.
    pub handler: String,
    #[serde(flatten)]
    pub location: Location,
    /// The strongest reason to hold that any of its work is I/O.
    #[serde(default)]
    pub evidence: Evidence,
    pub confirmed: bool,
    /// The other handlers that reach the same place.
    #[serde(default)]
    pub also_in: Vec<String>,
    #[serde(default)]
    pub work: Vec<LostWork>,
    #[serde(default)]
    pub related: Vec<Related>,
    #[serde(default)]
    pub reached_by: ReachedBy,
    #[serde(default)]
    pub notes: Vec<String>,
    /// How to fix it.
    #[serde(default)]
    pub help: String,
    /// The command that plays its run.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub replay: String,
    #[serde(skip)]
    pub witness: Option<Witness>,
}

impl Finding {
    /// One that no run has shown yet.
    pub fn new(rule: Rule, handler: String, location: Location, message: String, help: &str) -> Self {
        Self {
            rule,
            severity: rule.default_severity(),
            message,
            handler,
            location,
            evidence: Evidence::default(),
            confirmed: false,
            also_in: Vec::new(),
            work: Vec::new(),
            related: Vec::new(),
            reached_by: ReachedBy::default(),
            notes: Vec::new(),
            help: help.into(),
            replay: String::new(),
            witness: None,
        }
    }

    /// Takes the evidence of its work. What rests on a guess is never an error.
    pub(super) fn weigh(&mut self) {
        self.evidence = self.work.iter().map(|work| work.evidence).max().unwrap_or(self.evidence);
        if self.evidence == Evidence::Guessed {
            self.severity = Severity::Warning;
            self.notes
                .push("only the function's name suggests that this is I/O; install its package to be sure".into());
        }
    }

    /// What a picture's node holds to show this finding.
    pub fn mark(&self) -> FindingMark {
        FindingMark { rule: self.rule.name().into(), file: self.location.file.clone(), line: self.location.line }
    }

    /// Every handler that reaches this finding.
    pub fn handlers(&self) -> impl Iterator<Item = &String> {
        std::iter::once(&self.handler).chain(&self.also_in)
    }
}

/// Keeps the first finding of each rule and place, and gives it the work of them all.
pub(super) fn merge(findings: impl IntoIterator<Item = Finding>) -> Vec<Finding> {
    let mut merged: Vec<Finding> = Vec::new();
    for finding in findings {
        match merged.iter_mut().find(|known| known.rule == finding.rule && known.location == finding.location) {
            Some(known) => {
                known.work.extend(finding.work);
                let places = finding.witness.into_iter().flat_map(|witness| witness.lost_places);
                if let Some(witness) = &mut known.witness {
                    witness.lost_places.extend(places);
                }
            }
            None => merged.push(finding),
        }
    }
    for finding in &mut merged {
        let mut seen = BTreeSet::new();
        finding.work.retain(|work| seen.insert(work.clone()));
    }
    merged
}
