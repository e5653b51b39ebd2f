//! Applies what a team has decided about findings: ignore comments, rule levels and accepted losses.

use super::ignores::Ignores;
use crate::base::facts::Evidence;
use crate::base::verdict::{Location, Status};
use crate::check::Checked;
use crate::report::{Silenced, Silencer, Sources};
use crate::rules::{Finding, LostWork, Rule, Severity};
use globset::GlobSet;
use serde::Deserialize;
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Level {
    Error,
    #[serde(alias = "warn")]
    Warning,
    Off,
}

#[derive(Default)]
pub struct Policy {
    pub(super) levels: BTreeMap<Rule, Level>,
    pub(super) packages: GlobSet,
    pub(super) hosts: GlobSet,
}

/// What a policy took away.
#[derive(Default)]
pub struct Applied {
    pub silenced: BTreeSet<Silenced>,
    /// Each comment that silenced a finding, with the finding's rule.
    pub(super) used_comments: BTreeSet<(Location, Rule)>,
}

impl Policy {
    /// Removes the findings that are ignored, accepted or turned off, gives the others their configured level, and
    /// brings each handler's status in line. Comments are read from `edited` where it has the file.
    pub fn apply(&self, results: &mut [Checked], edited: &BTreeMap<PathBuf, String>) -> Applied {
        let sources = Sources::with_edits(edited);
        let mut ignores = Ignores::new(&sources);
        let mut applied = Applied::default();
        let starts: BTreeSet<_> = (results.iter().flat_map(|checked| &checked.findings))
            .map(|finding| (finding.location.file.clone(), finding.location.line))
            .collect();
        for checked in results {
            checked.findings.retain_mut(|finding| {
                let comment = ignores.covering(finding, &starts);
                let by = match self.severity(finding.rule, finding.severity) {
                    _ if comment.is_some() => Silencer::Comment,
                    Some(severity) if !self.accepts(finding) => {
                        // A guess stays a warning, whatever level its rule is given.
                        if finding.evidence != Evidence::Guessed {
                            finding.severity = severity;
                        }
                        return true;
                    }
                    _ => Silencer::Config,
                };
                applied.used_comments.extend(comment.map(|comment| (comment, finding.rule)));
                applied.silenced.insert(Silenced::new(finding, by));
                false
            });
            update_status(checked);
        }
        applied
    }

    /// The level of a rule's findings, or `None` if it is off.
    pub(super) fn severity(&self, rule: Rule, found: Severity) -> Option<Severity> {
        match self.levels.get(&rule) {
            None => Some(found),
            Some(Level::Error) => Some(Severity::Error),
            Some(Level::Warning) => Some(Severity::Warning),
            Some(Level::Off) => None,
        }
    }

    /// A finding is accepted only if all of its work is, so that a metric does not excuse the write chained to it.
    fn accepts(&self, finding: &Finding) -> bool {
        let accepted = |work: &LostWork| {
            let host = work.host.as_deref().map(str::to_lowercase);
            let without_port = host.as_deref().and_then(|host| host.rsplit_once(':')).map(|(name, _)| name);
            work.package.as_ref().is_some_and(|package| self.packages.is_match(package.to_lowercase()))
                || host.as_deref().into_iter().chain(without_port).any(|host| self.hosts.is_match(host))
        };
        !finding.work.is_empty() && finding.work.iter().all(accepted)
    }
}

/// Makes a handler's status agree with the findings that it has left.
pub(super) fn update_status(checked: &mut Checked) {
    if checked.report.status != Status::Error {
        let has_errors = checked.findings.iter().any(|finding| finding.severity == Severity::Error);
        checked.report.status = checked.report.verdict(has_errors);
    }
    if let Some(mut graph) = checked.report.graph.take().filter(|_| !checked.findings.is_empty()) {
        checked.unmark_silenced(&mut graph);
        checked.report.graph = Some(graph);
    }
}
