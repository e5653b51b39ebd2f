//! `lint` as a CI gate: settings, baselines, shards, report formats, and the commands in the docs.

#[path = "../support/mod.rs"]
mod support;

#[cfg(unix)]
mod action;
mod baseline;
mod changes;
mod config;
mod cut_short;
mod docs;
mod edits;
mod formats;
mod habits;
mod ignores;
mod init;
mod picking;
mod readers;
mod shards;

use serde_json::Value;
use support::{Output, POST, Project, assert_has};

/// A handler whose line 3 loses `POST /write`.
fn leaky() -> String {
    format!("{POST}exports.handler = async () => {{\n  post('/write');\n  return 'ok';\n}};\n")
}

fn correct() -> String {
    leaky().replace("  post(", "  await post(")
}

/// Runs pgraph with the words of `line`, and checks its exit code.
#[track_caller]
fn expect(project: &Project, line: &str, code: i32) -> Output {
    let output = project.run(&line.split(' ').collect::<Vec<_>>());
    assert_eq!(output.code, code, "pgraph {line}\n{}{}", output.stdout, output.stderr);
    output
}

/// One field of each item of a JSON array.
fn column(items: &Value, field: &str) -> Vec<Value> {
    items.as_array().unwrap().iter().map(|item| item[field].clone()).collect()
}

fn git(project: &Project, line: &str) {
    let mut git = std::process::Command::new("git");
    git.args(["-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"]);
    let output = git.args(line.split(' ')).current_dir(project.dir()).output().unwrap();
    assert!(output.status.success(), "git {line}: {}", String::from_utf8_lossy(&output.stderr));
}
