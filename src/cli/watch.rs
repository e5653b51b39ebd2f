//! `pgraph lint --watch`.
//!
//! Each lint is a child process, because a process remembers how imports resolve. Files are polled: that skips what Git
//! ignores, where the system's notifications would need a watch on every folder of `node_modules`.

use super::{Exit, inform, print};
use crate::base::paths;
use anyhow::{Context, Result};
use std::collections::{BTreeMap, BTreeSet};
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant, SystemTime};

const SHORTEST_PAUSE: Duration = Duration::from_millis(250);
/// The pause is at least so many times as long as the poll before it, so that a huge repository does not fill a core.
const PAUSE_PER_POLL: u32 = 10;
const CLEAR_SCREEN: &str = "\x1b[2J\x1b[H";
/// Beside code, what a verdict may depend on: manifests, settings, lock files and events.
const DATA_EXTENSIONS: &[&str] = &["json", "jsonc", "yml", "yaml", "toml", "tf", "tfvars", "template", "lock", "vars"];

/// The size and time of each watched file.
type Snapshot = BTreeMap<PathBuf, Option<(u64, SystemTime)>>;

pub struct WatchedFiles {
    /// Searched afresh at each poll.
    folders: BTreeSet<PathBuf>,
    /// Watched wherever they are.
    files: Vec<PathBuf>,
    /// What the lint itself writes.
    output: Option<PathBuf>,
}

/// Runs this same command without `--watch`, and again after every change. Only an error or a signal ends it.
pub fn run(watched: &WatchedFiles) -> Result<Exit> {
    let program = std::env::current_exe().context("cannot find pgraph's own program")?;
    let mut words: Vec<_> = std::env::args_os().skip(1).collect();
    words.retain(|word| word != "--watch");
    loop {
        // Taken first, so that a change during the lint leads to another.
        let linted = watched.snapshot();
        if std::io::stdout().is_terminal() {
            print(CLEAR_SCREEN)?;
        }
        Command::new(&program).args(&words).status().with_context(|| format!("cannot run {}", program.display()))?;
        inform("Watching for changes. Press Ctrl-C to stop.");
        watched.wait_for_change(&linted);
    }
}

impl WatchedFiles {
    /// Watches the whole project around each of `targets`, as a handler may import any module of it.
    pub fn new<'a>(
        targets: impl Iterator<Item = PathBuf>,
        files: impl Iterator<Item = &'a PathBuf>,
        output: Option<&Path>,
    ) -> Self {
        let folders = targets.map(|path| if path.is_file() { paths::folder(&path).to_owned() } else { path });
        let folders = folders.chain([paths::working_dir().to_owned()]);
        Self {
            folders: folders.map(|folder| paths::project_top(&folder).to_owned()).collect(),
            files: files.map(|file| paths::absolute(file)).collect(),
            output: output.map(paths::absolute),
        }
    }

    /// Returns once the files differ from `linted` and have stopped changing.
    fn wait_for_change(&self, linted: &Snapshot) {
        let mut last = linted.clone();
        loop {
            let began = Instant::now();
            let now = self.snapshot();
            if now == last && now != *linted {
                return;
            }
            last = now;
            std::thread::sleep(SHORTEST_PAUSE.max(began.elapsed() * PAUSE_PER_POLL));
        }
    }

    fn snapshot(&self) -> Snapshot {
        let stamp = |path: PathBuf| {
            let metadata = std::fs::metadata(&path).ok();
            (path, metadata.and_then(|metadata| Some((metadata.len(), metadata.modified().ok()?))))
        };
        let found = self.folders.iter().flat_map(|folder| files_under(folder));
        let all = found.chain(self.files.iter().cloned());
        all.filter(|file| Some(file) != self.output.as_ref()).map(stamp).collect()
    }
}

fn files_under(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let mut walker = ignore::WalkBuilder::new(folder);
    walker.hidden(false).git_global(false).ignore(false).require_git(false);
    walker.filter_entry(|entry| !matches!(paths::name(entry.path()), ".git" | "node_modules"));
    let matters = |path: &PathBuf| {
        let name = paths::name(path);
        let is_setting = name.starts_with(".env") || name.starts_with("Dockerfile");
        paths::is_code(path) || DATA_EXTENSIONS.contains(&paths::extension(path)) || is_setting
    };
    walker.build().flatten().map(ignore::DirEntry::into_path).filter(matters)
}
