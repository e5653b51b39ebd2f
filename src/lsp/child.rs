//! Runs this same program for the language server.

use crate::base::sync::lock;
use anyhow::{Context, Result};
use std::collections::BTreeSet;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::Mutex;

pub struct Pgraph {
    program: PathBuf,
    /// What the user wants passed to every command.
    flags: Vec<OsString>,
    /// The ids of the children that are running, or `None` once the server has stopped.
    running: Mutex<Option<BTreeSet<u32>>>,
}

impl Pgraph {
    pub fn new(flags: Vec<OsString>) -> Result<Self> {
        let program = std::env::current_exe().context("cannot find pgraph's own program")?;
        Ok(Self { program, flags, running: Mutex::new(Some(BTreeSet::new())) })
    }

    pub fn run(&self, dir: &Path, words: &[&str], paths: &[impl AsRef<OsStr>]) -> Result<Output> {
        let mut command = Command::new(&self.program);
        command.current_dir(dir).args(words).args(&self.flags).arg("--").args(paths);
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let child = {
            let mut running = lock(&self.running);
            let running = running.as_mut().context("the server has stopped")?;
            let child = command.spawn().with_context(|| format!("cannot run {}", self.program.display()))?;
            running.insert(child.id());
            child
        };
        let (id, output) = (child.id(), child.wait_with_output());
        lock(&self.running).iter_mut().for_each(|running| _ = running.remove(&id));
        Ok(output?)
    }

    /// Ends the children, and starts no more.
    pub fn stop(&self) {
        lock(&self.running).take().into_iter().flatten().for_each(ask_to_end);
    }
}

/// A child that was killed outright would leave its scratch folders behind.
#[cfg(unix)]
fn ask_to_end(id: u32) {
    use nix::sys::signal::{Signal, kill};
    let _ = kill(nix::unistd::Pid::from_raw(id.cast_signed()), Signal::SIGTERM);
}

/// There is no gentle way here, so the child runs to its end.
#[cfg(not(unix))]
fn ask_to_end(_: u32) {}
