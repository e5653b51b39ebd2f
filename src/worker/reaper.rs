//! Clears up after a `pgraph` that is killed outright, and so cannot do it itself.

use std::path::Path;
use std::process::{Child, Command, Stdio};

/// Its input ends when `pgraph` does, however that comes about. It then stops its process group, which it outlives
/// long enough to remove the folder.
const SCRIPT: &str = r#"trap '' TERM; read -r _; kill -s TERM 0; rm -rf -- "$PGRAPH_SCRATCH"; kill -s KILL 0"#;

/// A shell that leads the process group of the Node processes. Windows has none.
pub struct Reaper(Option<Child>);

impl Reaper {
    pub fn start(scratch: &Path) -> Self {
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", SCRIPT]).env("PGRAPH_SCRATCH", scratch);
        shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        // Without a shell only this clean-up is lost, which is no reason to refuse to run.
        Self(join_group(&mut shell, 0).then(|| shell.spawn().ok()).flatten())
    }

    /// Makes the process that `command` starts, and all that it starts in turn, end with this reaper.
    pub fn adopt(&self, command: &mut Command) {
        if let Some(shell) = &self.0 {
            join_group(command, shell.id());
        }
    }
}

impl Drop for Reaper {
    fn drop(&mut self) {
        // Waiting closes its input.
        drop(self.0.as_mut().map(Child::wait));
    }
}

/// Returns whether this system has process groups. Group 0 is a new one.
#[cfg(unix)]
fn join_group(command: &mut Command, group: u32) -> bool {
    std::os::unix::process::CommandExt::process_group(command, group as i32);
    true
}

#[cfg(not(unix))]
fn join_group(_: &mut Command, _: u32) -> bool {
    false
}
