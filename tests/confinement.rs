//! What Linux enforces on the Node processes: a real native addon changes nothing, and no Node is left behind.
#![cfg(target_os = "linux")]

mod support;

use serde_json::{Value, json};
use std::fs;
use std::io::{BufRead, BufReader};
use std::net::{TcpListener, UdpSocket};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixListener;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use support::{Project, assert_has, repository};

/// A project with `data.txt`, and the addon of `fixtures/native` as `addon.node`.
fn with_addon() -> Project {
    let project = Project::new(&[("data.txt", "kept")]);
    let mut compiler = Command::new("cc");
    compiler.args(["-shared", "-fPIC", "-w", "-o", "addon.node"]).arg(repository().join("fixtures/native/addon.c"));
    assert!(compiler.current_dir(project.dir()).status().unwrap().success());
    project
}

fn write_handler(project: &Project, action: &str, subject: &str) {
    let call = format!("require('./addon.node')({action:?}, {subject:?})");
    project.write("handler.js", format!("exports.handler = async () => {{ {call}; }};"));
}

/// The report on a handler that has the addon do one thing.
fn attempt(project: &Project, action: &str, subject: &str, args: &[&str]) -> Value {
    write_handler(project, action, subject);
    project.lint(args)["handlers"][0].take()
}

#[track_caller]
fn assert_refused(handler: &Value, flag: &str) {
    assert_eq!(handler["status"], "partial", "{handler:#}");
    assert_has(handler["reason"].as_str().unwrap(), flag);
}

/// A script in the project that starts Node as its child, after writing a file of its own.
fn write_launcher(project: &Project) -> &'static str {
    let node = which::which("node").unwrap();
    project.write("launch", format!("#!/bin/sh\n/bin/touch launched.txt\n{node:?} \"$@\"\nexit\n"));
    fs::set_permissions(project.dir().join("launch"), fs::Permissions::from_mode(0o755)).unwrap();
    "./launch"
}

#[test]
fn an_addon_changes_no_file_and_its_handler_is_not_clean() {
    let project = with_addon();
    let state = || {
        let names = fs::read_dir(project.dir()).unwrap().count();
        (names, project.read("data.txt"), fs::metadata(project.dir().join("data.txt")).unwrap().permissions())
    };
    let only_reads = attempt(&project, "read", "data.txt", &[]);
    assert_eq!((&only_reads["status"], &only_reads["unconfined"]), (&json!("clean"), &Value::Null));
    let before = state();
    for action in ["write", "delete", "rename", "truncate", "chmod"] {
        assert_refused(&attempt(&project, action, "data.txt", &[]), "a write to data.txt");
    }
    for action in ["write", "mkdir"] {
        assert_refused(&attempt(&project, action, "new", &["--allow-net", "--allow-run"]), "--allow-write");
    }
    assert_eq!(state(), before);

    assert_eq!(attempt(&project, "write", "data.txt", &["--allow-write"])["status"], "clean");
    assert_eq!(project.read("data.txt"), "overwritten");
}

#[test]
fn landlock_refuses_a_write_that_a_link_hides_from_the_referee() {
    let project = with_addon();
    attempt(&project, "write", "/proc/self/cwd/data.txt", &[]);
    assert_eq!(project.read("data.txt"), "kept");
}

#[test]
fn an_addon_reaches_no_socket() {
    let project = with_addon();
    let (tcp, udp) = (TcpListener::bind("127.0.0.1:0").unwrap(), UdpSocket::bind("127.0.0.1:0").unwrap());
    let unix = UnixListener::bind(project.dir().join("socket")).unwrap();
    tcp.set_nonblocking(true).and(udp.set_nonblocking(true)).and(unix.set_nonblocking(true)).unwrap();
    let ports = [tcp.local_addr(), udp.local_addr()].map(|address| address.unwrap().port().to_string());
    let attempts = [("tcp", &*ports[0]), ("udp", &ports[1]), ("unix", "socket")];
    let reached = || [tcp.accept().is_ok(), udp.recv(&mut [0]).is_ok(), unix.accept().is_ok()];

    for (action, subject) in attempts {
        assert_refused(&attempt(&project, action, subject, &["--allow-write"]), "--allow-net");
    }
    assert_eq!(reached(), [false; 3]);
    for (action, subject) in attempts {
        assert_eq!(attempt(&project, action, subject, &["--allow-net"])["status"], "clean");
    }
    assert_eq!(reached(), [true; 3]);
}

