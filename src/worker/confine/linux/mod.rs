//! Confinement on Linux. Landlock and seccomp bind a thread and whatever it starts, so each Node is started by a
//! thread that binds itself first and then ends.

mod calls;
mod rules;
mod seccomp;

use super::{Bounds, Confinement};
use crate::base::scratch::Process;
use calls::Referee;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, mpsc};
use std::thread;

pub fn spawn(command: &mut Command, bounds: &Bounds, confinement: &Arc<Confinement>) -> io::Result<Process> {
    let program = dunce::canonicalize(command.get_program())?;
    // Snap's launcher needs privileges that a confined process cannot gain.
    if program.ends_with("snap") {
        confinement.note_gap();
        return Process::spawn(command);
    }
    // A launcher, such as a version manager's shim, runs programs and writes files of its own. Landlock cannot tell
    // it from Node, but the referee can.
    let node_files = files_to_execute(&program);
    let referee = Referee::new(bounds, node_files.is_none(), confinement.clone());
    let (sender, listener) = mpsc::channel::<seccomp::NotifyListener>();
    thread::Builder::new()
        .spawn(move || listener.recv().map(|listener| listener.serve(|call| referee.refuses(call))))?;

    let start = move || {
        let is_restricted = node_files.is_some_and(|files| rules::restrict_thread(bounds, &files).unwrap_or(false));
        let is_watched = seccomp::watch_thread(&calls::watched(bounds.allow)).is_ok_and(|it| sender.send(it).is_ok());
        if !(is_restricted && is_watched) {
            confinement.note_gap();
        }
        Process::spawn(command)
    };
    thread::scope(|scope| {
        let starter = thread::Builder::new().spawn_scoped(scope, start)?;
        starter.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

fn is_named_node(program: &Path) -> bool {
    program.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"node"))
}

/// Node and the dynamic loader that the kernel executes for it, or `None` if `program` only launches Node.
fn files_to_execute(program: &Path) -> Option<Vec<PathBuf>> {
    let mut head = Vec::new();
    File::open(program).ok()?.take(1 << 16).read_to_end(&mut head).ok()?;
    let is_node = is_named_node(program) && head.starts_with(b"\x7fELF\x02");
    is_node.then(|| loader_of(program, &head).into_iter().chain([program.to_owned()]).collect())
}

/// The `PT_INTERP` of a 64-bit ELF file that begins with `head`.
fn loader_of(program: &Path, head: &[u8]) -> Option<PathBuf> {
    const HEADER_BYTES: usize = 56;
    let word = |bytes: &[u8], at: usize| Some(u64::from_le_bytes(*bytes.get(at..)?.first_chunk()?));
    let (table, count) = (word(head, 0x20)? as usize, word(head, 0x38)? as u16);
    let mut headers = head.get(table..)?.chunks(HEADER_BYTES).take(count.into());
    let header = headers.find(|header| header.starts_with(&libc::PT_INTERP.to_le_bytes()))?;
    calls::path_at(&File::open(program).ok()?, word(header, 8)?)
}
