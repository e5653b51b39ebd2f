//! `pgraph fix`, judged by what the repaired code does under plain Node.

#[path = "../support/mod.rs"]
mod support;

mod command;
mod oracle;
mod platforms;
mod property;
mod shapes;
mod typescript;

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
