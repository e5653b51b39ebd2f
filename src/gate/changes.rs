//! Which handlers a change can reach. When in doubt, it can.

use super::reach::{Closure, Imports};
use crate::base::handler::Handler;
use crate::base::options::Options;
use crate::base::paths;
use crate::discover::walk;
use anyhow::{Context, Result, ensure};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

/// What manifests are split into.
const MANIFEST_EXTENSIONS: &[&str] = &["yml", "yaml", "toml", "tf", "tfvars", "template"];
/// What package lists, locks, tsconfigs and events are kept in.
const DATA_EXTENSIONS: &[&str] = &["json", "jsonc", "lock", "lockb", "vars"];

/// The files that differ from a commit: changed, added, deleted or untracked.
pub struct Changes(BTreeSet<PathBuf>);

impl Changes {
    /// The changes since the working tree branched off `reference`.
    pub fn since(reference: &str) -> Result<Self> {
        let here = paths::working_dir();
        let top = git(here, &["rev-parse", "--show-toplevel"]).context("--changed-since needs a Git repository")?;
        let top = dunce::canonicalize(top.trim_end_matches(['\r', '\n']))?;
        let commit = git(here, &["rev-parse", "--verify", "--end-of-options", &format!("{reference}^{{commit}}")])
            .with_context(|| {
                format!("--changed-since: Git has no commit `{reference}`; a shallow clone must fetch it")
            })?;
        // A shallow clone may lack the common ancestor. The commit itself differs in at least the same files.
        let base = git(here, &["merge-base", commit.trim(), "HEAD"]).unwrap_or(commit);
        let changed = git(&top, &["diff", "--name-only", "--no-renames", "--no-relative", "-z", base.trim(), "--"])?;
        let untracked = git(&top, &["ls-files", "--others", "--exclude-standard", "-z"])?;
        let files = changed.split_terminator('\0').chain(untracked.split_terminator('\0')).map(|name| top.join(name));
        let files = files.map(|file| dunce::canonicalize(&file).unwrap_or(file));
        Ok(Self(files.filter(|file| !paths::is_package(file)).collect()))
    }

    /// These files, which need not exist any more.
    pub fn of(files: &[String]) -> Self {
        let locate = |file: &String| dunce::canonicalize(file).unwrap_or_else(|_| paths::absolute(Path::new(file)));
        Self(files.iter().map(locate).collect())
    }

    pub fn include(&self, file: &Path) -> bool {
        self.0.contains(&dunce::canonicalize(file).unwrap_or_else(|_| paths::absolute(file)))
    }

    /// Whether the handler's result may differ.
    pub(super) fn reach(&self, handler: &Handler, options: &Options, imports: &Imports) -> bool {
        let own_events = options.events_by_handler.get(&handler.id()).into_iter().flatten();
        if options.events.iter().chain(own_events).any(|event| self.include(Path::new(&event.name))) {
            return true;
        }
        let closure = imports.closure(handler);
        self.0.iter().any(|changed| reaches(changed, handler, &closure))
    }
}

fn reaches(changed: &Path, handler: &Handler, closure: &Closure) -> bool {
    let holds_own_file = |dir: &Path| closure.files.keys().any(|file| file.starts_with(dir));
    let mentions = |name: &str| closure.files.values().any(|file| file.text.contains(name));
    // A changed submodule is listed as its folder.
    if closure.may_load(changed) || holds_own_file(changed) {
        return true;
    }
    let (name, folder) = (walk::name(changed), walk::folder(changed));
    if !changed.exists() {
        // A deleted module no longer resolves, so only its name shows who imported it.
        let stem = walk::stem(changed);
        let by_folder = stem == "index" && (mentions(walk::name(folder)) || holds_own_file(folder));
        if mentions(stem) || by_folder || (handler.problem.is_some() && changed.starts_with(&handler.root)) {
            return true;
        }
    }
    if walk::is_code(changed) {
        return false;
    }
    let is_manifest = MANIFEST_EXTENSIONS.contains(&paths::extension(changed));
    let is_settings = is_manifest || DATA_EXTENSIONS.contains(&paths::extension(changed)) || name.starts_with(".env");
    let governed = if walk::name(folder) == "events" { walk::folder(folder) } else { folder };
    let below_manifest = handler.declared_in.as_deref().is_some_and(|file| changed.starts_with(walk::folder(file)));
    mentions(name) || (is_settings && holds_own_file(governed)) || (is_manifest && below_manifest)
}

fn git(dir: &Path, args: &[&str]) -> Result<String> {
    let output = Command::new("git").args(args).current_dir(dir).output().context("cannot run git")?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr).trim());
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
