//! Repaired TypeScript still passes `tsc --strict`.

use crate::support::Project;
use crate::{fix_all, git_apply};
use std::process::Command;

fn assert_type_checks(project: &Project) {
    let mut tsc = Command::new("node");
    let output = tsc.arg("node_modules/typescript/bin/tsc").current_dir(project.dir()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
}

fn repair_type_checks(mode: &str, folders: &[&str]) {
    let project = Project::fixture("fix-typescript").with_packages("fix");
    let patch = fix_all(&project, &[&[mode, "--diff"], folders].concat()).stdout;
    git_apply(&project, &patch);
    assert_type_checks(&project);
    insta::assert_snapshot!(mode.trim_start_matches('-'), patch);
}

#[test]
fn with_await() {
    repair_type_checks("--await", &["."]);
}

#[test]
fn with_insert_end() {
    repair_type_checks("--insert-end", &["lambda"]);
}

#[test]
fn with_wait_until() {
    repair_type_checks("--wait-until", &["api", "app", "netlify", "worker"]);
}
