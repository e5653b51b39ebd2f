//! The findings that a repository had when it adopted the gate, and the handlers that could not be checked then.
//!
//! An entry names a finding by its code rather than its line, so it survives edits around it.

use super::policy::update_status;
use super::{absolute, relative_to};
use crate::check::Checked;
use crate::report::{Finding, Report, Rule, Silenced, Silencer, Sources, Status, signature};
use crate::{input, paths};
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

const VERSION: u32 = 1;

/// One accepted finding. Statements that read the same have an entry each.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Entry {
    handler: String,
    file: String,
    rule: Rule,
    code: String,
}

impl Entry {
    fn key(&self) -> Self {
        Self { code: signature(&self.code), ..self.clone() }
    }
}

/// A handler that is accepted as `error` or `partial`.
#[derive(Serialize, Deserialize)]
struct Unchecked {
    handler: String,
    status: Status,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Baseline {
    #[serde(rename = "version")]
    _version: u32,
    #[serde(default)]
    findings: Vec<Entry>,
    #[serde(default)]
    handlers: Vec<Unchecked>,
    /// The folder that the paths in the entries start from.
    #[serde(skip)]
    base: PathBuf,
}

/// What a baseline took out of a run.
#[derive(Default)]
pub struct Matched {
    silenced: Vec<Silenced>,
    handlers: BTreeSet<String>,
    stale: usize,
}

impl Matched {
    pub fn record(self, report: &mut Report) {
        // A place that is new for one handler is reported, though it is old for another.
        let reported: BTreeSet<_> = report.findings.iter().map(|finding| (&finding.location, finding.rule)).collect();
        report.silenced.extend(self.silenced.into_iter().filter(|old| !reported.contains(&(&old.location, old.rule))));
        report.baselined_handlers = self.handlers;
        report.stale_baseline_entries = self.stale;
    }
}

impl Baseline {
    pub fn read(path: &Path) -> Result<Self> {
        let name = paths::display(path);
        ensure!(path.exists(), "the baseline {name} does not exist; write it with --write-baseline {name}");
        let malformed = || format!("{name} is not a pgraph baseline");
        let text = input::read_text(path)?;
        let stored: serde_json::Value = serde_json::from_str(&text).with_context(malformed)?;
        let version = stored["version"].as_u64().context("it has no `version`").with_context(malformed)?;
        ensure!(
            version == u64::from(VERSION),
            "{name} is a baseline of version {version}; this pgraph reads {VERSION}"
        );
        Ok(Self { base: base_for(path), ..serde_json::from_str(&text).with_context(malformed)? })
    }

    /// Removes the accepted findings from `results`.
    pub fn apply(&self, results: &mut [Checked], sources: &Sources) -> Matched {
        let mut left: BTreeMap<Entry, usize> = BTreeMap::new();
        self.findings.iter().for_each(|entry| *left.entry(entry.key()).or_default() += 1);
        let mut matched = Matched::default();
        let mut ran = BTreeSet::new();
        for checked in results {
            checked.findings.sort_by(|a, b| a.location.cmp(&b.location));
            checked.findings.retain_mut(|finding| {
                let Some(left) = left.get_mut(&self.entry(finding, sources).key()) else { return true };
                if *left == 0 {
                    finding.notes.push("the baseline accepts an earlier statement that reads the same".into());
                    return true;
                }
                *left -= 1;
                matched.silenced.push(Silenced::new(finding, Silencer::Baseline));
                false
            });
            update_status(checked);

            let (id, status) = (checked.report.id(), checked.report.status);
            let stored_id = self.stored_id(&id);
            match self.handlers.iter().find(|accepted| accepted.handler == stored_id).map(|accepted| accepted.status) {
                Some(accepted) if accepted == status || status == Status::Partial => drop(matched.handlers.insert(id)),
                Some(_) if status == Status::Clean => matched.stale += 1,
                _ => {}
            }
            ran.extend((status != Status::Error).then_some(stored_id));
        }
        matched.stale += left.iter().filter(|(entry, _)| ran.contains(&entry.handler)).map(|(_, n)| n).sum::<usize>();
        matched
    }

    /// Writes the baseline of `results` to `path`.
    ///
    /// What an earlier baseline there holds about other handlers is kept, unless `is_gone` says so of a handler's
    /// file and export: a run over one folder or one shard must not forget the rest.
    pub fn write(
        path: &Path,
        results: &[Checked],
        sources: &Sources,
        is_gone: &dyn Fn(&Path, &str) -> bool,
    ) -> Result<Self> {
        let is_new = std::fs::metadata(path).map_or(true, |file| file.len() == 0);
        let mut baseline = match is_new {
            true => Self { base: base_for(path), ..Self::default() },
            false => Self::read(path).context("the file is left as it is; remove it to start afresh")?,
        };
        let statuses: BTreeMap<_, _> =
            results.iter().map(|checked| (baseline.stored_id(&checked.report.id()), checked.report.status)).collect();
        let base = baseline.base.clone();
        let exists =
            |id: &str| id.rsplit_once('#').is_some_and(|(file, name)| !is_gone(&absolute(&base.join(file)), name));
        // A handler that cannot be run today has not shown that its findings are gone.
        baseline
            .findings
            .retain(|old| statuses.get(&old.handler).map_or_else(|| exists(&old.handler), |&now| now == Status::Error));
        baseline.handlers.retain(|old| !statuses.contains_key(&old.handler) && exists(&old.handler));

        for Checked { report, findings, .. } in results {
            let entries: Vec<_> = findings.iter().map(|finding| baseline.entry(finding, sources)).collect();
            baseline.findings.extend(entries);
            let status = if report.status == Status::Error { Status::Error } else { report.verdict(false) };
            let handler = baseline.stored_id(&report.id());
            baseline.handlers.extend((status != Status::Clean).then_some(Unchecked { handler, status }));
        }
        baseline.findings.sort();
        baseline.handlers.sort_by(|a, b| a.handler.cmp(&b.handler));

        let (findings, handlers) = (one_per_line(&baseline.findings)?, one_per_line(&baseline.handlers)?);
        let text =
            format!("{{\n  \"version\": {VERSION},\n  \"findings\": {findings},\n  \"handlers\": {handlers}\n}}\n");
        crate::report::save(path, &text)?;
        Ok(baseline)
    }

    fn entry(&self, finding: &Finding, sources: &Sources) -> Entry {
        Entry {
            handler: self.stored_id(&finding.handler),
            file: relative_to(&self.base, Path::new(&finding.location.file)),
            rule: finding.rule,
            code: sources.code(&finding.location),
        }
    }

    fn stored_id(&self, id: &str) -> String {
        let (file, export) = id.rsplit_once('#').unwrap_or((id, ""));
        format!("{}#{export}", relative_to(&self.base, Path::new(file)))
    }
}

/// The deepest folder of the repository that holds both the baseline and the working directory, so that a baseline
/// at the top works from any folder. For one that is kept elsewhere, the working directory.
fn base_for(path: &Path) -> PathBuf {
    let (path, here) = (absolute(path), paths::working_dir());
    let in_repository = |dir: &Path| dir.ancestors().any(|top| top.join(".git").exists());
    let shared = here.ancestors().find(|dir| path.starts_with(dir));
    shared.filter(|dir| in_repository(dir)).unwrap_or(here).to_path_buf()
}

fn one_per_line(items: &[impl Serialize]) -> Result<String> {
    let lines = items.iter().map(serde_json::to_string).collect::<Result<Vec<_>, _>>()?;
    Ok(if lines.is_empty() { "[]".into() } else { format!("[\n    {}\n  ]", lines.join(",\n    ")) })
}
