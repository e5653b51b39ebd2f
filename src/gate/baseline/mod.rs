//! The findings that a repository had when it adopted the gate, and what could not be checked then.
//!
//! An entry names a finding by its code rather than its line, so it survives edits around it.

mod stored;

use super::Selection;
use super::policy::update_status;
use crate::base::paths::{self, absolute, relative_to};
use crate::base::verdict::{HandlerReport, Status};
use crate::base::words::some_of;
use crate::check::Checked;
use crate::report::{Report, Silenced, Silencer, Sources, signature};
use crate::rules::{Finding, Rule};
use anyhow::{Context, Result};
use regex::Regex;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use stored::{AcceptedFinding, AcceptedHandler, BaselineEntry, Stored, Unseen};

pub struct Baseline {
    stored: Stored,
    /// The folder that the paths in the entries start from.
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

/// Entries, each of which can be matched once.
struct Unmatched<T>(BTreeMap<T, usize>);

impl<T: BaselineEntry> Unmatched<T> {
    fn of<'a>(entries: impl IntoIterator<Item = &'a T>) -> Self
    where
        T: 'a,
    {
        let mut counts = BTreeMap::new();
        entries.into_iter().for_each(|entry| *counts.entry(entry.key()).or_default() += 1);
        Self(counts)
    }

    /// Uses up one that is like `entry`, if any is left.
    fn take(&mut self, entry: &T) -> bool {
        self.0.get_mut(&entry.key()).filter(|left| **left > 0).map(|left| *left -= 1).is_some()
    }
}

impl Baseline {
    pub fn read(path: &Path) -> Result<Self> {
        Ok(Self { stored: Stored::read(path)?, base: base_for(path) })
    }

    /// Removes the accepted findings from `results`.
    pub fn apply(&self, results: &mut [Checked], sources: &Sources) -> Matched {
        let mut findings = Unmatched::of(&self.stored.findings);
        let mut unseen = Unmatched::of(&self.stored.unseen);
        let mut matched = Matched::default();
        for checked in results {
            let (_, repaired) = self.not_found_again(checked, sources);
            matched.stale += repaired;
            checked.findings.sort_by(|a, b| a.location.cmp(&b.location));
            checked.findings.retain_mut(|finding| {
                let entry = self.entry(&checked.report, finding, sources);
                let is_accepted = findings.take(&entry);
                if is_accepted {
                    matched.silenced.push(Silenced::new(finding, Silencer::Baseline));
                } else if findings.0.contains_key(&entry.key()) {
                    finding.notes.push("the baseline accepts an earlier statement that reads the same".into());
                }
                !is_accepted
            });
            update_status(checked);
            self.match_status(&mut checked.report, &mut unseen, &mut matched);
        }
        matched
    }

    fn match_status(&self, handler: &mut HandlerReport, unseen: &mut Unmatched<Unseen>, matched: &mut Matched) {
        let id = self.stored_id(handler);
        let Some(accepted) = self.stored.handlers.iter().find(|accepted| accepted.handler == id) else { return };
        let is_accepted = match handler.status {
            _ if handler.cut_short => false,
            Status::Error => accepted.status == Status::Error,
            Status::Partial if accepted.whole => true,
            Status::Partial => {
                let new = self.unseen_in(handler).into_iter().filter(|it| !unseen.take(it));
                let new: Vec<_> = new.map(|it| it.what).collect();
                if !new.is_empty() {
                    handler.reason = Some(format!("new since the baseline: {}", some_of(&new, 5)));
                }
                new.is_empty()
            }
            Status::Clean | Status::Findings => false,
        };
        matched.handlers.extend(is_accepted.then(|| handler.id()));
        matched.stale += usize::from(handler.status == Status::Clean);
    }

    /// Writes the baseline of `results` to `path`. What an earlier one there holds is kept unless this run shows it to
    /// be gone: a run over one folder, or one that reached less, must not forget the rest.
    pub fn write(path: &Path, results: &[Checked], selection: &Selection, sources: &Sources) -> Result<Self> {
        let is_new = std::fs::metadata(path).map_or(true, |file| file.len() == 0);
        let mut baseline = match is_new {
            true => Self { stored: Stored::default(), base: base_for(path) },
            false => Self::read(path).context("the file is left as it is; remove it to start afresh")?,
        };
        baseline.forget_removed_handlers(results, selection, sources);
        for checked in results {
            baseline.replace_findings(checked, sources);
            baseline.replace_status(&checked.report);
        }
        baseline.stored.save(path)?;
        Ok(baseline)
    }

    fn forget_removed_handlers(&mut self, results: &[Checked], selection: &Selection, sources: &Sources) {
        let ran: BTreeSet<_> = results.iter().map(|checked| self.stored_id(&checked.report)).collect();
        let exists = |id: &String| {
            let (file, export) = id.rsplit_once('#').unwrap_or((id, ""));
            let file = absolute(&self.base.join(file));
            // A handler that is excluded, or whose manifest cannot be read, is not found but is still there.
            let is_named = || sources.get(&paths::display(&file)).is_some_and(|it| has_word(&it.text, export));
            ran.contains(id) || !selection.is_gone(&file, export) || is_named()
        };
        self.stored.findings.retain(|old| exists(&old.handler));
        self.stored.handlers.retain(|old| exists(&old.handler));
        self.stored.unseen.retain(|old| exists(&old.handler));
    }

