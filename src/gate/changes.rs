//! The files that have changed, as Git or the user lists them.

use super::reach::Reach;
use crate::base::handler::Handler;
use crate::base::options::Options;
use crate::base::paths;
use anyhow::{Context, Result, ensure};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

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
        let located = |list: &str| -> Vec<_> { list.split_terminator('\0').map(|name| top.join(name)).collect() };
        let (mut files, mut untracked) = (located(&changed), located(&untracked));
        // Installed packages are no change, unless the repository commits its packages.
        let commits_packages = || git(&top, &["ls-files", "--", "*node_modules/*"]).is_ok_and(|it| !it.is_empty());
        if untracked.iter().any(|file| paths::is_package(file)) && !commits_packages() {
            untracked.retain(|file| !paths::is_package(file));
        }
        files.append(&mut untracked);
        // A link that has changed is known by its own name and by that of its target.
        let targets: Vec<_> = files.iter().filter_map(|file| dunce::canonicalize(file).ok()).collect();
        Ok(Self(files.into_iter().chain(targets).collect()))
    }

    /// These files, which need not exist any more.
    pub fn of(files: &[String]) -> Self {
        Self(files.iter().map(paths::canonical).collect())
    }

    pub fn include(&self, file: &Path) -> bool {
        self.0.contains(&paths::canonical(file))
    }

    /// Whether the handler's result may differ.
    pub(super) fn reach(&self, handler: &Handler, options: &Options) -> bool {
        let own_events = options.events_by_handler.get(&handler.id()).into_iter().flatten();
        if options.events.iter().chain(own_events).any(|event| self.include(Path::new(&event.name))) {
            return true;
        }
        let reach = Reach::of(handler);
        self.0.iter().any(|changed| reach.is_altered_by(changed))
    }
}

fn git(dir: &Path, args: &[&str]) -> Result<String> {
    let output = Command::new("git").args(args).current_dir(dir).output().context("cannot run git")?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr).trim());
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
