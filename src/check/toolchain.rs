//! What the project's build settings and the local Node add to a handler's report.

use crate::base::handler::Handler;
use crate::base::options::Options;
use crate::base::verdict::{HandlerReport, Status};
use crate::protocol::Problem;
use crate::semantic::resolve::unreadable_settings;
use regex::Regex;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{LazyLock, OnceLock};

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

/// How the engine complains of a global, of one of its functions, or of a method that came after Node 20.
static LACKS_BUILT_IN: LazyLock<Regex> = LazyLock::new(|| {
    let methods = "union|intersection|difference|symmetricDifference|isSubsetOf|isSupersetOf|isDisjointFrom|toArray";
    Regex::new(&format!(
        r"(?-u)(?:^[A-Z][a-zA-Z\d]*[a-z](?:\.\w+)?|\.(?:{methods})) is not (?:a function|a constructor|defined)"
    ))
    .expect("the pattern is valid")
});

/// The major versions that the function is written for and that it runs under, if the second is older.
fn version_gap(handler: &Handler, options: &Options) -> Option<(u32, u32)> {
    let wanted = handler.node_major?;
    node_major(&options.node).filter(|&used| used < wanted).map(|used| (wanted, used))
}

/// Whether an error may only say that the local Node is too old. A made-up success in its place proves nothing.
pub fn is_for_newer_node(problem: &Problem, handler: &Handler, options: &Options) -> bool {
    LACKS_BUILT_IN.is_match(&problem.message) && version_gap(handler, options).is_some()
}

/// A function for a newer Node than the one that ran it may have failed on what the older one lacks.
pub fn add_node_hint(report: &mut HandlerReport, handler: &Handler, options: &Options) {
    if let Some(reason) = &mut report.reason
        && handler.problem.is_none()
        && (report.status == Status::Error || reason.contains("Error: "))
        && let Some((wanted, used)) = version_gap(handler, options)
    {
        *reason +=
            &format!("; it is written for Node {wanted} and ran under Node {used}, so pass that Node with --node");
    }
}

fn node_major(node: &Path) -> Option<u32> {
    static MAJOR: OnceLock<Option<u32>> = OnceLock::new();
    *MAJOR.get_or_init(|| {
        let version = String::from_utf8(Command::new(node).arg("--version").output().ok()?.stdout).ok()?;
        version.trim_start_matches('v').split('.').next()?.parse().ok()
    })
}