    fn replace_findings(&mut self, checked: &Checked, sources: &Sources) {
        let id = self.stored_id(&checked.report);
        let (mut entries, _) = self.not_found_again(checked, sources);
        entries.extend(checked.findings.iter().map(|finding| self.entry(&checked.report, finding, sources)));
        self.stored.findings.retain(|old| old.handler != id);
        self.stored.findings.extend(entries);
    }

    fn replace_status(&mut self, report: &HandlerReport) {
        // A run that was cut short says nothing about the handler, so what was known stays.
        if report.cut_short {
            return;
        }
        let id = self.stored_id(report);
        let status = if report.status == Status::Error { Status::Error } else { report.verdict(false) };
        if status != Status::Error {
            let unseen = self.unseen_in(report);
            self.stored.unseen.retain(|old| old.handler != id);
            self.stored.unseen.extend(unseen);
        }
        self.stored.handlers.retain(|old| old.handler != id);
        if status != Status::Clean {
            self.stored.handlers.push(AcceptedHandler { handler: id, status, whole: false });
        }
    }

    /// Of the handler's entries that match no finding: those that the run may not have reached, and how many of them
    /// are repaired.
    fn not_found_again(&self, checked: &Checked, sources: &Sources) -> (Vec<AcceptedFinding>, usize) {
        let id = self.stored_id(&checked.report);
        let found: Vec<_> =
            checked.findings.iter().map(|finding| self.entry(&checked.report, finding, sources)).collect();
        let mut unmatched = Unmatched::of(&found);
        let (mut unreached, mut repaired) = (Vec::new(), 0);
        for entry in self.stored.findings.iter().filter(|old| old.handler == id && !unmatched.take(old)) {
            let claimed = found.iter().chain(&unreached).filter(|other| other.key() == entry.key()).count();
            // A module that is loaded by a computed name may be missed with nothing to show for it.
            let was_loaded = checked.modules.contains(&absolute(&self.base.join(&entry.file)));
            let is_seen_in_full = was_loaded && checked.report.verdict(false) == Status::Clean;
            if checked.report.is_unfinished() || (!is_seen_in_full && self.copies_of(entry, sources) > claimed) {
                unreached.push(entry.clone());
            } else {
                repaired += 1;
            }
        }
        (unreached, repaired)
    }

    /// How many times the entry's code still stands in its file. Dropped work that is now awaited does not count.
    fn copies_of(&self, entry: &AcceptedFinding, sources: &Sources) -> usize {
        let Some(source) = sources.get(&paths::display(&self.base.join(&entry.file))) else { return 0 };
        let text = signature(&source.text);
        let is_awaited = |at: usize| entry.rule == Rule::BrokenPromise && text[..at].ends_with("await");
        text.match_indices(&signature(&entry.code)).filter(|&(at, _)| !is_awaited(at)).count()
    }

    fn entry(&self, handler: &HandlerReport, finding: &Finding, sources: &Sources) -> AcceptedFinding {
        AcceptedFinding {
            handler: self.stored_id(handler),
            file: relative_to(&self.base, Path::new(&finding.location.file)),
            rule: finding.rule,
            code: sources.code(&finding.location),
        }
    }

    fn unseen_in(&self, report: &HandlerReport) -> Vec<Unseen> {
        let handler = self.stored_id(report);
        let sites = (report.coverage.missed.iter())
            .map(|site| (Some(relative_to(&self.base, Path::new(&site.file))), site.text.clone()));
        let reason = report.reason.iter().filter(|_| report.unseen.is_empty());
        let causes = report.unseen.iter().chain(reason).map(|cause| (None, without_positions(cause)));
        sites.chain(causes).map(|(file, what)| Unseen { handler: handler.clone(), file, what }).collect()
    }

    fn stored_id(&self, handler: &HandlerReport) -> String {
        format!("{}#{}", relative_to(&self.base, Path::new(&handler.file)), handler.export)
    }
}

/// A sentence with `a.js` for `src/a.js:3`, so that it stays the same when lines move or lint runs from elsewhere.
fn without_positions(sentence: &str) -> String {
    static POSITION: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"(?:[^\s`]*/)?([^\s`/:]+\.\w+)(?::\d+){1,2}|\b(line) \d+").expect("the pattern is valid")
    });
    POSITION.replace_all(sentence, "$1$2").into_owned()
}

fn has_word(text: &str, word: &str) -> bool {
    text.split(|character: char| !character.is_alphanumeric() && !"_$".contains(character)).any(|it| it == word)
}

/// The deepest folder of the repository that holds both the baseline and the working directory, so that a baseline
/// at the top works from any folder. For one that is kept elsewhere, the working directory.
fn base_for(path: &Path) -> PathBuf {
    let (path, here) = (absolute(path), paths::working_dir());
    let shared = here.ancestors().find(|dir| path.starts_with(dir));
    shared.filter(|dir| paths::repository(dir).is_some()).unwrap_or(here).to_path_buf()
}