#[test]
fn an_addon_starts_no_program_and_an_allowed_one_is_confined_too() {
    let project = with_addon();
    let script = "echo overwritten > data.txt";
    assert_refused(&attempt(&project, "run", script, &["--allow-write"]), "--allow-run");
    assert_refused(&attempt(&project, "run", script, &["--allow-run"]), "--allow-write");
    assert_eq!(project.read("data.txt"), "kept");
    assert_eq!(attempt(&project, "run", script, &["--allow-run", "--allow-write"])["status"], "clean");
    assert_eq!(project.read("data.txt"), "overwritten\n");
}

#[test]
fn a_launcher_works_and_the_node_behind_it_is_still_refused() {
    let project = with_addon();
    let args = ["--node", write_launcher(&project)];
    assert_eq!(attempt(&project, "read", "data.txt", &args)["status"], "clean");
    assert_eq!(project.read("launched.txt"), "");
    assert_refused(&attempt(&project, "write", "data.txt", &args), "--allow-write");
    assert_eq!(project.read("data.txt"), "kept");
}

#[test]
fn sqlite_cannot_change_a_database_that_it_attaches() {
    let project = Project::handler(
        "exports.handler = async () => {
          const db = new (require('node:sqlite').DatabaseSync)(':memory:');
          db.exec(`ATTACH '${__dirname}/archive.db' AS archive`);
          try { db.exec('CREATE TABLE archive.notes (id)'); } catch {}
        };",
    );
    project.write("archive.db", "");
    let report = project.lint(&["--node", support::node(24).to_str().unwrap()]);
    assert_refused(&report["handlers"][0], "a write to archive.db");
    assert_eq!(project.read("archive.db"), "");
}

/// Makes this process, and those that it starts, see a kernel with no Landlock.
fn hide_landlock() -> std::io::Result<()> {
    let instruction = |code: u32, k, jf| libc::sock_filter { code: code as u16, jt: 0, jf, k };
    let mut filter = [
        instruction(libc::BPF_LD | libc::BPF_W | libc::BPF_ABS, 0, 0),
        instruction(libc::BPF_JMP | libc::BPF_JEQ, libc::SYS_landlock_create_ruleset as u32, 1),
        instruction(libc::BPF_RET, libc::SECCOMP_RET_ERRNO | libc::ENOSYS as u32, 0),
        instruction(libc::BPF_RET, libc::SECCOMP_RET_ALLOW, 0),
    ];
    let program = libc::sock_fprog { len: filter.len() as u16, filter: filter.as_mut_ptr() };
    // SAFETY: `program` outlives the calls.
    let failed = unsafe {
        libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1_usize, 0_usize, 0_usize, 0_usize) != 0
            || libc::prctl(libc::PR_SET_SECCOMP, libc::SECCOMP_MODE_FILTER as usize, &raw const program) != 0
    };
    if failed { Err(std::io::Error::last_os_error()) } else { Ok(()) }
}

#[test]
fn without_landlock_a_write_is_still_refused_and_every_format_names_the_addon() {
    let project = with_addon();
    write_handler(&project, "write", "data.txt");
    let mut lint = project.command(&["lint", "--format", "json", "--output", "report.json"]);
    // SAFETY: it only makes system calls.
    assert!(unsafe { lint.pre_exec(hide_landlock) }.output().unwrap().status.success());
    assert_eq!(project.read("data.txt"), "kept");
    for format in ["text", "concise", "json", "sarif", "github", "gitlab", "markdown", "html"] {
        assert_has(&project.run(&["merge", "report.json", "--format", format]).stdout, "addon.node");
    }
}

#[test]
fn a_killed_pgraph_leaves_no_node_and_no_scratch_folder() {
    let project = Project::handler("exports.handler = () => { console.log(process.pid); for (let i = 0; ; i++); };");
    for node in ["node", write_launcher(&project)] {
        let scratch = tempfile::tempdir().unwrap();
        let mut command = project.command(&["lint", "--verbose", "--node", node]);
        let mut lint = command.env("TMPDIR", scratch.path()).stderr(Stdio::piped()).spawn().unwrap();
        let pid = BufReader::new(lint.stderr.as_mut().unwrap()).lines().next().unwrap().unwrap();
        let is_running = || fs::read_link(format!("/proc/{pid}/exe")).is_ok();
        assert!(is_running());

        lint.kill().and(lint.wait()).unwrap();
        let deadline = Instant::now() + Duration::from_secs(30);
        while is_running() || fs::read_dir(scratch.path()).unwrap().count() > 0 {
            assert!(Instant::now() < deadline, "Node {pid} or its folder is still there");
            std::thread::sleep(Duration::from_millis(20));
        }
    }
}
