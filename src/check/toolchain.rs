//! What the project's build settings and the local Node add to a handler's report.

use crate::base::handler::Handler;
use crate::base::options::Options;
use crate::base::verdict::{HandlerReport, Status};
use crate::semantic::resolve::unreadable_settings;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

/// Names each manifest, package.json and tsconfig that may govern the handler or one of `modules` and cannot be read.
pub fn add_unreadable(report: &mut HandlerReport, handler: &Handler, modules: &BTreeSet<PathBuf>) {
    let files = modules.iter().chain([&handler.file]);
    let causes: BTreeSet<_> = files.flat_map(|file| unreadable_settings(file)).chain(handler.doubt.clone()).collect();
    let Some(first) = causes.first() else { return };
    // Whatever else went wrong is likely to follow from this.
    let consequence = report.reason.take().map(|reason| format!("; {reason}")).unwrap_or_default();
    report.reason = Some(format!("{first}{consequence}"));
    report.unseen.splice(0..0, causes);
    if report.status == Status::Clean {
        report.status = Status::Partial;
    }
}

/// A function for a newer Node than the one that ran it may have failed on what the older one lacks.
pub fn add_node_hint(report: &mut HandlerReport, handler: &Handler, options: &Options) {
    if let Some(wanted) = handler.node_major
        && handler.problem.is_none()
        && (report.status == Status::Error || report.reason.as_ref().is_some_and(|it| it.contains("Error: ")))
        && let Some(used) = node_major(&options.node).filter(|&used| used < wanted)
    {
        let hint = format!("it is written for Node {wanted} and ran under Node {used}, so pass that Node with --node");
        report.reason = Some(report.reason.take().map_or(hint.clone(), |reason| format!("{reason}; {hint}")));
    }
}

fn node_major(node: &Path) -> Option<u32> {
    static MAJOR: OnceLock<Option<u32>> = OnceLock::new();
    *MAJOR.get_or_init(|| {
        let version = String::from_utf8(Command::new(node).arg("--version").output().ok()?.stdout).ok()?;
        version.trim_start_matches('v').split('.').next()?.parse().ok()
    })
}
