//! The system calls that reach outside the sandbox, and which of them to refuse.

use super::super::{Bounds, Confinement};
use super::is_named_node;
use super::seccomp::{Paused, Watched};
use crate::base::options::Allow;
use crate::base::paths;
use crate::base::sync::lock;
use libc::c_long;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Which arguments of a call name a file.
#[derive(Clone, Copy)]
enum Named {
    ByPath(usize),
    /// By a folder's descriptor, and a path from there in the next argument.
    InFolder(usize),
    ByDescriptor,
}

#[derive(Clone, Copy)]
enum CallEffect {
    /// Opens a file, with flags in the given argument.
    Opens(Named, usize),
    MakesFolder(Named),
    Changes(Named),
    Moves(Named, Named),
    Executes,
    MakesSocket,
    Connects,
}

use CallEffect::*;
use Named::*;

const CALLS: &[(c_long, CallEffect)] = &[
    (libc::SYS_openat, Opens(InFolder(0), 2)),
    (libc::SYS_mkdirat, MakesFolder(InFolder(0))),
    (libc::SYS_mknodat, Changes(InFolder(0))),
    (libc::SYS_unlinkat, Changes(InFolder(0))),
    (libc::SYS_linkat, Changes(InFolder(2))),
    (libc::SYS_symlinkat, Changes(InFolder(1))),
    (libc::SYS_truncate, Changes(ByPath(0))),
    (libc::SYS_fchmodat, Changes(InFolder(0))),
    (libc::SYS_fchownat, Changes(InFolder(0))),
    (libc::SYS_utimensat, Changes(InFolder(0))),
    (libc::SYS_fchmod, Changes(ByDescriptor)),
    (libc::SYS_fchown, Changes(ByDescriptor)),
    (libc::SYS_setxattr, Changes(ByPath(0))),
    (libc::SYS_removexattr, Changes(ByPath(0))),
    (libc::SYS_renameat2, Moves(InFolder(0), InFolder(2))),
    (libc::SYS_execve, Executes),
    (libc::SYS_socket, MakesSocket),
    (libc::SYS_connect, Connects),
];

#[cfg(target_arch = "x86_64")]
const CALLS_OF_ARCHITECTURE: &[(c_long, CallEffect)] = &[
    (libc::SYS_open, Opens(ByPath(0), 1)),
    (libc::SYS_creat, Changes(ByPath(0))),
    (libc::SYS_mkdir, MakesFolder(ByPath(0))),
    (libc::SYS_rmdir, Changes(ByPath(0))),
    (libc::SYS_unlink, Changes(ByPath(0))),
    (libc::SYS_link, Changes(ByPath(1))),
    (libc::SYS_symlink, Changes(ByPath(1))),
    (libc::SYS_chmod, Changes(ByPath(0))),
    (libc::SYS_chown, Changes(ByPath(0))),
    (libc::SYS_lchown, Changes(ByPath(0))),
    (libc::SYS_rename, Moves(ByPath(0), ByPath(1))),
    (libc::SYS_renameat, Moves(InFolder(0), InFolder(2))),
];

/// This is `renameat`, which the `libc` crate does not name on every target.
#[cfg(target_arch = "aarch64")]
const CALLS_OF_ARCHITECTURE: &[(c_long, CallEffect)] = &[(38, Moves(InFolder(0), InFolder(2)))];

const WRITING_FLAGS: i32 = libc::O_WRONLY | libc::O_RDWR | libc::O_CREAT | libc::O_TRUNC;
/// Writing to these changes no file.
const STREAMS: [&str; 6] = ["/dev/null", "/dev/tty", "/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"];
/// The C library tries these sockets by itself, and does without them.
const SYSTEM_SERVICES: [&str; 3] = ["/var/run/nscd", "/run/systemd", "/dev/log"];

fn all_calls() -> impl Iterator<Item = (c_long, CallEffect)> {
    CALLS.iter().chain(CALLS_OF_ARCHITECTURE).copied()
}

pub fn watched(allow: Allow) -> Vec<Watched> {
    let forbidden = all_calls().filter(|(_, effect)| match effect {
        Opens(..) | MakesFolder(_) | Changes(_) | Moves(..) => !allow.write,
        Executes => !allow.run,
        MakesSocket | Connects => !allow.net,
    });
    let flags = |effect| if let Opens(_, argument) = effect { Some((argument, WRITING_FLAGS as u32)) } else { None };
    forbidden.map(|(number, effect)| Watched { number, only_with: flags(effect) }).collect()
}

