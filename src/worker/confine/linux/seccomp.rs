//! seccomp's user notification: the kernel pauses chosen system calls until a thread of ours has answered.

use libc::{BPF_ABS, BPF_JEQ, BPF_JMP, BPF_JSET, BPF_LD, BPF_RET, BPF_W, c_long, seccomp_data, sock_filter};
use std::io;
use std::mem::offset_of;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};

/// `AUDIT_ARCH_X86_64` or `AUDIT_ARCH_AARCH64`: whose numbers of system calls the filter knows.
const ARCHITECTURE: u32 = if cfg!(target_arch = "x86_64") { 0xC000_003E } else { 0xC000_00B7 };

/// A system call to pause.
pub struct Watched {
    pub number: c_long,
    /// An argument and some bits: it is paused only if that argument has one of them.
    pub only_with: Option<(usize, u32)>,
}

/// A system call that is paused.
pub struct Paused {
    pub thread: u32,
    pub number: c_long,
    pub arguments: [u64; 6],
}

pub struct NotifyListener(OwnedFd);

fn filter(watched: &[Watched]) -> Vec<sock_filter> {
    let instruction = |code: u32, k, jt, jf| sock_filter { code: code as u16, jt, jf, k };
    let load = |offset: usize| instruction(BPF_LD | BPF_W | BPF_ABS, offset as u32, 0, 0);
    let skip_unless = |test, value, skipped| instruction(BPF_JMP | test, value, 0, skipped);
    let [pause, allow] =
        [libc::SECCOMP_RET_USER_NOTIF, libc::SECCOMP_RET_ALLOW].map(|it| instruction(BPF_RET, it, 0, 0));

    let mut program = vec![
        load(offset_of!(seccomp_data, arch)),
        instruction(BPF_JMP | BPF_JEQ, ARCHITECTURE, 1, 0),
        allow,
        load(offset_of!(seccomp_data, nr)),
    ];
    for call in watched {
        let body = match call.only_with {
            None => vec![pause],
            Some((argument, bits)) => {
                vec![load(offset_of!(seccomp_data, args) + 8 * argument), skip_unless(BPF_JSET, bits, 1), pause, allow]
            }
        };
        program.push(skip_unless(BPF_JEQ, call.number as u32, body.len() as u8));
        program.extend(body);
    }
    program.push(allow);
    program
}

/// Binds the calling thread for good. Another thread must serve the listener.
pub fn watch_thread(watched: &[Watched]) -> io::Result<NotifyListener> {
    if !is_supported() {
        return Err(io::ErrorKind::Unsupported.into());
    }
    let mut filter = filter(watched);
    let program = libc::sock_fprog { len: filter.len() as u16, filter: filter.as_mut_ptr() };
    // Without `SPEC_ALLOW`, older kernels slow the process down against attacks that are no concern here.
    let flags = libc::SECCOMP_FILTER_FLAG_NEW_LISTENER | libc::SECCOMP_FILTER_FLAG_SPEC_ALLOW;
    // SAFETY: `program` and its instructions outlive the call, which returns a new descriptor or -1.
    unsafe {
        libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1_usize, 0_usize, 0_usize, 0_usize);
        match libc::syscall(libc::SYS_seccomp, libc::SECCOMP_SET_MODE_FILTER, flags, &raw const program) {
            -1 => Err(io::Error::last_os_error()),
            descriptor => Ok(NotifyListener(OwnedFd::from_raw_fd(descriptor as i32))),
        }
    }
}

impl NotifyListener {
    /// Answers until the last watched process has gone. A call that is refused fails with `EACCES`.
    pub fn serve(self, refuses: impl Fn(&Paused) -> bool) {
        let descriptor = self.0.as_raw_fd();
        while self.has_more() {
            // SAFETY: the struct holds only integers, and the kernel wants it zeroed.
            let mut request: libc::seccomp_notif = unsafe { std::mem::zeroed() };
            // SAFETY: this request fills in a `seccomp_notif`. It fails if the caller was killed meanwhile.
            if unsafe { libc::ioctl(descriptor, libc::SECCOMP_IOCTL_NOTIF_RECV, &raw mut request) } != 0 {
                continue;
            }
            let call = Paused { thread: request.pid, number: request.data.nr.into(), arguments: request.data.args };
            let (error, flags) =
                if refuses(&call) { (-libc::EACCES, 0) } else { (0, libc::SECCOMP_USER_NOTIF_FLAG_CONTINUE as u32) };
            let mut answer = libc::seccomp_notif_resp { id: request.id, val: 0, error, flags };
            // SAFETY: this request reads a `seccomp_notif_resp`.
            unsafe { libc::ioctl(descriptor, libc::SECCOMP_IOCTL_NOTIF_SEND, &raw mut answer) };
        }
    }

    /// Waits for a call to be paused, or for the last process to go.
    fn has_more(&self) -> bool {
        let mut poll = libc::pollfd { fd: self.0.as_raw_fd(), events: libc::POLLIN, revents: 0 };
        // SAFETY: `poll` is an array of one.
        while unsafe { libc::poll(&raw mut poll, 1, -1) } < 0 {
            if io::Error::last_os_error().kind() != io::ErrorKind::Interrupted {
                return false;
            }
        }
        poll.revents & libc::POLLIN != 0
    }
}

/// Whether the kernel can let a paused call go on, and says when the last process has gone: Linux 5.9 or later.
fn is_supported() -> bool {
    let release = std::fs::read_to_string("/proc/sys/kernel/osrelease").unwrap_or_default();
    let version: Vec<u32> = release.split(['.', '-']).map_while(|part| part.trim().parse().ok()).take(2).collect();
    version[..] >= [5, 9][..]
}
