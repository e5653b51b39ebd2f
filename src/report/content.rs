//! What every format says about a finding, and about a handler that was not checked in full.

use super::Report;
use crate::base::facts::Evidence;
use crate::base::paths;
use crate::base::verdict::{Blocker, HandlerReport, Missed, ReachedBy, Status};
use crate::base::words::{count, some_of};
use crate::rules::{Finding, Related, Role};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// How many of a handler's unreached sites the short formats list.
pub const MISSED_SHOWN: usize = 10;
const CAUSES_SHOWN: usize = 4;

/// `file` from the root of its Git repository, as CI services expect. A checkout with no Git folder is known only on
/// GitHub Actions.
pub fn repository_path(file: &str) -> String {
    let path = paths::absolute(Path::new(file));
    let workspace = std::env::var_os("GITHUB_WORKSPACE").and_then(|dir| dunce::canonicalize(dir).ok());
    let roots = [paths::repository(paths::working_dir()), paths::repository(&path), workspace.as_deref()];
    let root = roots.into_iter().flatten().find(|root| path.starts_with(root));
    root.map_or_else(|| file.to_owned(), |root| paths::relative_to(root, &path))
}

/// What a finding says besides its message and places, as pairs of a heading and a sentence.
pub fn details(finding: &Finding) -> Vec<(&'static str, String)> {
    details_with_replay(finding, |command| format!("`{command}`"))
}

/// The same, with the command that replays the finding as `show` gives it.
pub fn details_with_replay(finding: &Finding, show: fn(&str) -> String) -> Vec<(&'static str, String)> {
    let reach = &finding.reached_by;
    let handlers: Vec<_> = finding.handlers().collect();
    let work: Vec<_> = finding.work.iter().map(|work| work.label.as_str()).collect();
    // The message names the work already, unless there is too much of it.
    let unnamed_work = if work.iter().all(|label| finding.message.contains(label)) { &[][..] } else { &work };
    let mut details = vec![
        ("work", some_of(unnamed_work, 8)),
        (if handlers.len() == 1 { "handler" } else { "handlers" }, some_of(&handlers, 5)),
        ("evidence", evidence(finding).into()),
        ("reached with", reach.event.clone()),
    ];
    details.extend(conditions(reach));
    details.extend(finding.notes.iter().map(|note| ("note", note.clone())));
    details.push(("help", finding.help.clone()));
    details.extend((!finding.replay.is_empty()).then(|| ("replay", show(&finding.replay))));
    details.retain(|(_, sentence)| !sentence.is_empty());
    details
}

/// Why the work is known to be I/O, unless the sandbox saw it. A guess has a note of its own.
fn evidence(finding: &Finding) -> &'static str {
    let is_modelled = finding.evidence == Evidence::Modelled && !finding.work.is_empty();
    if is_modelled { "modelled, as a stand-in ran in place of the package" } else { "" }
}

/// What a run was given beside its event, as pairs of a heading and a sentence.
pub fn conditions(reach: &ReachedBy) -> Vec<(&'static str, String)> {
    let lists = [("given", &reach.choices), ("forced", &reach.forced), ("when", &reach.failures)];
    lists.into_iter().filter(|(_, list)| !list.is_empty()).map(|(heading, list)| (heading, some_of(list, 6))).collect()
}

/// The related places in the order of the chain.
pub fn steps(finding: &Finding) -> Vec<&Related> {
    let mut steps: Vec<_> = finding.related.iter().collect();
    steps.sort_by_key(|step| match step.role {
        Role::Handle => 0,
        Role::Starts => 1,
        Role::Cause => 2,
        Role::Terminates => 3,
    });
    steps
}

/// The sites that no run reached. For a handler that did not finish, they would only bury the cause.
pub fn unreached(handler: &HandlerReport) -> &[Missed] {
    if handler.is_unfinished() { &[] } else { &handler.coverage.missed }
}

/// A line of the account of what no run reached.
pub enum Gap<'a> {
    Site(&'a Missed),
    /// A heading and a sentence.
    Words(&'static str, String),
}

/// Up to `limit` unreached sites. Those with one blocker stand together, between its cause and its help.
pub fn gaps(handler: &HandlerReport, limit: usize) -> Vec<Gap<'_>> {
    let mut by_blocker: BTreeMap<_, Vec<_>> = BTreeMap::new();
    unreached(handler).iter().for_each(|site| by_blocker.entry(&site.blocker).or_default().push(site));
    let mut groups = Vec::from_iter(by_blocker);
    groups.sort_by_key(|(_, sites)| Reverse(sites.len()));
    // One large group must not crowd out the other causes.
    let share = (limit / groups.len().max(1)).max(1);
    let (mut gaps, mut shown) = (Vec::new(), 0);
    for (blocker, sites) in groups.into_iter().take(limit) {
        shown += sites.len().min(share);
        gaps.extend(blocker.iter().map(|it| Gap::Words("blocked", it.cause.clone())));
        gaps.extend(sites.into_iter().take(share).map(Gap::Site));
        gaps.extend(blocker.iter().map(|it| Gap::Words("help", it.help.clone())));
    }
    let left = unreached(handler).len() - shown;
    gaps.extend((left > 0).then(|| Gap::Words("not reached", format!("{left} more, which --format json lists"))));
    gaps
}

/// What keeps the runs from the most sites.
pub fn main_blocker(handler: &HandlerReport) -> Option<&Blocker> {
    let blockers = || unreached(handler).iter().filter_map(|site| site.blocker.as_ref());
    blockers().min_by_key(|blocker| Reverse(blockers().filter(|other| other == blocker).count()))
}

/// The handler's `reason`. Where that is only the first of several things that were not seen, the next ones too.
fn causes(handler: &HandlerReport) -> Option<String> {
    if handler.is_unfinished() || handler.reason.as_ref() != handler.unseen.first() {
        return handler.reason.clone();
    }
    let (shown, rest) = handler.unseen.split_at(handler.unseen.len().min(CAUSES_SHOWN));
    let more = (!rest.is_empty()).then(|| format!("{} more, which --format json lists", rest.len()));
    shown.iter().cloned().chain(more).reduce(|all, next| format!("{all}; {next}"))
}

/// Why a handler's verdict is incomplete, if it is.
pub fn shortfall(handler: &HandlerReport) -> Option<String> {
    let (id, coverage) = (handler.id(), &handler.coverage);
    let reason = causes(handler).map(|causes| format!(": {causes}")).unwrap_or_default();
    match handler.status {
        _ if handler.cut_short => Some(format!("{id} was cut short, so it may have more findings{reason}")),
        Status::Error => Some(format!("{id} could not be run{reason}")),
        Status::Findings if handler.verdict(false) == Status::Clean => None,
        Status::Partial | Status::Findings if coverage.missed.is_empty() => {
            Some(format!("{id} was checked only in part{reason}"))
        }
        Status::Partial | Status::Findings => Some(format!(
            "{id} was checked only in part, {} of {}{reason}",
            coverage.reached,
            count(coverage.total, "asynchronous site")
        )),
        Status::Clean => None,
    }
}

/// Names each native module that ran where the operating system did not enforce the sandbox.
pub fn unconfined(report: &Report) -> Option<String> {
    let modules: BTreeSet<_> = report.handlers.iter().flat_map(|handler| &handler.unconfined).cloned().collect();
    let modules = Vec::from_iter(modules).join(", ");
    (!modules.is_empty()).then(|| format!("native code ran that the sandbox cannot hold on this system: {modules}"))
}