/// The path that stands at `offset` as a C string.
pub fn path_at(file: &File, offset: u64) -> Option<PathBuf> {
    let mut bytes = [0; libc::PATH_MAX as usize];
    let size = file.read_at(&mut bytes, offset).ok()?;
    Some(OsStr::from_bytes(bytes[..size].split(|&byte| byte == 0).next()?).into())
}

/// Decides on the paused calls of one Node and of the programs that it starts.
pub struct Referee {
    scratch: PathBuf,
    has_launcher: bool,
    confinement: Arc<Confinement>,
}

impl Referee {
    pub fn new(bounds: &Bounds, has_launcher: bool, confinement: Arc<Confinement>) -> Self {
        Self { scratch: bounds.scratch.to_owned(), has_launcher, confinement }
    }

    /// Whether to refuse the call. A refusal is noted, so that the handler is not called clean.
    pub fn refuses(&self, call: &Paused) -> bool {
        let Some((_, effect)) = all_calls().find(|&(number, _)| number == call.number) else { return false };
        if self.has_launcher && !fs::read_link(of_thread(call, "exe")).is_ok_and(|program| is_named_node(&program)) {
            return false;
        }
        let refused = match effect {
            Opens(named, _) | Changes(named) => self.forbidden_write(call, named),
            // A folder that is there gives an error of its own, which its maker expects.
            MakesFolder(named) if self.file(call, named).is_some_and(|folder| folder.exists()) => None,
            MakesFolder(named) => self.forbidden_write(call, named),
            Moves(from, to) => self.forbidden_write(call, from).or_else(|| self.forbidden_write(call, to)),
            Executes => (self.file(call, ByPath(0)))
                .filter(|program| dunce::canonicalize(program).is_ok_and(|program| !is_named_node(&program)))
                .map(|_| ("the start of a program".into(), "--allow-run")),
            MakesSocket if ![libc::AF_INET, libc::AF_INET6].contains(&(call.arguments[0] as i32)) => None,
            Connects if self.is_for_system_service(call) => return true,
            MakesSocket | Connects => Some(("a connection".into(), "--allow-net")),
        };
        let Some((what, flag)) = refused else { return false };
        let refusal = format!("the sandbox refused {what} by native code or a child process; {flag} would allow it");
        lock(&self.confinement.refusals).insert(refusal);
        true
    }

    fn forbidden_write(&self, call: &Paused, named: Named) -> Option<(String, &'static str)> {
        let file = self.file(call, named)?;
        if file.starts_with(&self.scratch) || STREAMS.iter().any(|stream| file.starts_with(stream)) {
            return None;
        }
        // Any other name may be random or hold a secret.
        let is_known = file.starts_with(paths::project_top(paths::working_dir())) && file.exists();
        let what = if is_known { format!("a write to {}", paths::display(&file)) } else { "a write".into() };
        Some((what, "--allow-write"))
    }

    fn is_for_system_service(&self, call: &Paused) -> bool {
        let path = call.arguments[1] + std::mem::offset_of!(libc::sockaddr_un, sun_path) as u64;
        self.read_path(call, path).is_some_and(|path| SYSTEM_SERVICES.iter().any(|service| path.starts_with(service)))
    }

    fn file(&self, call: &Paused, named: Named) -> Option<PathBuf> {
        let (folder, path) = match named {
            ByPath(at) => (libc::AT_FDCWD, call.arguments[at]),
            InFolder(at) => (call.arguments[at] as i32, call.arguments[at + 1]),
            ByDescriptor => (call.arguments[0] as i32, 0),
        };
        let path = if path == 0 { PathBuf::new() } else { self.read_path(call, path)? };
        if path.is_absolute() {
            return Some(paths::absolute(&path));
        }
        let link = if folder == libc::AT_FDCWD { "cwd".into() } else { format!("fd/{folder}") };
        Some(paths::absolute(&fs::read_link(of_thread(call, &link)).ok()?.join(path)))
    }

    /// Where the system keeps a child's memory from its parent, Landlock alone decides, and its refusals go unseen.
    fn read_path(&self, call: &Paused, address: u64) -> Option<PathBuf> {
        let memory = File::open(of_thread(call, "mem")).inspect_err(|_| self.confinement.note_gap());
        path_at(&memory.ok()?, address)
    }
}

fn of_thread(call: &Paused, name: &str) -> PathBuf {
    Path::new("/proc").join(call.thread.to_string()).join(name)
}
