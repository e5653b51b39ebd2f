//! `pgraph fix`, judged by what the repaired code does under plain Node.

#[path = "../support/mod.rs"]
mod support;

mod callers;
mod command;
mod effects;
mod oracle;
mod platforms;
mod proof;
mod property;
mod shapes;
mod typescript;

use std::io::Write;
use std::process::{Command, Stdio};
use support::{Output, Project};

fn fix(project: &Project, args: &[&str]) -> Output {
    project.run(&[&["fix", "--env", "API_URL=http://api.example.com"], args].concat())
}

/// Runs a fix that must leave no error.
#[track_caller]
fn fix_all(project: &Project, args: &[&str]) -> Output {
    let output = fix(project, args);
    assert_eq!(output.code, 0, "{}{}", output.stdout, output.stderr);
    output
}

fn git_apply(project: &Project, patch: impl AsRef<[u8]>) {
    let mut git = Command::new("git")
        .args(["apply", "--whitespace=nowarn"])
        .current_dir(project.dir())
        .env("GIT_CEILING_DIRECTORIES", project.dir().parent().unwrap())
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    git.stdin.take().unwrap().write_all(patch.as_ref()).unwrap();
    assert!(git.wait().unwrap().success(), "{}", String::from_utf8_lossy(patch.as_ref()));
}
