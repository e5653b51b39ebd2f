//! Has the operating system hold a Node process to the sandbox, so that native code is held too.
//!
//! On Linux, Landlock refuses what is forbidden, but tells nobody. So a seccomp filter first shows each such system
//! call to a thread of ours, which refuses it and notes that. Other systems enforce nothing.

#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
#[path = "linux/mod.rs"]
mod system;

#[cfg(not(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64"))))]
mod system {
    use super::*;

    pub fn spawn(command: &mut Command, _: &Bounds, confinement: &Arc<Confinement>) -> std::io::Result<Process> {
        confinement.note_gap();
        Process::spawn(command)
    }
}

use crate::base::options::Allow;
use crate::base::scratch::Process;
use crate::base::sync::lock;
use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

/// What a process may do.
pub struct Bounds<'a> {
    pub allow: Allow,
    /// The one folder that it may always write in.
    pub scratch: &'a Path,
}

/// How a process has fared against its bounds.
#[derive(Default)]
pub struct Confinement {
    has_gap: AtomicBool,
    refusals: Mutex<BTreeSet<String>>,
}

impl Confinement {
    /// Whether all that is forbidden is both refused and noticed.
    pub fn is_enforced(&self) -> bool {
        !self.has_gap.load(Ordering::Relaxed)
    }

    /// What has been refused, in words.
    pub fn refusals(&self) -> BTreeSet<String> {
        lock(&self.refusals).clone()
    }

    fn note_gap(&self) {
        self.has_gap.store(true, Ordering::Relaxed);
    }
}

pub fn spawn(command: &mut Command, bounds: &Bounds) -> std::io::Result<(Process, Arc<Confinement>)> {
    let confinement = Arc::default();
    let process = match bounds.allow {
        Allow { net: true, run: true, write: true } => Process::spawn(command)?,
        _ => system::spawn(command, bounds, &confinement)?,
    };
    Ok((process, confinement))
}
