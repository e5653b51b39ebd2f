//! Scratch folders and child processes that are cleared away on Ctrl-C as well as on a normal exit.

use super::sync::lock;
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};
use std::sync::{Arc, Mutex, MutexGuard, Once, Weak};

const INTERRUPTED: i32 = 130;

struct Registry {
    dirs: Vec<PathBuf>,
    children: Vec<Weak<Mutex<Child>>>,
}

static REGISTRY: Mutex<Registry> = Mutex::new(Registry { dirs: Vec::new(), children: Vec::new() });

fn registry() -> MutexGuard<'static, Registry> {
    static HANDLER: Once = Once::new();
    // Without a handler only the clean-up is lost, which is no reason to refuse to run.
    HANDLER.call_once(|| drop(ctrlc::set_handler(clear_and_exit)));
    lock(&REGISTRY)
}

fn clear_and_exit() {
    // The lock is held to the end, so that no thread starts anything new.
    let registry = lock(&REGISTRY);
    for child in registry.children.iter().filter_map(Weak::upgrade) {
        kill(&child);
    }
    registry.dirs.iter().for_each(|dir| drop(std::fs::remove_dir_all(dir)));
    std::process::exit(INTERRUPTED);
}

fn kill(child: &Mutex<Child>) -> Option<ExitStatus> {
    let mut child = lock(child);
    drop(child.kill());
    child.wait().ok()
}

/// Runs `work` to its end before a Ctrl-C takes effect.
pub fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    let _held = registry();
    work()
}

/// A temporary folder, removed when dropped.
pub struct ScratchDir(PathBuf);

impl ScratchDir {
    pub fn new() -> Result<Self> {
        let mut registry = registry();
        let dir = tempfile::Builder::new()
            .prefix("pgraph-")
            .tempdir()
            .with_context(|| format!("cannot make a scratch folder in {}", std::env::temp_dir().display()))?;
        let path = dunce::canonicalize(dir.keep())?;
        registry.dirs.push(path.clone());
        Ok(Self(path))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for ScratchDir {
    fn drop(&mut self) {
        let mut registry = registry();
        registry.dirs.retain(|dir| *dir != self.0);
        drop(std::fs::remove_dir_all(&self.0));
    }
}

/// A child process, killed when dropped.
pub struct Process(Arc<Mutex<Child>>);

impl Process {
    pub fn spawn(command: &mut Command) -> std::io::Result<Self> {
        let mut registry = registry();
        let child = Arc::new(Mutex::new(command.spawn()?));
        registry.children.retain(|child| child.strong_count() > 0);
        registry.children.push(Arc::downgrade(&child));
        Ok(Self(child))
    }

    /// The child itself. Do not block while holding it: Ctrl-C needs it too.
    pub fn child(&self) -> MutexGuard<'_, Child> {
        lock(&self.0)
    }

    /// Kills the process unless it has exited, and returns how it ended.
    pub fn stop(&self) -> Option<ExitStatus> {
        kill(&self.0)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.stop();
    }
}
