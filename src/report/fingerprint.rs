//! Names by which a CI service knows a finding again after its lines have moved.

use super::content::repository_path;
use super::{Sources, signature};
use crate::rules::Finding;
use std::collections::BTreeMap;

/// Names each finding by its rule, file and code, and by its place among those that share all three.
#[derive(Default)]
pub struct FindingFingerprints(BTreeMap<String, usize>);

impl FindingFingerprints {
    pub fn of_finding(&mut self, finding: &Finding, sources: &Sources) -> String {
        self.next(finding.rule.name(), &finding.location.file, &signature(&sources.code(&finding.location)))
    }

    pub fn next(&mut self, rule: &str, file: &str, code: &str) -> String {
        let identity = [rule, &repository_path(file), code].join("\0");
        let hash = blake3::hash(identity.as_bytes()).to_hex();
        let seen = self.0.entry(identity).or_default();
        *seen += 1;
        format!("{}:{seen}", &hash[..32])
    }
}
