//! The findings that a repository had when it adopted the gate, and the handlers that could not be checked then.
//!
//! An entry names a finding by its code rather than its line, so it survives edits around it.

use super::Selection;
use super::policy::update_status;
use crate::base::input;
use crate::base::paths::{self, absolute, relative_to};
use crate::base::verdict::{HandlerReport, Status};
use crate::check::Checked;
use crate::report::{self, Report, Silenced, Silencer, Sources, signature};
use crate::rules::{Finding, Rule};
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

const VERSION: u32 = 1;

/// One accepted finding. Statements that read the same have an entry each.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct BaselineEntry {
    handler: String,
    file: String,
    rule: Rule,
    code: String,
}

impl BaselineEntry {
    /// The entry without what a formatter changes.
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
    findings: Vec<BaselineEntry>,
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
        report.add_silenced(self.silenced);
        report.baselined_handlers = self.handlers;
        report.stale_baseline_entries = self.stale;
    }
}

impl Baseline {
    pub fn read(path: &Path) -> Result<Self> {
        let name = paths::display(path);
        ensure!(path.exists(), "the baseline {name} does not exist; write it with --write-baseline {name}");
        Ok(Self { base: base_for(path), ..input::json::read_own(path, "a pgraph baseline", VERSION)? })
    }

    /// Removes the accepted findings from `results`.
    pub fn apply(&self, results: &mut [Checked], sources: &Sources) -> Matched {
        let mut unmatched: BTreeMap<BaselineEntry, usize> = BTreeMap::new();
        for entry in &self.findings {
            *unmatched.entry(entry.key()).or_default() += 1;
        }
        let mut matched = Matched::default();
        let mut ran = BTreeSet::new();
        for checked in results {
            checked.findings.sort_by(|a, b| a.location.cmp(&b.location));
            checked.findings.retain_mut(|finding| {
                let Some(left) = unmatched.get_mut(&self.entry(finding, sources).key()) else { return true };
                if *left == 0 {
                    finding.notes.push("the baseline accepts an earlier statement that reads the same".into());
                    return true;
                }
                *left -= 1;
                matched.silenced.push(Silenced::new(finding, Silencer::Baseline));
                false
            });
            update_status(checked);
            self.match_status(&checked.report, &mut matched);
            if checked.report.status != Status::Error {
                ran.insert(self.stored_id(&checked.report.id()));
            }
        }
        unmatched.retain(|entry, _| ran.contains(&entry.handler));
        matched.stale += unmatched.values().sum::<usize>();
        matched
    }

    fn match_status(&self, handler: &HandlerReport, matched: &mut Matched) {
        let id = self.stored_id(&handler.id());
        let Some(accepted) = self.handlers.iter().find(|accepted| accepted.handler == id) else { return };
        // To be `partial` is a step up from `error`.
        if handler.status == accepted.status || handler.status == Status::Partial {
            matched.handlers.insert(handler.id());
        } else if handler.status == Status::Clean {
            matched.stale += 1;
        }
    }

    /// Writes the baseline of `results` to `path`. What an earlier one there holds about other handlers is kept: a run
    /// over one folder or one shard must not forget the rest.
    pub fn write(path: &Path, results: &[Checked], selection: &Selection, sources: &Sources) -> Result<Self> {
        let is_new = std::fs::metadata(path).map_or(true, |file| file.len() == 0);
        let mut baseline = match is_new {
            true => Self { base: base_for(path), ..Self::default() },
            false => Self::read(path).context("the file is left as it is; remove it to start afresh")?,
        };
        baseline.forget(results, selection);
        for Checked { report, findings, .. } in results {
            let entries: Vec<_> = findings.iter().map(|finding| baseline.entry(finding, sources)).collect();
            baseline.findings.extend(entries);
            let status = if report.status == Status::Error { Status::Error } else { report.verdict(false) };
            if status != Status::Clean {
                baseline.handlers.push(Unchecked { handler: baseline.stored_id(&report.id()), status });
            }
        }
        baseline.findings.sort();
        baseline.handlers.sort_by(|a, b| a.handler.cmp(&b.handler));

        let (findings, handlers) = (one_per_line(&baseline.findings)?, one_per_line(&baseline.handlers)?);
        let text =
            format!("{{\n  \"version\": {VERSION},\n  \"findings\": {findings},\n  \"handlers\": {handlers}\n}}\n");
        report::save(path, &text)?;
        Ok(baseline)
    }

    /// Drops what `results` replace, and what is about handlers that are gone.
    fn forget(&mut self, results: &[Checked], selection: &Selection) {
        let statuses: BTreeMap<_, _> =
            results.iter().map(|checked| (self.stored_id(&checked.report.id()), checked.report.status)).collect();
        let exists = |id: &str| {
            id.rsplit_once('#')
                .is_some_and(|(file, export)| !selection.is_gone(&absolute(&self.base.join(file)), export))
        };
        self.findings.retain(|old| match statuses.get(&old.handler) {
            // A handler that cannot be run today has not shown that its findings are gone.
            Some(&status) => status == Status::Error,
            None => exists(&old.handler),
        });
        self.handlers.retain(|old| !statuses.contains_key(&old.handler) && exists(&old.handler));
    }

    fn entry(&self, finding: &Finding, sources: &Sources) -> BaselineEntry {
        BaselineEntry {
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
    let shared = here.ancestors().find(|dir| path.starts_with(dir));
    shared.filter(|dir| paths::repository(dir).is_some()).unwrap_or(here).to_path_buf()
}

fn one_per_line(items: &[impl Serialize]) -> Result<String> {
    let lines = items.iter().map(serde_json::to_string).collect::<Result<Vec<_>, _>>()?;
    Ok(if lines.is_empty() { "[]".into() } else { format!("[\n    {}\n  ]", lines.join(",\n    ")) })
}
